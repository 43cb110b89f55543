package dev.unskew.runners.dataflow;

import dev.unskew.pipelines.cli.Unskew;
import dev.unskew.pipelines.run.RunnerProfile;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The Flex Template's launcher. Its parameters are a command's flags, with the command itself as
 * {@code --command}. It hands over one job, and ends without waiting for it.
 *
 * <p>Parameters have no order and cannot repeat, so the later joins of a chain are numbered: {@code
 * right2}, {@code on2} and {@code type2}. So are a query's tables: {@code table2}.
 */
public final class FlexTemplate {
  private static final String COMMAND = "--command=";
  private static final Pattern OF_A_JOIN =
      Pattern.compile("(?s)^--(right|on|type)([1-9]\\d?)?(=.*)");

  private FlexTemplate() {}

  public static void main(String[] args) {
    System.exit(Unskew.launch(RunnerProfile.load(null), System.out, System.err, commandLine(args)));
  }

  static String[] commandLine(String... parameters) {
    // The console sends a field that was left empty as an empty value.
    List<String> given =
        Stream.of(parameters)
            .filter(parameter -> !parameter.matches("--\\w+="))
            .map(parameter -> parameter.replaceFirst("^--table\\d+=", "--table="))
            .toList();
    boolean numbered = given.stream().anyMatch(parameter -> joinOf(parameter) > 1);

    return given.stream()
        .sorted(
            Comparator.comparingInt(
                parameter ->
                    parameter.startsWith(COMMAND)
                        ? -1
                        : numbered
                            ? 2 * joinOf(parameter) + (parameter.startsWith("--right") ? 0 : 1)
                            : 0))
        // Without its table a parameter keeps its number, and is refused as no flag.
        .map(
            parameter ->
                given.stream()
                        .anyMatch(other -> other.startsWith("--right" + joinOf(parameter) + "="))
                    ? OF_A_JOIN.matcher(parameter).replaceFirst("--$1$3")
                    : parameter.replaceFirst("^" + COMMAND, ""))
        .toArray(String[]::new);
  }

  /** The join that a parameter is for, from 1; or 0 if it is for the whole job. */
  private static int joinOf(String parameter) {
    Matcher name = OF_A_JOIN.matcher(parameter);
    return !name.matches() ? 0 : name.group(2) == null ? 1 : Integer.parseInt(name.group(2));
  }
}
