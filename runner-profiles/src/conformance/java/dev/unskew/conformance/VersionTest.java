package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class VersionTest {
  @Test
  void theVersionsAreThoseThatTheBuildNames() throws IOException {
    String runner = RunnerProfile.load(null).name();
    String poms = Files.readString(Path.of("../../pom.xml")) + Files.readString(Path.of("pom.xml"));

    List<String> lines =
        CommandRun.succeeding("--runner=" + runner, "--version").out().lines().toList();

    assertThat(lines).hasSize(3);
    assertThat(lines.get(0)).startsWith("Unskew ");
    assertThat(lines.get(2)).containsIgnoringCase(runner);
    assertThat(poms)
        .contains(
            "<version>" + lastWord(lines.get(0)) + "<",
            "<beam.version>" + lastWord(lines.get(1)) + "<",
            "<%s.version>%s<"
                .formatted(runner.equals("direct") ? "beam" : runner, lastWord(lines.get(2))));
  }

  private static String lastWord(String line) {
    return line.substring(line.lastIndexOf(' ') + 1);
  }
}
