package dev.unskew.pipelines.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Array;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** Small Parquet tables with hot keys and nulls, and DuckDB's answers to queries on them. */
public final class SkewedTables implements AutoCloseable {
  private static final Map<String, String> TABLES =
      Map.of(
          "e",
              "SELECT i::INT AS id, CASE WHEN hash(i, 1) % 10 < 6 THEN 1 ELSE nullif(hash(i, 2) % 12, 11) END::INT AS k, nullif(hash(i, 3) % 9, 8)::BIGINT AS v,"
                  + " (nullif(hash(i, 4) % 41, 40) / 4)::DECIMAL(10, 2) AS d, nullif(hash(i, 5) % 9, 8) / 2 - 1 AS f, ['a', 'B', 'ab', '', NULL][(1 + hash(i, 6) % 5)::INT] AS s,"
                  + " DATE '2024-01-01' + nullif(hash(i, 7) % 90, 7)::INT AS day, nullif(hash(i, 8) % 5, 4) < 2 AS p FROM range(200) t(i)",
          "u",
              "SELECT CASE WHEN i < 8 THEN 1 ELSE nullif(hash(i, 9) % 16, 3) + 2 END::BIGINT AS k, 'u' || i AS name, nullif(hash(i, 10) % 6, 5)::INT AS w FROM range(30) t(i) UNION ALL SELECT NULL, 'nobody', 2",
          "c",
              "SELECT i::INT AS id, CASE WHEN hash(i, 11) % 10 < 7 THEN 1 ELSE nullif(hash(i, 12) % 9, 8) END::INT AS k, nullif(hash(i, 13) % 40, 7)::INT AS t,"
                  + " CASE WHEN i % 60 > 20 THEN nullif(hash(i, 14) % 9, 8) END::BIGINT AS v, (nullif(hash(i, 15) % 141, 40) / 4)::DECIMAL(10, 2) AS d,"
                  + " ['NaN', '0.0', '-0.0', '0.5', '-1.5', '1', 'Infinity', NULL][(1 + hash(i, 16) % 8)::INT]::DOUBLE AS x, ['a', 'B', 'ab', '', NULL][(1 + hash(i, 17) % 5)::INT] AS s,"
                  + " TIMESTAMP '2025-02-26' + to_hours((nullif(hash(i, 18) % 24, 3) * 5 + hash(i, 19) % 2 * 720)::BIGINT) AS seen FROM range(240) t(i)",
          // No two rows of a key have one start, so an as-of join has one right answer.
          "p",
              "SELECT nullif(k, 5)::BIGINT AS k, nullif(since, 3)::INT AS since, nullif(since + hash(k, since, 1) % 12 - 2, since + 5)::INT AS until, 't' || nullif(since % 5, 4) AS tier"
                  + " FROM range(7) a(k), range(40) b(since) WHERE hash(k, since) % 10 < CASE k WHEN 1 THEN 6 ELSE 1 END",
          "g", "SELECT nullif(i, 5)::INT AS w, 'g' || i AS label FROM range(1, 7) t(i)",
          "empty_table", "SELECT 1 AS k, 2 AS v, 'a' AS s WHERE false",
          "n",
              "FROM (VALUES (1, {city: 'Oslo', zip: 150}, ['x', 'y'], MAP {'a': 1}), (2, {city: 'Oslo', zip: NULL}, [], MAP {'b': 2, 'a': 3}), (3, NULL, NULL, NULL),"
                  + " (4, {city: 'Rome', zip: 100}, ['x', NULL], MAP {})) t(id, place, tags, scores)");

  /** A larger result would only make a test slow. */
  private static final int MOST_ROWS = 50_000;

  private final Path folder;
  private final Connection duckDb = DriverManager.getConnection("jdbc:duckdb:");

  public SkewedTables(Path folder) throws SQLException, IOException {
    this.folder = folder;
    Files.createDirectories(folder.resolve("tables"));
    try (Statement statement = duckDb.createStatement()) {
      statement.execute("SET threads = 1");
      // DuckDB's other as-of join lets a null time match.
      statement.execute("SET asof_loop_join_threshold = 1000000");
      for (Map.Entry<String, String> table : TABLES.entrySet()) {
        statement.execute("CREATE TABLE \"%s\" AS %s".formatted(table.getKey(), table.getValue()));
        statement.execute(
            "COPY \"%s\" TO '%s/tables/%1$s.parquet'".formatted(table.getKey(), folder));
      }
    }
  }

  /** The command's arguments for a query, whose rows {@link #assertRowsOf} then checks. */
  public String[] command(String query, String... flags) {
    return Stream.concat(
            Stream.of(
                "sql",
                "--tables=" + folder.resolve("tables"),
                "--query=" + query,
                "--output=" + folder.resolve("out.parquet"),
                "--overwrite"),
            Stream.of(flags))
        .toArray(String[]::new);
  }

  /**
   * A query that ends in an ORDER BY must give its rows in DuckDB's order, so that order must have
   * no ties between different rows.
   */
  public void assertRowsOf(String query, CommandRun run) throws SQLException {
    assertThat(run.exitCode()).as("%s%n%s", query, run.err()).isZero();
    List<String> rows = rows("FROM '" + folder.resolve("out.parquet") + "'");
    List<String> expected = rows(query);
    if (!withoutBrackets(query).contains("order by")) {
      Collections.sort(rows);
      Collections.sort(expected);
    }
    assertThat(rows).as(query).isEqualTo(expected);
  }

  /** Also false for the few forms of subquery that DuckDB has not implemented. */
  public boolean hasSmallAnswer(String query) {
    try {
      return Long.parseLong(rows("SELECT count(*) FROM (" + query + ")").get(0)) <= MOST_ROWS;
    } catch (SQLException refused) {
      assertThat(refused.getMessage())
          .as(query)
          .containsAnyOf("Not implemented", "INTERNAL", "unordered_map");
      return false;
    }
  }

  private List<String> rows(String query) throws SQLException {
    List<String> rows = new ArrayList<>();
    try (Statement statement = duckDb.createStatement();
        ResultSet result = statement.executeQuery(query)) {
      int width = result.getMetaData().getColumnCount();
      while (result.next()) {
        StringJoiner row = new StringJoiner("|");
        for (int column = 1; column <= width; column++) {
          row.add(text(result.getObject(column)));
        }
        rows.add(row.toString());
      }
    }
    return rows;
  }

  @Override
  public void close() throws SQLException {
    duckDb.close();
  }

  /**
   * Numbers compare by value. DuckDB's sums of doubles are not exact, so those compare to 11
   * digits.
   */
  private static String text(Object value) throws SQLException {
    if (value instanceof Double real && Double.isFinite(real)) {
      return (Math.abs(real) < 1e-11 ? BigDecimal.ZERO : BigDecimal.valueOf(real))
          .round(new MathContext(14))
          .round(new MathContext(11))
          .stripTrailingZeros()
          .toPlainString();
    }
    if (value instanceof Array list) {
      return Stream.of((Object[]) list.getArray())
          .map(
              each ->
                  each instanceof Number number
                      ? new BigDecimal(number.toString())
                          .round(new MathContext(11))
                          .stripTrailingZeros()
                      : each)
          .toList()
          .toString();
    }
    return value instanceof Number && !(value instanceof Double)
        ? new BigDecimal(value.toString()).stripTrailingZeros().toPlainString()
        : String.valueOf(value);
  }

  private static String withoutBrackets(String query) {
    String shorter = query.replaceAll("\\([^()]*\\)", "");
    return shorter.equals(query) ? query : withoutBrackets(shorter);
  }
}
