package dev.unskew.benchmarks;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** DuckDB, as a peer, as the maker of tables, and as the checker of every tool's output files. */
public final class DuckDb {
  private DuckDb() {}

  /** Takes a query, a file to write, and the files that the query names. */
  public static void main(String[] args) throws SQLException {
    copy(over(List.of(args).subList(2, args.length), args[0]), args[1]);
  }

  static String scan(String files) {
    return "SELECT * FROM '" + files + "'";
  }

  /** Gives a query the files as tables. */
  static String over(List<String> files, String query) {
    return files.stream()
        .map(file -> FileJob.tableIn(file) + " AS (" + scan(file) + ")")
        .collect(joining(", ", "WITH ", " FROM (" + query + ")"));
  }

  static void copy(String query, String file) throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      statement.execute("COPY (" + query + ") TO '" + file + "'");
    }
  }

  /**
   * A checksum of the column names and the values as text, which does not depend on the order of
   * rows or columns.
   */
  static String checksum(String query) throws SQLException {
    String fields =
        value(
            "SELECT string_agg(column_name || '::VARCHAR', ', ' ORDER BY column_name) FROM (DESCRIBE %s)"
                .formatted(query));
    return fields
        + value(
            "SELECT concat_ws(' ', ':', count(*), sum(hash(%s))) FROM (%s)"
                .formatted(fields, query));
  }

  /** Every value of every row, with the rows sorted. A null is the text "null". */
  static List<Object> sortedValues(String query) throws SQLException {
    List<Object> values = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery("FROM (" + query + ") ORDER BY ALL")) {
      while (result.next()) {
        for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
          values.add(requireNonNullElse(result.getObject(column), "null"));
        }
      }
    }
    return values;
  }

  private static String value(String query) throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(query)) {
      result.next();
      return result.getString(1);
    }
  }
}
