package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

class HelpPageTest {
  static Set<String> commands() {
    return new CommandLine(Unskew.class).getSubcommands().keySet();
  }

  @Test
  void theFirstPageOpensWithAnExampleAndListsTheCommands() {
    String page = CommandRun.succeeding("--help").out();

    assertThat(page).startsWith("Example:\n  unskew demo\n").contains("--version");
    assertThat(commands()).allMatch(command -> page.contains("\n  " + command + " "));
  }

  @ParameterizedTest
  @MethodSource("commands")
  void aPageOpensWithAnExampleAndListsEachFlagOnce(String command) {
    String page = CommandRun.succeeding(command, "--help").out();

    assertThat(page).startsWith("Example:\n").contains("\nUsage:\n  unskew " + command);
    assertThat(page.lines()).allMatch(line -> line.length() <= 80);
    CommandLine parser = new CommandLine(Unskew.class).getSubcommands().get(command);
    for (OptionSpec flag : parser.getCommandSpec().options()) {
      String entry = "( {6}|  -h, )" + flag.longestName() + "\\b.*";
      assertThat(page.lines().filter(line -> line.matches(entry)))
          .as(flag.longestName())
          .hasSize(flag.hidden() ? 0 : 1);
    }
  }

  @Test
  void flagsStandUnderTheirHeadings() {
    assertThat(CommandRun.succeeding("aggregate", "--help").out())
        .containsSubsequence(
            "The job:",
            " --input=",
            " --by=",
            " --agg=",
            "Output:",
            " --output=",
            "Reading files:",
            " --delimiter=",
            "Hot keys",
            " --saltAll",
            "Windows and streams:",
            " --window=",
            "Running:",
            " --runner=");
  }
}
