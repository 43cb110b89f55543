package dev.unskew.pipelines.faults;

import static dev.unskew.pipelines.faults.Meddler.batchedJoin;
import static dev.unskew.pipelines.faults.Meddler.during;
import static dev.unskew.pipelines.faults.Meddler.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No command deletes a local file that it did not write and was not told to replace. */
@Timeout(120)
class LostFilesTest {
  private static final String MINE = "k,v\nmine,1\n";

  @TempDir Path folder;

  @BeforeEach
  void writeInputs() throws IOException {
    write(folder.resolve("in/a.csv"), Meddler.HOT_TABLE);
    write(folder.resolve("right.csv"), "k,w\nh0,x\nh1,y\n");
    Files.createSymbolicLink(folder.resolve("here"), folder);
  }

  @ParameterizedTest
  @CsvSource({
    "out/notes.txt, --output=@/out/",
    "out/more.csv, --output=@/out/ --overwrite",
    "out/x.csv, --output=@/out/ --window=1s",
    "out.csv, --output=@/out.csv",
    "out.csv, --output=@/out.csv --overwrite",
    "bad.csv, --output=@/out.csv --rejects=@/bad.csv",
    "r.json, --output=@/out.csv --report=@/r.json",
  })
  void aFileThatAppearsDuringTheJobSurvives(String name, String flags) {
    CommandRun run = during("Aggregating", () -> write(folder.resolve(name), MINE), sum(flags));

    assertThat(folder.resolve(name)).hasContent(MINE);
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.err()).contains(name + " appeared while the job ran");
    assertThat(folder.toFile().list()).noneMatch(entry -> entry.startsWith("."));
  }

  @ParameterizedTest
  @CsvSource({"out.csv, out.csv", "out/old.csv, out/"})
  void aFileThatChangesDuringTheJobSurvivesWithTheOldRejects(String name, String output)
      throws IOException {
    Path file = write(folder.resolve(name), "old");
    Path rejects = write(folder.resolve("bad.csv"), "old");

    CommandRun run =
        during(
            "Aggregating",
            () -> write(file, MINE),
            sum("--overwrite --rejects=@/bad.csv --output=@/" + output));

    assertThat(file).hasContent(MINE);
    assertThat(rejects).hasContent("old");
    assertThat(run.err()).contains(name + " changed while the job ran");
  }

  @Test
  void aLinkThatIsTurnedDuringTheJobIsNoticed() throws IOException {
    Path link = folder.resolve("link");
    Files.createSymbolicLink(link, Files.createDirectory(folder.resolve("reports")));
    Path other = write(folder.resolve("other/r.json"), MINE);

    CommandRun run =
        during(
            "Aggregating",
            () -> {
              Files.delete(link);
              Files.createSymbolicLink(link, other.getParent());
            },
            sum("--output=@/out.csv --report=@/link/r.json"));

    assertThat(other).hasContent(MINE);
    assertThat(run.err()).contains("leads to another place");
  }

  @ParameterizedTest
  @CsvSource({
    "--output=@/o.csv --rejects=@/here/o.csv, --rejects",
    "--output=@/o.csv --rejects=@/in/../o.csv, --rejects",
    "--output=@/o/ --rejects=file://@/here//o/./bad.csv, --rejects",
    "--output=@/bad/o.csv --rejects=@/bad/, --output",
    "--output=@/o.csv --rejects=@/r.json --report=@/here/r.json, --report",
    "--output=@/o/ --tempOutputPath=@/here/o/temp, --tempOutputPath",
    "--output=@/o.csv --rejects=@/bad/ --tempOutputPath=@/bad/temp, --tempOutputPath",
    "--output=@/o/ --tempLocation=@/here/o/temp, --tempLocation",
    "--output=@/t/unskew-hot-rows/o.csv --tempOutputPath=@/here/t, --output",
    "--output=@/o.csv --rejects=@/t/unskew-manifest.json --tempOutputPath=@/t, --rejects",
  })
  void twoFlagsThatLeadToOnePlaceAreRefused(String flags, String named) {
    assertThat(CommandRun.refusal(join(flags))).contains(named, "must lie outside");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("in", "right.csv", "here");
  }

  @ParameterizedTest
  @ValueSource(strings = {"count --output=-", "count --explain", "diagnose"})
  void aReportDoesNotReplaceAnInput(String command) throws IOException {
    Path input = write(folder.resolve("rows.json"), "{\"k\":1}\n");
    String flags = " --by=k --input=@/rows.json --inputFormat=jsonl --report=@/here/rows.json";

    assertThat(CommandRun.refusal(split(command + flags))).contains("replace the input");
    assertThat(input).hasContent("{\"k\":1}");
  }

  @Test
  void aFolderWithTheLinkThatAnInputIsReadThroughIsRefused() throws IOException {
    Path link = Files.createDirectory(folder.resolve("out")).resolve("table.csv");
    Files.createSymbolicLink(link, folder.resolve("in"));

    assertThat(
            CommandRun.refusal(
                split("count --by=k --input=@/here/out/table.csv --output=@/out/ --overwrite")))
        .contains("replace the input");
    assertThat(link).isSymbolicLink();
  }

  @Test
  void anInputThatIsOnlySpelledThroughTheOutputIsSafe() throws IOException {
    Files.createDirectory(folder.resolve("out"));

    CommandRun.succeeding(split("count --by=k --input=@/out/../in --output=@/here/out/./"));

    assertThat(folder.resolve("out/_SUCCESS")).exists();
  }

  @ParameterizedTest
  @ValueSource(strings = {"r.json.draft", ".out.csv.unskew-notes", ".out.csv.unskew-old/a.csv"})
  void aNameLikeOneOfOursIsNotOurs(String name) throws IOException {
    Path file = write(folder.resolve(name), MINE);

    CommandRun.succeeding(sum("--output=@/out.csv --report=@/r.json"));

    assertThat(file).hasContent(MINE);
  }

  @ParameterizedTest
  @ValueSource(strings = {".unskew-notes", "_started_by_me", "000000_0", "notes.txt"})
  void overwriteSparesAFolderWithMoreThanTables(String name) throws IOException {
    Path file = write(folder.resolve("out").resolve(name), MINE);

    assertThat(CommandRun.refusal(sum("--output=@/out/ --overwrite"))).contains("holds " + name);
    assertThat(file).hasContent(MINE);
  }

  @Test
  void aLinkInAFolderIsNoTable() throws IOException {
    Path empty = Files.createDirectories(folder.resolve("out/empty"));

    Path link = Files.createSymbolicLink(folder.resolve("out/shortcut"), empty);
    assertThat(CommandRun.refusal(sum("--output=@/out/ --overwrite"))).contains("holds shortcut");
    assertThat(link).isSymbolicLink();
  }

  @Test
  void aFolderOfEmptyFoldersIsWritten() throws IOException {
    Files.createDirectories(folder.resolve("out/empty"));

    CommandRun.succeeding(sum("--output=@/out/"));

    assertThat(folder.resolve("out/_SUCCESS")).exists();
  }

  @Test
  void aLinkInTheMiddleOfAChainToAnInputStays() throws IOException {
    Path middle = Files.createDirectory(folder.resolve("out")).resolve("middle.csv");
    Files.createSymbolicLink(middle, Files.writeString(folder.resolve("real.csv"), "k\na\n"));
    Path first = Files.createSymbolicLink(folder.resolve("first.csv"), middle);

    assertThat(
            CommandRun.refusal(
                "count",
                "--input=" + first,
                "--by=k",
                "--output=" + folder + "/out/",
                "--overwrite"))
        .contains("would replace the input");
  }

  @Test
  void aReportIsWrittenWhereItsLinkLeads() throws IOException {
    Path link = Files.createSymbolicLink(folder.resolve("report.json"), Path.of("real.json"));

    CommandRun.succeeding(sum("--output=- --report=@/report.json"));

    assertThat(link).isSymbolicLink();
    assertThat(folder.resolve("real.json")).content().contains("formatVersion");
  }

  @Test
  void aLinkToAFileThatIsYetToComeIsFollowed() throws IOException {
    Path link = Files.createSymbolicLink(folder.resolve("out.csv"), Path.of("real.csv"));

    CommandRun.succeeding(sum("--output=@/out.csv"));

    assertThat(link).isSymbolicLink();
    assertThat(folder.resolve("real.csv")).content().contains("h0,380");
  }

  @ParameterizedTest
  @CsvSource({
    "in, here/in/out.csv, true",
    "in/*.csv, in/out.csv, true",
    "in/**/*.csv, in/out/, true",
    "in/*.csv, in/out.tsv, false",
    "in, in/_out.csv, false",
  })
  void anOutputThatJoinsItsInputGetsAWarning(String input, String output, boolean warns) {
    CommandRun run =
        CommandRun.succeeding(split("count --by=k --input=@/" + input + " --output=@/" + output));

    assertThat(run.err().contains("lies in the input")).as(run.err()).isEqualTo(warns);
  }

  @ParameterizedTest
  @ValueSource(strings = {"--output=@/o.csv", "--output=@/o.csv --tempOutputPath=@/here/temp"})
  void aSecondJoinOnOneFolderIsRefused(String flags) throws IOException {
    List<CommandRun> second = new ArrayList<>();

    CommandRun first =
        during("batch 2 of 2", () -> second.add(CommandRun.of(join(flags))), join(flags));

    assertThat(second.get(0).exitCode()).isEqualTo(2);
    assertThat(second.get(0).err()).contains("Another join is using");
    assertThat(first.exitCode()).as(first.err()).isZero();
    assertThat(Files.readAllLines(folder.resolve("o.csv"))).hasSize(41);
    try (Stream<Path> all = Files.walk(folder)) {
      assertThat(all.map(path -> folder.relativize(path).toString()))
          .noneMatch(path -> path.contains("unskew") || path.contains("batches"));
    }
  }

  @Test
  void aJoinDoesNotTakeOverFoldersThatOnlyHaveItsNames() throws IOException {
    Path file = write(folder.resolve("temp/unskew-batch-00001/a.csv"), MINE);

    assertThat(CommandRun.refusal(join("--output=@/o.csv --tempOutputPath=@/temp")))
        .contains("unskew-batch-00001/ is in the way");
    assertThat(file).hasContent(MINE);
  }

  @Test
  void theDemoDoesNotWriteThroughALinkOverItsOtherTable() throws IOException {
    Path keep = Files.createDirectory(folder.resolve("keep"));
    Files.createSymbolicLink(keep.resolve("customers.csv"), Path.of("orders.csv"));

    assertThat(CommandRun.refusal("demo", "--rows=10", "--keep=" + keep)).contains("exists");
    assertThat(keep.resolve("orders.csv")).content().startsWith("order,");
  }

  private String[] sum(String flags) {
    return Meddler.sum(split("--input=@/in " + flags));
  }

  private String[] join(String flags) {
    return batchedJoin(split("--left=@/in --right=@/right.csv " + flags));
  }

  /** An @ stands for the test's folder. */
  private String[] split(String flags) {
    return Stream.of(flags.split(" ", -1))
        .map(flag -> flag.replace("@", folder.toString()))
        .toArray(String[]::new);
  }
}
