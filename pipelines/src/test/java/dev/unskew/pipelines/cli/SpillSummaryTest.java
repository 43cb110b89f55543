package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpillSummaryTest {
  @TempDir Path folder;

  @Test
  void theSummaryAndTheReportSayThatACellSpilled() throws IOException {
    Path report = folder.resolve("report.json");

    CommandRun run = CommandRun.succeeding(join("--unskewCellBytes=2000", "--report=" + report));

    assertThat(run.out().lines()).hasSize(1 + 300);
    assertThat(run.err()).contains("Spilled: 1 cell did not fit in memory", "raise the heap");
    JsonNode json = new ObjectMapper().readTree(report.toFile());
    assertThat(json.at("/cells/spilled").asInt()).isOne();
    assertThat(json.at("/spilledBytes").asInt()).isPositive();
    assertThat(CommandRun.succeeding(join()).err()).doesNotContain("Spilled");
  }

  @Test
  void aFolderThatCannotTakeASpillIsNamed() throws IOException {
    Path file = Files.createFile(folder.resolve("file"));

    CommandRun run =
        CommandRun.of(join("--unskewCellBytes=2000", "--unskewSpillDirectory=" + file));

    assertThat(run.exitCode()).isOne();
    assertThat(run.err()).contains("cannot spill to " + file, "--unskewSpillDirectory");
  }

  private String[] join(String... flags) throws IOException {
    String rows =
        IntStream.range(0, 300).mapToObj(id -> "h," + id + "\n").collect(Collectors.joining());
    return Stream.concat(
            Stream.of(
                "join",
                "--left=" + Files.writeString(folder.resolve("left.csv"), "k,id\n" + rows),
                "--right=" + Files.writeString(folder.resolve("right.csv"), "k,name\nh,hot\n"),
                "--on=k",
                "--broadcastThreshold=0",
                "--output=-"),
            Stream.of(flags))
        .toArray(String[]::new);
  }
}
