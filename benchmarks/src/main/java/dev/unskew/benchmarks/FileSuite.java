package dev.unskew.benchmarks;

import static java.util.Objects.requireNonNull;

import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.LongToIntFunction;
import java.util.stream.Stream;

/** The {@code join} command against other tools, file to file, as whole processes. */
final class FileSuite {
  private static final Path FOLDER = Path.of("benchmarks", "target", "tables");
  private static final int SMALL_ROWS = 1000;
  private static final double SMALL_TARGET = 1.3;

  private enum Tool {
    UNSKEW,
    SPARK_SQL,
    DUCKDB,
    EMPTY_JOB,
    ARCHIVED_EMPTY_JOB
  }

  private FileSuite() {}

  static Results large(Benchmarks settings) throws Exception {
    Results results = new Results("Files", "Peer", "Ours, s", "Peer, s", "Speed-up");
    writeTables(settings.rows, Workload.HOT_KEY.rightRows);
    for (String format : List.of("csv", "parquet")) {
      Map<Tool, Timings> timings =
          compare(List.of(Tool.UNSKEW, Tool.SPARK_SQL, Tool.DUCKDB), format, settings.repeats);
      Timings ours = requireNonNull(timings.get(Tool.UNSKEW));
      for (Tool tool : List.of(Tool.SPARK_SQL, Tool.DUCKDB)) {
        Timings peer = requireNonNull(timings.get(tool));
        double target = tool == Tool.SPARK_SQL && format.equals("csv") ? 1 : 0;
        results.add(
            format + " to " + format,
            tool == Tool.DUCKDB ? "DuckDB" : "Spark SQL",
            ours.toString(),
            peer.toString(),
            ours.against(peer, target));
      }
    }
    delete(FOLDER);
    return results;
  }

  /** A join so small that it runs one pipeline, against a pipeline that does nothing. */
  static Results small(Benchmarks settings) throws Exception {
    writeTables(SMALL_ROWS, SMALL_ROWS);
    // Recorded now, so that no timed run does it.
    ClassArchive.flag("flink");
    List<Tool> tools = List.of(Tool.UNSKEW, Tool.EMPTY_JOB, Tool.ARCHIVED_EMPTY_JOB);
    Map<Tool, Timings> timings = compare(tools, "csv", settings.repeats);
    Timings join = requireNonNull(timings.get(Tool.UNSKEW));
    Results results = new Results("Peer", "1,000-row join, s", "Peer, s", "Ratio");
    for (Tool tool : List.of(Tool.EMPTY_JOB, Tool.ARCHIVED_EMPTY_JOB)) {
      Timings empty = requireNonNull(timings.get(tool));
      results.add(
          tool == Tool.EMPTY_JOB ? "Flink's empty job" : "the same, with a class data archive",
          join.toString(),
          empty.toString(),
          join.asMultipleOf(empty, SMALL_TARGET));
    }
    delete(FOLDER);
    return results;
  }

  private static Map<Tool, Timings> compare(List<Tool> tools, String format, int repeats)
      throws Exception {
    String left = FOLDER.resolve("left." + format).toString();
    String right = FOLDER.resolve("right." + format).toString();
    Path output = FOLDER.resolve("joined." + format);
    String expected = DuckDb.checksum(DuckDb.join(left, right));
    // Lets the launcher do its one-time work, which no user pays twice.
    Jvm.run(new ProcessBuilder("./unskew", "--help"), "unskew");
    return Timings.alternate(
        tools,
        repeats,
        tool -> {
          long start = System.nanoTime();
          run(tool, List.of(left, right, output.toString()));
          double seconds = (System.nanoTime() - start) / 1e9;
          String files = output + (Files.isDirectory(output) ? "/*." + format : "");
          boolean joins = tool != Tool.EMPTY_JOB && tool != Tool.ARCHIVED_EMPTY_JOB;
          if (joins && !DuckDb.checksum(DuckDb.scan(files)).equals(expected)) {
            throw new IllegalStateException(tool + " gave wrong rows");
          }
          delete(output);
          return seconds;
        });
  }

  private static void run(Tool tool, List<String> files) throws IOException, InterruptedException {
    List<String> heap = List.of(TransformSuite.HEAP);
    switch (tool) {
      case UNSKEW -> {
        ProcessBuilder command =
            new ProcessBuilder(
                "./unskew",
                "join",
                "--left=" + files.get(0),
                "--right=" + files.get(1),
                "--output=" + files.get(2),
                "--on=key");
        command.environment().put("UNSKEW_JAVA_OPTS", TransformSuite.HEAP);
        Jvm.run(command, "unskew");
      }
      case SPARK_SQL -> {
        String jars = Files.readString(Path.of("benchmarks/target/spark-sql-classpath.txt"));
        Jvm.run("spark", List.of(jars), heap, SparkSqlJoin.class, files);
      }
      case DUCKDB -> Jvm.run("direct", heap, DuckDb.class, files);
      case EMPTY_JOB -> runEmptyJob(heap);
      case ARCHIVED_EMPTY_JOB ->
          runEmptyJob(List.of(TransformSuite.HEAP, ClassArchive.flag("flink")));
    }
  }

  private static void runEmptyJob(List<String> jvmFlags) throws IOException, InterruptedException {
    Jvm.run("flink", jvmFlags, EmptyJob.class, List.of("benchmarks/flink"));
  }

  private static void writeTables(long leftRows, int rightRows) throws Exception {
    Files.createDirectories(FOLDER);
    writeTable("left", leftRows, row -> Workload.HOT_KEY.leftKey(row) % rightRows);
    writeTable("right", rightRows, Workload.HOT_KEY::rightKey);
  }

  private static void writeTable(String side, long rows, LongToIntFunction keyOf) throws Exception {
    Path csv = FOLDER.resolve(side + ".csv");
    try (BufferedWriter out = Files.newBufferedWriter(csv)) {
      out.write("key," + side + "_value\n");
      char letter = Character.toUpperCase(side.charAt(0));
      for (long row = 0; row < rows; row++) {
        out.write(Workload.key(keyOf.applyAsInt(row)) + "," + Workload.value(letter, row) + "\n");
      }
    }
    DuckDb.copy(DuckDb.scan(csv.toString()), FOLDER.resolve(side + ".parquet").toString());
  }

  private static void delete(Path root) throws IOException {
    if (Files.exists(root)) {
      try (Stream<Path> paths = Files.walk(root)) {
        for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }
}
