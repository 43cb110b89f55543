package dev.unskew.pipelines.cli;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.lang.reflect.Member;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.OptionSpec;

/** Lays out every {@code --help}: an example, a short synopsis, then the flags in groups. */
final class HelpPage {
  private record Opening(String example, String synopsis) {}

  private static final String WHOLE_JOB =
      """
      unskew join --left=events/ \\
        --right=users.parquet --on=user_id \\
        --right=postals.csv --on=postal --type=inner \\
        --where="day >= '2025-06-01' and tier <> 'free'" \\
        --by=state,channel --agg=sum:amount,count --output=totals.csv""";

  private static final Map<String, Opening> OPENINGS =
      Map.of(
          "unskew",
          new Opening(
              """
              unskew demo
              unskew join --left=events.csv --right=users.csv --on=id --output=joined.csv""",
              "COMMAND [FLAGS]\nCOMMAND --help"),
          "sql",
          new Opening(
"""
unskew sql --table=events=events/ --table=users=users.parquet \\
  --output=totals.parquet --query="
    select tier, sum(amount) as spent
    from events join users using (user_id) group by 1\"""",
              "--query=SQL (--table=NAME=PATH... | --tables=DIR) [FLAGS]"),
          "join",
          new Opening(WHOLE_JOB, "--left=PATH (--right=PATH --on=COLUMNS)... [FLAGS]"),
          "count",
          new Opening(
              "unskew count --input=events.csv --by=user_id --output=counts.csv",
              "--input=PATH --by=COLUMNS [FLAGS]"),
          "aggregate",
          new Opening(
              """
              unskew aggregate --input=events/ --where="channel = 'web'" \\
                --by=user_id --agg=sum:amount,distinct:page --output=totals.parquet""",
              "--input=PATH --by=COLUMNS --agg=AGGREGATES [FLAGS]"),
          "diagnose",
          new Opening(
              "unskew diagnose --input=events.csv --by=user_id --report=skew.html",
              "--input=PATH --by=COLUMNS [FLAGS]\n--left=PATH --right=PATH --on=COLUMNS [FLAGS]"),
          "demo",
          new Opening("unskew demo --keep=tables", "[NAME] [FLAGS]"),
          "completion",
          new Opening("source <(unskew completion)", "> FILE"));

  private enum Group {
    JOB("The job"),
    OUTPUT("Output"),
    READING("Reading files"),
    HOT_KEYS("Hot keys (none of these is needed)"),
    STREAMS("Windows and streams"),
    RUNNING("Running");

    private final String heading;

    Group(String heading) {
      this.heading = heading;
    }
  }

  /** These come first, in the order in which a job applies them. */
  private static final List<String> STEPS =
      List.of(
          "--query",
          "--queryFile",
          "--table",
          "--tables",
          "--input",
          "--left",
          "--right",
          "--on",
          "--type",
          "--where",
          "--select",
          "--by",
          "--agg");

  private static final Map<String, Group> GROUP_OF_FLAG =
      Map.of(
          "--type", Group.JOB,
          "--explain", Group.OUTPUT,
          "--report", Group.OUTPUT,
          "--overwrite", Group.OUTPUT,
          "--tempOutputPath", Group.HOT_KEYS,
          "--runner", Group.RUNNING);

  private static final Map<Class<?>, Group> GROUP_OF_DECLARER =
      Map.of(
          WriteFlags.class,
          Group.OUTPUT,
          ReadFlags.class,
          Group.READING,
          TypeFlag.class,
          Group.READING,
          TypingFlags.class,
          Group.READING,
          PlanFlags.class,
          Group.HOT_KEYS,
          HotKeyFlags.class,
          Group.HOT_KEYS,
          WindowFlags.class,
          Group.STREAMS,
          StreamFlags.class,
          Group.STREAMS,
          Unskew.class,
          Group.RUNNING);

  private HelpPage() {}

  /** Gives this layout to a command and to its subcommands. */
  static void install(CommandLine root) {
    root.setHelpSectionKeys(List.of("page")).setHelpSectionMap(Map.of("page", HelpPage::render));
  }

  private static String render(Help help) {
    Opening opening = Objects.requireNonNull(OPENINGS.get(help.commandSpec().name()));
    String usage = opening.synopsis().replaceAll("(?m)^", help.commandSpec().qualifiedName() + " ");
    StringBuilder page = new StringBuilder("Example:\n" + opening.example().indent(2));
    page.append("\nUsage:\n").append(usage.indent(2)).append('\n').append(help.description());
    section(page, "Commands", help.commandList());
    section(page, "Arguments", help.parameterList());
    help.commandSpec().options().stream()
        .filter(flag -> !flag.hidden())
        .sorted(Comparator.comparingInt(HelpPage::rank))
        .collect(groupingBy(HelpPage::groupOf, TreeMap::new, toList()))
        .forEach(
            (group, flags) ->
                section(
                    page,
                    group.heading,
                    help.optionListExcludingGroups(
                        flags, help.createDefaultLayout(), null, help.parameterLabelRenderer())));
    return page.toString();
  }

  private static void section(StringBuilder page, String heading, String body) {
    if (!body.isEmpty()) {
      page.append('\n').append(heading).append(":\n").append(body);
    }
  }

  private static int rank(OptionSpec flag) {
    int step = STEPS.indexOf(flag.longestName());
    return step < 0 ? STEPS.size() : step;
  }

  private static Group groupOf(OptionSpec flag) {
    Class<?> declarer =
        flag.userObject() instanceof Member member ? member.getDeclaringClass() : Object.class;
    return GROUP_OF_FLAG.getOrDefault(
        flag.longestName(), GROUP_OF_DECLARER.getOrDefault(declarer, Group.JOB));
  }
}
