package dev.unskew.pipelines.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A folder of small tables, and commands over it. In a table's text, " / " is a line break. */
record Folder(Path root) {
  Path write(String name, String rows) throws IOException {
    return write(name, (rows.replace(" / ", "\n") + "\n").getBytes(UTF_8));
  }

  Path write(String name, byte[] content) throws IOException {
    Files.createDirectories(root.resolve(name).getParent());
    return Files.write(root.resolve(name), content);
  }

  /** Has DuckDB write the result of a query. */
  Path parquet(String name, String query) throws IOException, SQLException {
    Path file = root.resolve(name);
    Files.createDirectories(file.getParent());
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      statement.execute("COPY (%s) TO '%s' (FORMAT parquet)".formatted(query, file));
    }
    return file;
  }

  /** Aggregates by k, and takes the sum of v unless a flag names other aggregates. */
  String[] aggregate(String input, String... flags) {
    List<String> line =
        new ArrayList<>(List.of("aggregate", "--input=" + root + "/" + input, "--output=-"));
    Stream.of(flags).filter(flag -> !flag.isEmpty()).forEach(line::add);
    for (String usual : List.of("--by=k", "--agg=sum:v")) {
      if (line.stream().noneMatch(flag -> flag.startsWith(usual.substring(0, "--by=".length())))) {
        line.add(usual);
      }
    }
    return line.toArray(String[]::new);
  }

  String[] join(String left, String right, String... flags) {
    return Stream.concat(
            Stream.of(
                "join",
                "--left=" + root + "/" + left,
                "--right=" + root + "/" + right,
                "--on=k",
                "--output=-"),
            Stream.of(flags).filter(flag -> !flag.isEmpty()))
        .toArray(String[]::new);
  }

  /** The rows of the output, sorted and without the header. */
  static String rows(CommandRun run) {
    return run.out().lines().skip(1).sorted().collect(joining(" / "));
  }

  static String rows(String[] command) {
    return rows(CommandRun.succeeding(command));
  }

  static String warnings(CommandRun run) {
    return run.err().lines().filter(line -> line.startsWith("warning: ")).collect(joining("\n"));
  }
}
