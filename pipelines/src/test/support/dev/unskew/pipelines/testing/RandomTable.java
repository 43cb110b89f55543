package dev.unskew.pipelines.testing;

import static dev.unskew.pipelines.testing.RandomColumn.pick;
import static java.util.stream.Collectors.joining;

import dev.unskew.pipelines.testing.RandomColumn.Domain;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** A small table with nulls and hot values, in DuckDB under its name and in files at its path. */
record RandomTable(String name, Path path, List<RandomColumn> columns) {
  private static final int ROW_GROUP = 4;

  /** Tables draw on the same names, so that they clash. Every table has the first. */
  private static final List<RandomColumn> POOL =
      List.of(
          new RandomColumn("id", Domain.INTEGER, false),
          new RandomColumn("ref", Domain.INTEGER, false),
          new RandomColumn("year", Domain.INTEGER, false),
          new RandomColumn("key", Domain.TEXT, false),
          new RandomColumn("last name", Domain.TEXT, false),
          new RandomColumn("day", Domain.DATE, false),
          new RandomColumn("amount", Domain.DECIMAL, false),
          new RandomColumn("value", Domain.FLOAT, false),
          new RandomColumn("open", Domain.BOOLEAN, false));

  static RandomTable create(String name, int mostRows, Random random, Statement sql, Path folder)
      throws SQLException, IOException {
    boolean parquet = random.nextBoolean();
    List<RandomColumn> columns = new ArrayList<>();
    for (RandomColumn column : POOL) {
      if (columns.isEmpty() || random.nextInt(5) < 3) {
        columns.add(new RandomColumn(column.name(), column.domain(), parquet));
      }
    }
    Collections.shuffle(columns, random);
    int rows = random.nextInt(25) == 0 ? 0 : random.nextInt(mostRows / 3, mostRows + 1);
    fill(name, columns, rows, random, sql);

    String extension = parquet ? ".parquet" : ".csv";
    RandomColumn last = columns.get(columns.size() - 1);
    boolean folders =
        rows > 0
            && columns.size() > 1
            && List.of(Domain.INTEGER, Domain.TEXT, Domain.DATE).contains(last.domain())
            && random.nextBoolean();
    Path path = folder.resolve(folders ? name : name + extension);
    if (folders) {
      for (String value : values(sql, "SELECT DISTINCT " + last.quoted() + " FROM " + name)) {
        String spelled =
            value == null
                ? "__HIVE_DEFAULT_PARTITION__"
                : URLEncoder.encode(value, StandardCharsets.UTF_8);
        Path part = Files.createDirectories(path.resolve(last.name() + "=" + spelled));
        String query =
            "SELECT * EXCLUDE (%s) FROM %s WHERE %1$s IS NOT DISTINCT FROM %s"
                .formatted(last.quoted(), name, value == null ? "NULL" : RandomColumn.text(value));
        copy(query, rows, part.resolve("part" + extension), sql);
      }
    } else {
      copy("FROM " + name + " WHERE true", rows, path, sql);
    }
    return new RandomTable(name, path, columns);
  }

  /** The first row has no null, so that a folder's column has a value to show its type. */
  private static void fill(
      String name, List<RandomColumn> columns, int rows, Random random, Statement sql)
      throws SQLException {
    sql.execute(
        columns.stream()
            .map(column -> column.quoted() + " " + column.domain().sqlType)
            .collect(joining(", ", "CREATE TABLE " + name + " (", ")")));
    double hotShare = pick(random, List.of(0.0, 0.2, 0.6));
    for (int row = 0; row < rows; row++) {
      List<String> fields = new ArrayList<>();
      for (RandomColumn column : columns) {
        List<String> values = column.domain().values;
        fields.add(
            row > 0 && random.nextInt(7) == 0
                ? "NULL"
                : RandomColumn.text(
                    random.nextDouble() < hotShare ? values.get(0) : pick(random, values)));
      }
      sql.execute("INSERT INTO " + name + " VALUES (" + String.join(", ", fields) + ")");
    }
  }

  /** DuckDB makes a row group of each branch of a union. */
  private static void copy(String query, int rows, Path file, Statement sql) throws SQLException {
    String branches =
        IntStream.rangeClosed(0, rows / ROW_GROUP)
            .mapToObj(group -> query + " AND rowid // " + ROW_GROUP + " = " + group)
            .collect(joining(" UNION ALL "));
    boolean parquet = file.toString().endsWith(".parquet");
    sql.execute(
        "COPY (%s) TO '%s' (%s)"
            .formatted(branches, file, parquet ? "ROW_GROUP_SIZE 1" : "HEADER"));
  }

  private static List<String> values(Statement sql, String query) throws SQLException {
    List<String> values = new ArrayList<>();
    try (var result = sql.executeQuery(query)) {
      while (result.next()) {
        values.add(result.getString(1));
      }
    }
    return values;
  }
}
