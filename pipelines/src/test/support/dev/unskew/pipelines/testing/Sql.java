package dev.unskew.pipelines.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** DuckDB as the oracle for joins of CSV files, whose fields are all text. */
public final class Sql {
  private Sql() {}

  public static String csv(Path file) {
    return "read_csv('" + file + "', all_varchar = true, header = true, delim = ',', quote = '\"')";
  }

  /** The query for the left join that the command makes of two CSV files. */
  public static String leftJoin(
      Path left, Path right, List<String> leftKeys, List<String> rightKeys) {
    String on =
        IntStream.range(0, leftKeys.size())
            .mapToObj(part -> "l." + leftKeys.get(part) + " = r." + rightKeys.get(part))
            .collect(Collectors.joining(" AND "));
    return "SELECT l.*, r.* EXCLUDE (%s) FROM %s l LEFT JOIN %s r ON %s"
        .formatted(String.join(", ", rightKeys), csv(left), csv(right), on);
  }

  /** The number of rows and a sum of their hashes: equal for equal multisets, by position. */
  public static String digest(String query) {
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement();
        ResultSet result =
            statement.executeQuery(
                "SELECT count(*), sum(hash(*COLUMNS(*))) FROM (" + query + ")")) {
      assertThat(result.next()).isTrue();
      return result.getString(1) + " rows, " + result.getString(2);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Runs statements, and gives each row of the last as its fields joined by "|". */
  public static List<String> rows(String... statements) {
    List<String> rows = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        rows.clear();
        for (ResultSet result = statement.execute(sql) ? statement.getResultSet() : null;
            result != null && result.next(); ) {
          List<String> fields = new ArrayList<>();
          while (fields.size() < result.getMetaData().getColumnCount()) {
            fields.add(result.getString(fields.size() + 1));
          }
          rows.add(String.join("|", fields));
        }
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
    return rows;
  }

  public static String digest(Path csv) {
    return digest("SELECT * FROM " + csv(csv));
  }
}
