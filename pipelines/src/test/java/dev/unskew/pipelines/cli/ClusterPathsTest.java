package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.Sql;
import dev.unskew.pipelines.testing.StepNames;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which way a job on large tables goes on a cluster, and that its rows are DuckDB's. */
class ClusterPathsTest {
  private static final String SAMPLED = "The plan was made from a sample of the left side.";
  private static final String IN_PASSING = "SummaryInPassing";
  private static final List<String> TYPES =
      List.of("left", "inner", "semi", "anti", "right", "full");

  /** Room for the hot keys' right rows, but not for the whole right table. */
  private static final String HOT_KEYS_FIT = " --broadcastThreshold=2KB";

  /** User 500 has 70% of the rows. Some keys are null, and those from 1,000 match nothing. */
  private static final String EVENTS =
      "SELECT CASE WHEN i % 10 < 7 THEN 500 ELSE nullif(hash(i) % 1100, 77)::BIGINT END AS uid, i AS id, i % 5 AS kind FROM range(80000) t(i)";

  @TempDir static Path tables;
  @TempDir Path folder;

  @BeforeAll
  static void writeTables() {
    Sql.rows(
        "COPY (%s) TO '%s/events.parquet' (ROW_GROUP_SIZE 2048)".formatted(EVENTS, tables),
        "COPY (%s ORDER BY uid) TO '%s/sorted.csv'".formatted(EVENTS, tables),
        "COPY (%s) TO '%s/events.csv.gz'".formatted(EVENTS, tables),
        "COPY (SELECT i AS uid, 'n' || i AS note FROM range(1000) t(i)) TO '%s/users.parquet'"
            .formatted(tables));
  }

  @Test
  void aRightTableThatFitsIsLookedUpAndTheLeftIsReadOnce() throws IOException {
    JsonNode report = join("--left=@events.parquet --right=@users.parquet --on=uid");

    assertOutput("FROM '@events.parquet' LEFT JOIN '@users.parquet' USING (uid)");
    assertThat(StepNames.last())
        .filteredOn(step -> step.startsWith("Join"))
        .containsExactly("Join 1/ParMultiDo(LookUp)");
    assertThat(StepNames.takeAll())
        .filteredOn(step -> step.startsWith("Survey left"))
        .hasSize(1)
        .isSubsetOf(StepNames.last());
    assertExactFigures(report);
  }

  @Test
  void hotKeysAreLookedUpInASecondPassUnderAPlanFromASample() throws IOException {
    JsonNode report = join("--left=@events.parquet --right=@users.parquet --on=uid" + HOT_KEYS_FIT);

    assertOutput("FROM '@events.parquet' LEFT JOIN '@users.parquet' USING (uid)");
    assertThat(StepNames.last())
        .anyMatch(step -> step.contains("Hot keys"))
        .anyMatch(step -> step.contains("Join cells"));
    assertThat(StepNames.last())
        .as("each pass writes its own shards")
        .filteredOn(step -> step.contains("Write shards"))
        .hasSize(2);
    assertThat(report.at("/reasons/0").asText()).isEqualTo(SAMPLED);
    assertExactFigures(report);
  }

  @Test
  void aTableThatIsSortedByKeyStillComesOutBalanced() throws IOException {
    JsonNode report =
        join("--left=@sorted.csv --right=@users.parquet --on=uid --broadcastThreshold=0");

    assertOutput("FROM '@sorted.csv' LEFT JOIN '@users.parquet' USING (uid)");
    assertThat(report.at("/reasons/0").asText()).isEqualTo(SAMPLED);
    assertThat(report.at("/cells/maxInputRows").asInt()).isLessThan(56_000 / 3);
    assertExactFigures(report);
  }

  @Test
  void aTableThatCannotBeSplitIsSurveyedInFull() throws IOException {
    JsonNode report = join("--left=@events.csv.gz --right=@users.parquet --on=uid" + HOT_KEYS_FIT);

    assertOutput("FROM '@events.csv.gz' LEFT JOIN '@users.parquet' USING (uid)");
    assertThat(report.at("/reasons/0").asText()).isNotEqualTo(SAMPLED);
    assertExactFigures(report);
  }

  @ParameterizedTest
  @ValueSource(strings = {"left", "inner", "anti"})
  void aBloomFilterKeepsUnmatchedRowsOutOfTheShuffle(String type) throws IOException {
    Sql.rows(
        "COPY (FROM '%s/users.parquet' WHERE uid %% 5 = 0) TO '%1$s/few.parquet'"
            .formatted(tables));

    JsonNode report =
        join("--left=@events.parquet --right=@few.parquet --on=uid --type=" + type + HOT_KEYS_FIT);

    assertOutput("FROM '@events.parquet' %s JOIN '@few.parquet' USING (uid)".formatted(type));
    assertThat(report.get("reasons").toString()).contains(SAMPLED, "filter");
    assertThat(StepNames.last()).anyMatch(step -> step.contains("Hot keys"));
    assertThat(StepNames.takeAll())
        .as("the filter drops rows, so the right's survey may not depend on tasks' files")
        .filteredOn(step -> step.startsWith("Survey right"))
        .isNotEmpty()
        .noneMatch(step -> step.contains(IN_PASSING));
    JsonNode fiveTimesTheMatches =
        join(
            "--left=@events.parquet --right=@users.parquet --on=uid --type=" + type + HOT_KEYS_FIT);
    assertThat(report.findValue("shuffledBytes").asLong())
        .isLessThan(fiveTimesTheMatches.findValue("shuffledBytes").asLong() / 2);
  }

  @ParameterizedTest
  @CsvSource({"distinct:id, true", "'distinct:id,distinct:kind', false"})
  void groupsAreMeasuredInPassingUnlessTwoShufflesShareTheRows(String totals, boolean inPassing) {
    run("aggregate --input=@events.parquet --by=uid --agg=" + totals);

    assertThat(StepNames.last().stream().anyMatch(step -> step.contains(IN_PASSING)))
        .isEqualTo(inPassing);
  }

  @Test
  void aRightSideThatAFilterMakesSmallSparesTheLeftItsSurvey() throws IOException {
    join(
        "--left=@events.csv.gz --right=@users.parquet --on=uid --type=inner --where=note='n500'"
            + HOT_KEYS_FIT);

    assertOutput("FROM '@events.csv.gz' JOIN '@users.parquet' USING (uid) WHERE note = 'n500'");
    assertThat(StepNames.takeAll())
        .filteredOn(step -> step.startsWith("Survey left"))
        .hasSize(1)
        .isSubsetOf(StepNames.last());
  }

  @Test
  void nullKeysSkipTheShuffleWithNoSideInput() throws IOException {
    Sql.rows(
        "COPY (SELECT nullif(uid, 500) AS uid, id FROM (%s)) TO '%s/nulls.csv'"
            .formatted(EVENTS, tables));

    join("--left=@nulls.csv --right=@users.parquet --on=uid --broadcastThreshold=0");

    assertOutput("FROM '@nulls.csv' LEFT JOIN '@users.parquet' USING (uid)");
    assertThat(StepNames.last())
        .anyMatch(step -> step.contains("Look up"))
        .noneMatch(step -> step.contains("Broadcast"));
  }

  /** The hot key has no match, one or several, and many or few of the other keys have one. */
  @Tag("slow")
  @ParameterizedTest
  @MethodSource("seeds")
  void everyTypeOfJoinGivesDuckDbsRows(int seed) throws IOException {
    Random random = new Random(seed * 7919L);
    String type = TYPES.get(seed % TYPES.size());
    Sql.rows(
        "COPY (SELECT nullif(i * %d %% 1300, 3) AS uid, 'n' || i AS note FROM range(%d) t(i) WHERE uid IS DISTINCT FROM 500 UNION ALL SELECT 500, 'hot' || i FROM range(%d) t(i)) TO '%s/drawn.parquet'"
            .formatted(
                1 + random.nextInt(6),
                200 + random.nextInt(2000),
                seed / TYPES.size() % 3,
                tables));
    String left = random.nextBoolean() ? "@events.parquet" : "@sorted.csv";
    String where = random.nextBoolean() ? "kind<9" : "kind<>2";

    JsonNode report =
        join(
            "--left=%s --right=@drawn.parquet --on=uid --type=%s --where=%s"
                    .formatted(left, type, where)
                + HOT_KEYS_FIT);

    assertOutput(
        "FROM '%s' %s JOIN '@drawn.parquet' USING (uid) WHERE %s".formatted(left, type, where));
    assertThat(report.findValues("reasons").toString()).contains(SAMPLED);
    if (TYPES.indexOf(type) < TYPES.indexOf("right")) {
      assertThat(StepNames.last()).anyMatch(step -> step.contains("Hot keys"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"--left=%s --right=@users.parquet", "--left=@users.parquet --right=%s"})
  void aTasksSizeDoesNotDependOnTheNumberOfFiles(String sides) throws IOException {
    int[] bytes = new int[2];
    for (int run = 0; run < bytes.length; run++) {
      Path parts = Files.createDirectory(folder.resolve("parts" + run));
      int files = 100 + 300 * run;
      for (int file = 0; file < files; file++) {
        Files.writeString(parts.resolve(file + ".csv"), "uid,page\n%d,home\n".formatted(file));
      }

      JsonNode report = join(sides.formatted(parts) + " --on=uid --type=inner");

      assertThat(report.at("/rows/output").asInt()).isEqualTo(files);
      bytes[run] = StepNames.largestBytes();
    }
    // One more file would take over a hundred bytes.
    assertThat(bytes[1]).isCloseTo(bytes[0], within(100));
  }

  static IntStream seeds() {
    return IntStream.range(0, 3 * TYPES.size());
  }

  private static void assertExactFigures(JsonNode report) {
    assertThat(report.at("/rows/left").asInt()).isEqualTo(80_000);
    assertThat(report.at("/hotKeys/0/leftRows").asText())
        .isEqualTo(Sql.rows("SELECT count(*) FROM (" + EVENTS + ") WHERE uid = 500").get(0));
  }

  private void assertOutput(String query) {
    assertThat(Sql.digest(folder.resolve("out.csv")))
        .isEqualTo(
            Sql.digest(
                "SELECT COLUMNS(*)::VARCHAR FROM (" + query.replace("@", tables + "/") + ")"));
  }

  /** Returns the report. */
  private JsonNode join(String flags) throws IOException {
    run("join " + flags);
    return new ObjectMapper().readTree(folder.resolve("report.json").toFile());
  }

  /** An @ stands for the tables' folder. */
  private void run(String command) {
    StepNames.takeAll();
    CommandRun run =
        CommandRun.asIfOnACluster(
            "%s --overwrite --output=%s/out.csv --report=%2$s/report.json"
                .formatted(command.replace("@", tables + "/"), folder)
                .split(" "));
    assertThat(run.exitCode()).as(run.err()).isZero();
  }
}
