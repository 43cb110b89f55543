package dev.unskew.pipelines.stages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.cli.plan.Grouping;
import dev.unskew.pipelines.cli.plan.Pick;
import dev.unskew.pipelines.cli.plan.Rows;
import dev.unskew.pipelines.cli.plan.Skew;
import dev.unskew.pipelines.cli.plan.Total;
import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.Plans;
import dev.unskew.pipelines.testing.StepNames;
import dev.unskew.query.expr.EventTime.EpochUnit;
import dev.unskew.query.plan.TimeWindows;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.base.Activity;
import dev.unskew.tables.read.ReadOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StagesTest {
  private static final int ROWS = 500;
  private static final int JOINS = 6;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aChainOfShuffledJoinsRunsEachJoinOnce(boolean embedded) throws IOException {
    Path left = folder.resolve("left.csv");
    Files.write(
        left,
        Stream.concat(Stream.of("k"), IntStream.range(0, ROWS).mapToObj(row -> "k" + row % 7))
            .toList());
    Path right = Files.write(folder.resolve("right.csv"), List.of("k,v", "k1,a"));
    List<String> words =
        new ArrayList<>(List.of("join", "--left=" + left, "--broadcastThreshold=0", "--output=-"));
    for (int join = 0; join < JOINS; join++) {
      words.addAll(List.of("--right=" + right, "--on=k"));
    }
    words.add("--experiments=" + (embedded ? "local" : "steps"));
    StepNames.takeAll();

    assertThat(CommandRun.succeeding(words.toArray(String[]::new)).out().lines()).hasSize(1 + ROWS);

    List<String> steps = StepNames.takeAll();
    assertThat(steps)
        .filteredOn(step -> step.contains("/Assemble rows"))
        .hasSize(JOINS)
        .doesNotHaveDuplicates();
    // The launcher surveys the left table, and one pipeline reads it.
    assertThat(steps)
        .filteredOn(step -> step.startsWith("Read table 1/"))
        .isNotEmpty()
        .doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void onlyAJoinThatIsNoLookUpIsStoredAndReadingItCountsAsProgress(boolean lookUp)
      throws IOException {
    Path left = Files.write(folder.resolve("left.csv"), List.of("k", "a", "b"));
    Path right = Files.write(folder.resolve("right.csv"), List.of("k,v", "a,1"));
    StepNames.takeAll();

    // A full join is never a look-up, so a stage must survey the first join's output.
    CommandRun run =
        CommandRun.succeeding(
            "join",
            "--left=" + left,
            "--right=" + right,
            "--on=k",
            "--type=" + (lookUp ? "left" : "full"),
            "--right=" + right,
            "--on=k",
            "--type=full",
            "--output=-",
            "--experiments=local");

    assertThat(run.out().lines()).containsExactlyInAnyOrder("k,v,v_right", "a,1,1", "b,,");
    assertThat(StepNames.takeAll().stream().anyMatch(step -> step.startsWith("Store")))
        .isEqualTo(!lookUp);
    assertThat(Activity.BYTES_PASSED.sum())
        .as("the last stage's bytes, of which a table is not all")
        .isGreaterThan(Files.size(right));
  }

  @Test
  void aRejectedRowHasEveryColumnThatWasSelected() throws IOException {
    Path left =
        Files.write(
            folder.resolve("left.csv"), List.of("k,v,note", "a,1,x", "a,2,y", "a,many,kept"));
    Path right = Files.write(folder.resolve("right.csv"), List.of("k,w", "a,1"));
    Path rejects = folder.resolve("rejects.jsonl");

    CommandRun.succeeding(
        "join",
        "--left=" + left,
        "--right=" + right,
        "--on=k",
        "--select=note,v,k",
        "--by=k",
        "--agg=sum:v",
        "--output=-",
        "--rejects=" + rejects);

    assertThat(rejects).content().contains("many", "kept");
  }

  @Test
  void aTopicKeepsAConditionThatIsAlwaysTrueSinceItsCheckpointsNameIt() {
    Grouping count =
        new Grouping(List.of("k"), List.of(Total.ROWS), new TimeWindows(10, 10), null, null);

    assertThat(Plans.topicQuery(count, "1 = 1").condition()).hasToString("TRUE");
  }

  @Test
  void everyNodeAddsToTheFingerprint() throws IOException {
    Path table = Files.write(folder.resolve("t.csv"), List.of("k,v", "a,1"));
    Rows rows =
        Rows.read(new JobTables(() -> null, line -> {}), table.toString(), ReadOptions.DEFAULTS);
    Stream<Rows> plans =
        Stream.of(
            rows,
            rows.where(Condition.parse("v > 1")),
            rows.where(Condition.parse("v > 2")),
            rows.select(List.of(new Pick("k", "x"))),
            rows.select(List.of(new Pick("v", "x"))),
            total(rows, "sum:v"),
            total(rows, "max:v"),
            countInWindows(rows, EpochUnit.S),
            countInWindows(rows, EpochUnit.MS));

    assertThat(plans.map(plan -> plan.node().fingerprint())).doesNotHaveDuplicates();
  }

  private static Rows countInWindows(Rows rows, EpochUnit unit) {
    Grouping count =
        new Grouping(List.of("k"), List.of(Total.ROWS), new TimeWindows(10, 10), "v", unit);
    return rows.group(count, Set.of(), Skew.DEFAULTS);
  }

  private static Rows total(Rows rows, String aggregate) {
    return rows.group(
        Grouping.of(List.of("k"), List.of(Total.parse(aggregate))), Set.of(), Skew.DEFAULTS);
  }
}
