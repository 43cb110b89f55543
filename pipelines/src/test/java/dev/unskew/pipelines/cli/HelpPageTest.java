package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.sql.bind.Condition;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

class HelpPageTest {
  private static final Pattern WORD = Pattern.compile("([^ \"]|\"[^\"]*\")+");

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

  @ParameterizedTest
  @ValueSource(strings = {"", "join", "count", "aggregate", "diagnose", "demo"})
  void everyExampleParses(String command) {
    String page = CommandRun.succeeding((command + " --help").strip().split(" ")).out();
    List<String> examples =
        page.substring(0, page.indexOf("\n\n")).replace("\\\n", "").lines().skip(1).toList();

    assertThat(examples).isNotEmpty().allMatch(line -> line.startsWith("  unskew " + command));
    for (String example : examples) {
      String[] words =
          WORD.matcher(example)
              .results()
              .skip(1)
              .map(word -> word.group().replace("\"", ""))
              .toArray(String[]::new);
      PipelineCommand named =
          new CommandLine(Unskew.class).getSubcommands().get(words[0]).getCommand();
      ParseResult parsed =
          new CommandLine(named).parseArgs(Arrays.copyOfRange(words, 1, words.length));

      assertThat(named.beamArguments).as(example).isEmpty();
      if (parsed.hasMatchedOption("--where")) {
        assertThat(Condition.parse(parsed.matchedOption("--where").stringValues().get(0)).columns())
            .isNotEmpty();
      }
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
