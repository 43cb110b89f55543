package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a job of several steps does on the way to its rows, which the property test checks. */
class WholeJobTest {
  private static final String CHAIN =
      "join --left=@events.csv --right=@users.csv --on=user --right=@cities.csv --on=city";

  @TempDir Path folder;

  /** No user is hot, but all save one live in Oslo. */
  @BeforeEach
  void writeTables() throws IOException {
    write(
        "events.csv",
        "user,amount,page,year",
        200,
        row -> "u%d,%d,/p,2024".formatted(row % 100, row));
    write(
        "users.csv",
        "user,city,tier,year",
        99,
        row ->
            "u%d,%s,%s,1990"
                .formatted(row, row == 0 ? "Rome" : "Oslo", row % 2 == 0 ? "pro" : "free"));
    Files.writeString(folder.resolve("cities.csv"), "city,land,people\nOslo,NO,7\nRome,IT,28\n");
  }

  @Test
  void explainsColumnsFiltersAndEachJoinAsATree() {
    String out =
        run(
                CHAIN + " --type=inner --by=land --agg=sum:amount --explain",
                "--where=amount > 9 and tier <> 'free' and people < 9")
            .out()
            .replace(folder + "/", "");

    assertThat(
            out.lines()
                .map(line -> line.replaceFirst("^\\W+", ""))
                .filter(line -> line.matches("(Group|Join|Filter|Read) .*")))
        .containsExactly(
            "Group by land: sum:amount",
            "Join 2: inner, on city",
            "Filter tier <> 'free'",
            "Join 1: left, on user",
            "Filter amount > 9 (pushed to the table)",
            "Read events.csv: 2 of 4 columns (user, amount)",
            "Filter tier <> 'free' (pushed to the table)",
            "Read users.csv: 3 of 4 columns (user, city, tier)",
            "Filter people < 9 (pushed to the table)",
            "Read cities.csv: 3 of 3 columns (city, land, people)");
    assertThat(out.lines().filter(line -> line.contains("Strategy: broadcast"))).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({
    "left, amount > 9, 1, 0",
    "left, tier = 'pro', 1, 1",
    "left, tier is null, 0, 1",
    "inner, tier is null, 1, 0",
    "right, amount > 9, 1, 1",
    "right, tier is null, 1, 0",
    "full, amount is null, 0, 1",
    "full, user = 'u1', 2, 1",
    "anti, user = 'u1', 2, 0",
    "inner, year = year_right, 0, 1"
  })
  void aFilterSinksAsFarAsTheJoinTypeAllows(
      String type, String condition, long pushed, long above) {
    String out =
        run(
                "join --left=@events.csv --right=@users.csv --on=user --explain --type=" + type,
                "--where=" + condition)
            .out();

    assertThat(out.lines().filter(line -> line.endsWith("(pushed to the table)")).count())
        .isEqualTo(pushed);
    assertThat(out.lines().filter(line -> line.startsWith("Filter")).count()).isEqualTo(above);
  }

  @Test
  void aKeyThatTurnsHotAfterAJoinIsFoundAndSalted() throws IOException {
    run(
        CHAIN
            + " --skewThreshold=50 --saltFactor=4 --by=land --output=@out.csv --report=@report.json");

    JsonNode report = new ObjectMapper().readTree(folder.resolve("report.json").toFile());
    assertThat(report.get("hotKeys")).isEmpty();
    assertThat(report.get("rows").toString()).isEqualTo("{\"left\":200,\"right\":99,\"output\":3}");
    assertThat(report.get("joins"))
        .hasSize(2)
        .allMatch(join -> join.at("/rows/output").asInt() == 200);
    assertThat(report.at("/joins/1/hotKeys/0/key/city").asText()).isEqualTo("Oslo");
    assertThat(report.at("/joins/1/hotKeys/0/leftRows").asInt()).isEqualTo(196);
    assertThat(report.get("joins").findValuesAsText("extraRightCopies")).containsExactly("0", "3");
    assertThat(output()).containsExactlyInAnyOrder("land,count", "NO,196", "IT,2", ",2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"salted", "batched"})
  void rowsThatPruningMakesAlikeAreStillSpreadInEveryJoin(String strategy) throws IOException {
    write("events.csv", "user,id", 800, row -> "u1," + row);

    run(
        CHAIN
            + " --skewThreshold=50 --saltFactor=8 --by=land --output=@out.csv --report=@report.json --strategy="
            + strategy);

    JsonNode joins =
        new ObjectMapper().readTree(folder.resolve("report.json").toFile()).get("joins");
    assertThat(joins.findValues("maxOutputRows"))
        .hasSize(2)
        .allMatch(rows -> rows.asInt() >= 100 && rows.asInt() < 160);
    assertThat(output()).containsExactly("land,count", "NO,800");
  }

  @Test
  void batchesAreNotResumedOnceTheConditionReadsNumbersAnotherWay() {
    String job =
        CHAIN
            + " --skewThreshold=1 --strategy=batched --batchSize=200 --where=amount>9 --by=land --output=@out.csv --agg=";
    assertThat(CommandRun.refusal(arguments(job + "sum:page --decimalMark=point")))
        .contains("'/p'");

    assertThat(CommandRun.refusal(arguments(job + "count:page --decimalMark=comma")))
        .contains("Cannot resume");
  }

  @Test
  void aRowThatIsRejectedAfterAJoinIsKeptWhole() throws IOException {
    Files.writeString(
        folder.resolve("events.csv"), "u1,many,/mine,2024\n", StandardOpenOption.APPEND);

    run(CHAIN + " --by=land --agg=sum:amount --output=@out.csv --rejects=@bad.csv");

    assertThat(Files.readAllLines(folder.resolve("bad.csv")))
        .hasSize(2)
        .last()
        .asString()
        .contains("u1", "many", "/mine", "Oslo", "1990")
        .doesNotContain("place");
  }

  @Test
  void windowsBefore1970HoldTheirOwnRows() throws IOException {
    write("times.csv", "k,t", 20, row -> "a," + (row - 30));

    run(
        "count --input=@times.csv --by=k --window=10s --timestamp=t --timestampUnit=s --output=@out.csv");

    assertThat(output()).hasSize(3).filteredOn(line -> line.endsWith(",a,10")).hasSize(2);
  }

  @Test
  void broadcastJoinsShareOnePassAndStillReportTheirKeys() throws IOException {
    CommandRun run = run(CHAIN + " --skewThreshold=50 --output=@out.csv --report=@report.html");

    assertThat(run.err().lines().filter(line -> line.endsWith(" ...")))
        .containsExactly("Joining ...");
    assertThat(run.err()).contains("city=Oslo: 196 left, 1 right; broadcast");
    assertThat(Files.readString(folder.resolve("report.html")))
        .contains("Join 1: ", "Join 2: ", "city=Oslo");
    assertThat(output())
        .hasSize(201)
        .first()
        .isEqualTo("user,amount,page,year,city,tier,year_right,land,people");
  }

  @Test
  void aLaterJoinResumesItsBatchesButNotUnderAnotherCondition() throws IOException {
    String job =
        CHAIN
            + " --hotKey=city=Oslo --strategy=batched --tempOutputPath=@work --by=land --agg=sum:page --output=@out.csv";
    // No page is a number, so the job fails once its batches are done.
    assertThat(CommandRun.refusal(arguments(job))).contains("'/p'");
    assertThat(folder.resolve("work/unskew-join-2/unskew-manifest.json")).exists();

    assertThat(CommandRun.refusal(arguments(job, "--where=amount > 9"))).contains("Cannot resume");
    assertThat(run(job.replace("sum:page", "count:page")).err())
        .contains("1 of 1 batches are done")
        .doesNotContain("Joining batch");
    assertThat(output()).containsExactlyInAnyOrder("land,count_page", "NO,196", "IT,2", ",2");
    assertThat(folder.resolve("work")).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(strings = {"--strategy=auto", "--strategy=batched --skewThreshold=50"})
  void aValueThatIsNoNumberIsRejectedOnceAndWhole(String flags) throws IOException {
    Files.writeString(folder.resolve("events.csv"), "u1,many,/p,2024\n", StandardOpenOption.APPEND);
    String job = CHAIN + " --select=land --output=@out.csv " + flags;
    assertThat(CommandRun.refusal(arguments(job, "--where=amount < 100")))
        .contains("events.csv", "'many'");

    run(job + " --rejects=@bad.csv", "--where=amount < 100");

    assertThat(output()).hasSize(101);
    assertThat(Files.readAllLines(folder.resolve("bad.csv")))
        .hasSize(2)
        .last()
        .asString()
        .contains("events.csv", "many", "/p", "2024");
  }

  @Test
  void twoTextColumnsOfNumbersAreOrderedByValueUnlessDeclaredText() throws IOException {
    String job = "count --input=@events.csv --by=page --output=@out.csv --overwrite";

    assertThat(run(job, "--where=amount < year").err()).contains("'amount' with 'year' by value");
    assertThat(output()).containsExactly("page,count", "/p,200");

    run(job + " --textColumns=amount", "--where=amount < year");
    assertThat(output()).containsExactly("page,count", "/p,114");
  }

  @Test
  void theKeyOfAFullJoinIsReadAsBothTablesSpellIt() throws IOException {
    write("events.csv", "user,amount", 0, row -> "");

    run(
        "join --left=@events.csv --right=@users.csv --on=user --type=full --by=year --agg=min:user --output=@out.csv");

    assertThat(output()).containsExactly("year,min_user", "1990,u0");
  }

  @Test
  void selectsBeforeOrAfterTheGrouping() throws IOException {
    run(
        CHAIN + " --by=land --agg=sum:amount --type=inner --output=@out.csv",
        "--select=sum_amount as \"a, b\",LAND");
    assertThat(output()).containsExactlyInAnyOrder("\"a, b\",land", "100,IT", "19502,NO");

    run(CHAIN + " --by=born --output=@out.csv --overwrite", "--select=year_right AS born");
    assertThat(output()).containsExactlyInAnyOrder("born,count", "1990,198", ",2");
  }

  @Test
  void aReadingFlagIsForEveryRightTableOrForOne() throws IOException {
    Files.writeString(folder.resolve("cities.csv"), "Oslo|NO\nRome|IT\n");

    run(
        CHAIN
            + "=column1 --delimiter=right2:pipe --delimiter=right:comma --noHeader=right2 --by=column2 --output=@out.csv");

    assertThat(output()).containsExactlyInAnyOrder("column2,count", "NO,196", "IT,2", ",2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--right=@cities.csv | --on needs a column",
        "--type=inner --type=full | --type is given twice",
        "--agg=count | --agg needs --by",
        "--select=land,,user | --select takes columns",
        "--select=land, | --select takes columns",
        "--select=, | --select takes columns",
        "--select=land,land | Two columns are named 'land'",
        "--select=lands | has no column 'lands'",
        "--skipRows=right3:1 | a table that the job does not have",
        "--hotKey=page=1 | with the key columns"
      })
  void refusesAJobThatMakesNoSense(String flags, String message) {
    assertThat(CommandRun.refusal(arguments(CHAIN + " --output=@out.csv " + flags)))
        .contains(message);
  }

  @Test
  void refusesKeysBeforeTheirTableAndAnOutputThatIsALaterInput() {
    assertThat(
            CommandRun.refusal(
                arguments(
                    "join --left=@events.csv --on=user --right=@users.csv --on=city --right=@cities.csv --output=@out.csv")))
        .contains("after its --right");
    assertThat(CommandRun.refusal(arguments(CHAIN + " --overwrite --output=@cities.csv")))
        .contains("would replace the input");
  }

  @Test
  void diagnoseCountsTheRowsThatPassTheCondition() {
    assertThat(run("diagnose --input=@users.csv --by=city", "--where=tier = 'pro'").out())
        .contains("50 rows, 2 keys");
    assertThat(
            run(
                    "diagnose --left=@events.csv --right=@users.csv --on=user",
                    "--where=tier = 'pro' and amount < 100")
                .out())
        .contains("left join: exactly 50.");
  }

  @Test
  void namesAsHotOnlyTheKeysThatWouldMatterToAPlainJoin() throws IOException {
    // Each of these keys overloads a cell, but only the first has 1% of the rows.
    write(
        "events.csv",
        "user,page",
        600,
        row -> "u" + (row < 120 ? 0 : row / 4) + "," + "x".repeat(70_000));

    CommandRun run =
        run("join --left=@events.csv --right=@users.csv --on=user --explain --report=@report.json");

    assertThat(new ObjectMapper().readTree(folder.resolve("report.json").toFile()).get("hotKeys"))
        .hasSizeGreaterThan(100);
    assertThat(run.out()).contains("Hot keys: 1\n", "user=u0: 120 left");
  }

  private List<String> output() throws IOException {
    return Files.readAllLines(folder.resolve("out.csv"));
  }

  private CommandRun run(String flags, String... more) {
    return CommandRun.succeeding(arguments(flags, more));
  }

  /** An @ stands for the test's folder. */
  private String[] arguments(String flags, String... more) {
    return Stream.concat(Stream.of(flags.split(" ")), Stream.of(more))
        .map(flag -> flag.replace("@", folder + "/"))
        .toArray(String[]::new);
  }

  private void write(String name, String header, int rows, IntFunction<String> row)
      throws IOException {
    Files.write(
        folder.resolve(name),
        Stream.concat(Stream.of(header), IntStream.range(0, rows).mapToObj(row)).toList());
  }
}
