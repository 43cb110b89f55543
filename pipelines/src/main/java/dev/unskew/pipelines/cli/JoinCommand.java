package dev.unskew.pipelines.cli;

import static java.util.Objects.requireNonNullElse;

import dev.unskew.pipelines.cli.plan.Grouping;
import dev.unskew.pipelines.cli.plan.Pick;
import dev.unskew.pipelines.cli.plan.Rows;
import dev.unskew.pipelines.cli.plan.Skew;
import dev.unskew.pipelines.cli.plan.Total;
import dev.unskew.pipelines.report.JobReport;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.stages.Job;
import dev.unskew.pipelines.stages.JobTables;
import dev.unskew.pipelines.stages.Launcher;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.base.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code unskew join}. */
@Command(
    name = "join",
    description = "Join tables, however skewed their keys; then filter, select and group the rows.")
final class JoinCommand extends PipelineCommand {
  @Mixin JoinFlags joinFlags;
  @Mixin WhereFlag whereFlag;

  @Option(
      names = "--select",
      paramLabel = "COLUMNS",
      description = "The output's columns, in order, such as \"a,b as c\". By default, all.")
  List<String> select = new ArrayList<>();

  @Option(
      names = "--by",
      split = ",",
      paramLabel = "COLUMN",
      description = "Group the joined rows by these columns.")
  List<String> by = new ArrayList<>();

  @Option(
      names = "--agg",
      split = ",",
      paramLabel = "FUNCTION:COLUMN",
      description =
          "With --by: sum, count, min, max, mean or distinct of a column. Default: count.")
  List<String> aggregates = new ArrayList<>();

  @Mixin WriteFlags writeFlags;

  @Mixin RunFlags runFlags;
  @Mixin PlanFlags planFlags;
  @Mixin HotKeyFlags hotKeyFlags;

  @Mixin KeyFlags keyFlags;
  @Mixin TypingFlags typingFlags;
  @Mixin ReadFlags readFlags;

  @Override
  void run(Engine engine, Console console) throws IOException {
    Job job = job();
    ReportFile file = ReportFile.jsonOrHtml(runFlags.reportPath);

    JobReport report = new JobReport(runFlags.run(job, new Launcher(engine, console)));
    file.write(report::toJson, report::toHtml);
    if (runFlags.explain) {
      report.explanation().forEach(console::result);
    } else {
      report.summary(writeFlags.options().name()).forEach(console::say);
      console.say("Time: " + engine.elapsed() + " on " + engine.runnerName() + ".");
    }
  }

  @Override
  void launch(Engine engine, Console console) throws IOException {
    runFlags.launch(job(), new Launcher(engine, console));
  }

  Job job() {
    Condition where = whereFlag.condition();
    Function<JobTables, Rows> joined =
        joinFlags.joins(
            readFlags,
            typingFlags,
            planFlags,
            hotKeyFlags.skew(),
            keyFlags.looseness(),
            select.isEmpty() && by.isEmpty());
    UnaryOperator<Rows> rest = selectAndGroup();
    return new Job(
        tables -> rest.apply(joined.apply(tables).where(where)).toQuery(),
        writeFlags::fileOptions,
        null,
        runFlags.tempOutputPath,
        null);
  }

  /**
   * {@code --select} runs after the grouping if it names an aggregate or only key columns, and
   * otherwise before it.
   */
  private UnaryOperator<Rows> selectAndGroup() {
    // The space keeps an empty last column from being dropped.
    List<String> items =
        select.stream().flatMap(list -> FlagValues.list(list + " ").stream()).toList();
    if (items.stream().anyMatch(String::isBlank)
        && items.stream().noneMatch(item -> item.contains("'"))) {
      throw new BadInputException("--select takes columns, such as a,b as c.");
    }
    if (by.isEmpty()) {
      if (!aggregates.isEmpty()) {
        throw new BadInputException("--agg needs --by, the columns to group by.");
      }
      return rows -> rows.select(Pick.list(items, rows::has, true));
    }
    List<Total> totals = aggregates.isEmpty() ? List.of(Total.ROWS) : Total.list(aggregates);
    UnaryOperator<Rows> group =
        rows -> rows.group(Grouping.of(by, totals), keyFlags.looseness(), Skew.DEFAULTS);
    return rows -> {
      List<String> results =
          totals.stream().map(total -> total.over(rows::has, Pick::column).resultName()).toList();
      List<String> keys =
          Pick.list(by, rows::has, false).stream()
              .map(key -> requireNonNullElse(key.name(), key.column()))
              .toList();
      Predicate<String> isColumn =
          name -> rows.has(name) || isAmong(name, results) || isAmong(name, keys);
      List<Pick> picks = Pick.list(items, isColumn, true);
      List<String> read = picks.stream().flatMap(pick -> pick.reads(isColumn).stream()).toList();
      boolean after =
          read.stream().anyMatch(name -> isAmong(name, results))
              || read.stream().allMatch(name -> isAmong(name, keys));
      return after ? group.apply(rows).select(picks) : group.apply(rows.select(picks));
    };
  }

  private static boolean isAmong(String name, List<String> names) {
    return names.stream().map(String::strip).anyMatch(name::equalsIgnoreCase);
  }
}
