package dev.unskew.pipelines.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompletionCommandTest {
  /** The words are as bash splits them, which is at an equals sign too. */
  @ParameterizedTest
  @CsvSource({
    "d, diagnose demo",
    "--vers, --version",
    "join --type =, left inner right full semi anti",
    "join --type = in, inner",
    "join --type in, inner",
    "join --strategy = b, broadcast batched",
    "count --runner = d, direct dataflow",
    "count --format = js, jsonl jsonl.gz jsonl.zst",
    "join --left = ev, events.csv",
    "--runner = spark join --lef, --left",
    "join --agg = count --lef, --left",
    "join --wav, ''",
  })
  void bashOffers(String words, String offers, @TempDir Path folder) throws Exception {
    Files.writeString(folder.resolve("script"), CommandRun.succeeding("completion").out());
    Files.createFile(folder.resolve("events.csv"));
    String tab =
        "source ./script; COMP_WORDS=(./unskew %s); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _unskew; echo ${COMPREPLY[*]}";

    Process bash =
        new ProcessBuilder("bash", "-c", tab.formatted(words)).directory(folder.toFile()).start();

    assertThat(new String(bash.getInputStream().readAllBytes(), UTF_8).strip().split(" "))
        .containsExactlyInAnyOrder(offers.split(" "));
    assertThat(bash.waitFor()).isZero();
  }
}
