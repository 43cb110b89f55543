package dev.unskew.benchmarks;

import dev.unskew.pipelines.Main;
import dev.unskew.tables.storage.Storage;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** One job from files to files, which each tool runs as a whole process. */
final class FileJob {
  static final Path FOLDER = Path.of("benchmarks", "target", "tables").toAbsolutePath();
  static final String SPARK_SQL = "Spark SQL";
  static final String ARCHIVED_SPARK_SQL = "Spark SQL, with a class data archive";
  static final String DUCKDB = "DuckDB";

  private static final Path SPARK_SQL_JAR = Path.of("benchmarks/target/unskew-benchmarks.jar");
  private static final ClassArchive ARCHIVE = new ClassArchive(FOLDER.resolve("spark-sql.jsa"));

  private final List<String> command;
  private final String query;
  private final String sparkQuery;
  private final List<String> files;
  private final String format;
  private final Answer answer;

  /**
   * @param command the arguments of {@code unskew}, in which the output is "result." and the format
   * @param query the same job in SQL, where a table has its file's name without the extension
   * @param files the inputs, which are in {@link #FOLDER}
   */
  FileJob(List<String> command, String query, List<String> files, String format, Answer answer) {
    this(command, query, query, files, format, answer);
  }

  /** For a job that Spark SQL spells in another way than DuckDB. */
  FileJob(
      List<String> command,
      String query,
      String sparkQuery,
      List<String> files,
      String format,
      Answer answer) {
    this.sparkQuery = sparkQuery;
    this.command = command;
    this.query = query;
    this.files = files;
    this.format = format;
    this.answer = answer;
  }

  /** The query as DuckDB runs it on these files. */
  static String over(List<String> files, String query) {
    return DuckDb.over(pathsOf(files), query);
  }

  static List<String> sqlCommand(String query, List<String> files, String format) {
    List<String> command = new ArrayList<>(List.of("sql", "--query=" + query));
    files.forEach(file -> command.add("--table=" + tableIn(file) + "=" + file));
    command.addAll(List.of("--output=result." + format + "/", "--format=" + format));
    return command;
  }

  FileJob inSql() {
    return new FileJob(sqlCommand(query, files, format), query, files, format, answer);
  }

  @Override
  public String toString() {
    return command.get(0);
  }

  static String tableIn(String file) {
    return file.substring(file.lastIndexOf('/') + 1, file.lastIndexOf('.'));
  }

  /** Lets a tool do its one-time work, which no user pays twice. */
  void warmUp(String tool) throws IOException, InterruptedException {
    if (tool.equals(ARCHIVED_SPARK_SQL)) {
      delete(output());
      runSparkSql(TransformSuite.HEAP, ARCHIVE.recording());
    } else if (!tool.equals(SPARK_SQL) && !tool.equals(DUCKDB)) {
      build(tool);
    }
  }

  /**
   * Has {@code ./unskew} build for a runner, which may have flags after it, and record its classes.
   */
  static void build(String runner) throws IOException, InterruptedException {
    Jvm.run(
        new ProcessBuilder("./unskew", "--runner=" + runner.split(" ", 2)[0], "--version"),
        "unskew");
  }

  /**
   * Runs a peer, or our command on the runner of that name with any flags after it, and checks the
   * rows.
   */
  double seconds(String tool, String heapFlag) throws Exception {
    return seconds(tool, () -> runEmbedded(tool, heapFlag));
  }

  /**
   * Submits Spark SQL or our bundle to a cluster, with the engine's own options, and checks the
   * rows.
   */
  double seconds(String tool, Cluster cluster, List<String> options) throws Exception {
    return seconds(
        tool,
        () ->
            tool.equals(SPARK_SQL)
                ? cluster.run(options, SPARK_SQL_JAR, SparkSql.class, peerArguments(sparkQuery))
                : cluster.run(options, cluster.bundle(), Main.class, ourArguments(List.of())));
  }

  /**
   * Runs our command on Spark with this module's classes at hand, checks the rows, and gives what
   * it printed.
   */
  String printedOnSpark(List<String> jvmFlags, List<String> flags) throws Exception {
    delete(output());
    String printed = Jvm.run("spark", jvmFlags, Main.class, ourArguments(flags));
    check("Unskew on Spark");
    return printed;
  }

  private double seconds(String tool, Callable<String> process) throws Exception {
    delete(output());
    long start = System.nanoTime();
    process.call();
    double seconds = (System.nanoTime() - start) / 1e9;
    check(tool);
    return seconds;
  }

  private String runEmbedded(String tool, String heapFlag)
      throws IOException, InterruptedException {
    return switch (tool) {
      case SPARK_SQL -> runSparkSql(heapFlag);
      case ARCHIVED_SPARK_SQL -> runSparkSql(heapFlag, ARCHIVE.loading());
      case DUCKDB -> Jvm.run("direct", List.of(heapFlag), DuckDb.class, peerArguments(query));
      default -> {
        ProcessBuilder ours = new ProcessBuilder("./unskew");
        ours.command().addAll(ourArguments(List.of(("--runner=" + tool).split(" "))));
        ours.environment().put("UNSKEW_JAVA_OPTS", heapFlag);
        yield Jvm.run(ours, "unskew");
      }
    };
  }

  private List<String> ourArguments(List<String> flags) {
    Stream<String> words =
        command.stream()
            .map(word -> word.replaceFirst("=(?=\\w+\\." + format + "/?$)", "=" + FOLDER + "/"));
    return Stream.concat(words, flags.stream()).toList();
  }

  private void check(String tool) throws SQLException {
    Path output = output();
    String difference =
        answer.differenceOf(
            DuckDb.scan(output + (Files.isDirectory(output) ? "/*." + format : "")));
    if (difference != null) {
      throw new IllegalStateException(tool + " gave " + difference);
    }
  }

  private static List<String> pathsOf(List<String> files) {
    return files.stream().map(file -> FOLDER.resolve(file).toString()).toList();
  }

  private Path output() {
    return FOLDER.resolve("result." + format);
  }

  private List<String> peerArguments(String sql) {
    return Stream.concat(Stream.of(sql, output().toString()), pathsOf(files).stream()).toList();
  }

  private String runSparkSql(String... jvmFlags) throws IOException, InterruptedException {
    String jars = Files.readString(Path.of("benchmarks/target/spark-sql-classpath.txt"));
    // This module has Spark's own version of Parquet, and our Spark profile a newer one.
    List<String> parquet =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(jar -> Path.of(jar).getFileName().toString().startsWith("parquet-"))
            .toList();
    return Jvm.run(
        "spark",
        parquet,
        List.of(jars),
        List.of(jvmFlags),
        SparkSql.class,
        peerArguments(sparkQuery));
  }

  static void delete(Path fileOrFolder) throws IOException {
    Storage.deleteFolder(fileOrFolder.toString());
  }
}
