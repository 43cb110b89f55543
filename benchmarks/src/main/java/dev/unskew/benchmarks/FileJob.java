package dev.unskew.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** One job from files to files, which each tool runs as a whole process. */
final class FileJob {
  static final Path FOLDER = Path.of("benchmarks", "target", "tables");
  static final String SPARK_SQL = "Spark SQL";
  static final String DUCKDB = "DuckDB";

  private final String command;
  private final String query;
  private final List<String> files;
  private final String format;
  private final String expected;

  /**
   * @param command the arguments of {@code unskew}, in which the output is "result." and the format
   * @param query the same job in SQL, where a table has its file's name without the extension
   * @param files the inputs, which are in {@link #FOLDER}
   */
  FileJob(String command, String query, List<String> files, String format) throws SQLException {
    this.command = command;
    this.query = query;
    this.files = files.stream().map(file -> FOLDER.resolve(file).toString()).toList();
    this.format = format;
    this.expected = DuckDb.checksum(DuckDb.over(this.files, query));
  }

  static String tableIn(String file) {
    return file.substring(file.lastIndexOf('/') + 1, file.lastIndexOf('.'));
  }

  /** Lets the launcher do its one-time work, which no user pays twice. */
  static void warmUp(String runner) throws IOException, InterruptedException {
    Jvm.run(new ProcessBuilder("./unskew", "--runner=" + runner, "--version"), "unskew");
  }

  /** Runs a peer, or our command on the runner of that name, and checks the rows. */
  double seconds(String tool, String heapFlag) throws Exception {
    Path output = FOLDER.resolve("result." + format);
    delete(output);
    List<String> args = new ArrayList<>(List.of(query, output.toString()));
    args.addAll(files);
    long start = System.nanoTime();
    switch (tool) {
      case SPARK_SQL -> {
        String jars = Files.readString(Path.of("benchmarks/target/spark-sql-classpath.txt"));
        Jvm.run("spark", List.of(jars), List.of(heapFlag), SparkSql.class, args);
      }
      case DUCKDB -> Jvm.run("direct", List.of(heapFlag), DuckDb.class, args);
      default -> {
        ProcessBuilder ours = new ProcessBuilder(Path.of("unskew").toAbsolutePath().toString());
        ours.command().addAll(List.of((command + " --runner=" + tool).split(" ")));
        ours.environment().put("UNSKEW_JAVA_OPTS", heapFlag);
        Jvm.run(ours.directory(FOLDER.toFile()), "unskew");
      }
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    String found =
        DuckDb.checksum(DuckDb.scan(output + (Files.isDirectory(output) ? "/*." + format : "")));
    if (!found.equals(expected)) {
      throw new IllegalStateException("%s gave %s, not %s".formatted(tool, found, expected));
    }
    return seconds;
  }

  static void delete(Path root) throws IOException {
    if (Files.exists(root)) {
      try (Stream<Path> paths = Files.walk(root)) {
        for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }
}
