package dev.unskew.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.trino.tpch.TpchColumn;
import io.trino.tpch.TpchEntity;
import io.trino.tpch.TpchTable;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The tables and queries of TPC-H, from Trino's generator. Each table is one Parquet file that
 * DuckDB writes.
 */
final class Tpch {
  static final int QUERIES = 22;

  private Tpch() {}

  static void writeTables(double scale) throws IOException, SQLException {
    Files.createDirectories(FileJob.FOLDER);
    for (TpchTable<?> table : TpchTable.getTables()) {
      Path text = FileJob.FOLDER.resolve(table.getTableName() + ".tbl");
      try (BufferedWriter out = Files.newBufferedWriter(text)) {
        for (TpchEntity row : table.createGenerator(scale, 1, 1)) {
          String line = row.toLine();
          // The generator ends each line with a delimiter.
          out.append(line, 0, line.length() - 1).append('\n');
        }
      }
      String columns =
          table.getColumns().stream()
              .map(column -> column.getColumnName() + ": '" + typeOf(column) + "'")
              .collect(joining(", "));
      DuckDb.copy(
          "FROM read_csv('%s', delim = '|', header = false, columns = {%s})"
              .formatted(text, columns),
          FileJob.FOLDER.resolve(table.getTableName() + ".parquet").toString());
      Files.delete(text);
    }
  }

  /** Each tool is given only the tables that the query names. */
  static FileJob job(int number) throws IOException, SQLException {
    String query = query(number);
    List<String> files =
        TpchTable.getTables().stream()
            .map(TpchTable::getTableName)
            .filter(name -> Pattern.compile("\\b" + name + "\\b").matcher(query).find())
            .map(name -> name + ".parquet")
            .toList();
    return new FileJob(
        FileJob.sqlCommand(query, files, "parquet"),
        query,
        files,
        "parquet",
        Answer.toSixPlaces(FileJob.over(files, query)));
  }

  /** Query 15 makes a view, which becomes a WITH. Query 6 has constants that Spark cannot read. */
  private static String query(int number) throws IOException {
    try (InputStream in = TpchTable.class.getResourceAsStream("queries/q" + number + ".sql")) {
      return new String(requireNonNull(in).readAllBytes(), UTF_8)
          .replaceAll("--.*", "")
          .replaceFirst("(?s)CREATE OR REPLACE VIEW (\\w+) AS(.*?);", "WITH $1 AS ($2)")
          .replaceAll("decimal '([\\d.]+)'", "$1")
          .replaceAll("[;\\s]+", " ")
          .strip();
    }
  }

  private static String typeOf(TpchColumn<?> column) {
    return switch (column.getType().getBase()) {
      case IDENTIFIER -> "BIGINT";
      case INTEGER -> "INTEGER";
      case DATE -> "DATE";
      case DOUBLE -> "DECIMAL(15, 2)";
      case VARCHAR -> "VARCHAR";
    };
  }
}
