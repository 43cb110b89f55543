package dev.unskew.pipelines.sql;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.SkewedTables;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each construct of SQL gives DuckDB's rows, by every path that a join can take. */
class QueriesTest {
  private static SkewedTables tables;

  @BeforeAll
  static void writeTables(@TempDir Path folder) throws Exception {
    tables = new SkewedTables(folder);
  }

  @AfterAll
  static void close() throws Exception {
    tables.close();
  }

  static Stream<String> queries() throws IOException {
    return Stream.concat(linesOf("queries.sql"), ordered());
  }

  static Stream<String> ordered() throws IOException {
    return linesOf("ordered.sql");
  }

  private static Stream<String> linesOf(String resource) throws IOException {
    try (InputStream in = QueriesTest.class.getResourceAsStream(resource)) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.isBlank() && !line.startsWith("--"));
    }
  }

  @ParameterizedTest
  @MethodSource("queries")
  void embedded(String line) throws Exception {
    check(line, CommandRun::asIfEmbedded);
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("queries")
  void saltedOnAClusterWithLittleMemory(String line) throws Exception {
    check(
        line,
        CommandRun::asIfOnACluster,
        "--broadcastThreshold=0",
        "--skewThreshold=5",
        "--unskewCellBytes=2000");
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("queries")
  void asATemplate(String line) throws Exception {
    check(line, CommandRun::launched);
  }

  @ParameterizedTest
  @MethodSource("ordered")
  void inSlicesOfAFewRows(String line) throws Exception {
    check(line, CommandRun::asIfEmbedded, "--unskewCellBytes=500");
  }

  private static void check(String line, Function<String[], CommandRun> runner, String... flags)
      throws Exception {
    String[] spellings = line.split(" => ");
    tables.assertRowsOf(
        spellings[spellings.length - 1], runner.apply(tables.command(spellings[0], flags)));
  }
}
