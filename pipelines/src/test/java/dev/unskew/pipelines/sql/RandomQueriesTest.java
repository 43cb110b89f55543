package dev.unskew.pipelines.sql;

import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.RandomOrderedQuery;
import dev.unskew.pipelines.testing.RandomQuery;
import dev.unskew.pipelines.testing.SkewedTables;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Seeded random queries give DuckDB's rows. {@code -Dunskew.seed} is the first seed, and {@code
 * -Dunskew.queries} their number.
 */
class RandomQueriesTest {
  private static final List<List<String>> FLAGS =
      List.of(
          List.of(),
          List.of(),
          List.of("--broadcastThreshold=0"),
          List.of("--broadcastThreshold=300"),
          List.of("--strategy=salted", "--skewThreshold=5", "--unskewCellBytes=4000"));

  private static SkewedTables tables;

  @BeforeAll
  static void writeTables(@TempDir Path folder) throws Exception {
    tables = new SkewedTables(folder);
  }

  @AfterAll
  static void close() throws Exception {
    tables.close();
  }

  static IntStream seeds() {
    int first = Integer.getInteger("unskew.seed", 0);
    return IntStream.range(first, first + Integer.getInteger("unskew.queries", 100));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void givesDuckDbsRows(int seed) throws Exception {
    check(RandomQuery.draw(seed), seed, FLAGS.get(seed % FLAGS.size()));
  }

  /** A slice has from about two rows to about fifty. */
  @ParameterizedTest
  @MethodSource("seeds")
  void orderedWorkGivesDuckDbsRows(int seed) throws Exception {
    check(RandomOrderedQuery.draw(seed), seed, List.of("--unskewCellBytes=" + (400 << seed % 5)));
  }

  private static void check(String query, int seed, List<String> flags) throws Exception {
    Assumptions.assumeTrue(tables.hasSmallAnswer(query));
    String[] command = tables.command(query, flags.toArray(String[]::new));

    tables.assertRowsOf(
        query,
        seed % 3 == 0 ? CommandRun.asIfOnACluster(command) : CommandRun.asIfEmbedded(command));
  }
}
