package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.cli.plan.Rows;
import dev.unskew.pipelines.cli.plan.Typing;
import dev.unskew.pipelines.report.Diagnosis;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.stages.JobTables;
import dev.unskew.pipelines.stages.Launcher;
import dev.unskew.query.plan.Node;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.read.ReadOptions;
import dev.unskew.transforms.engine.model.Census;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code unskew diagnose}. */
@Command(
    name = "diagnose",
    description = "Show how rows are spread over keys, in one table or the two of a join.")
final class DiagnoseCommand extends PipelineCommand {
  @Option(
      names = "--input",
      paramLabel = "PATH",
      description = "A file, folder or glob. Repeatable.")
  List<String> inputs = new ArrayList<>();

  @Option(names = "--by", split = ",", paramLabel = "COLUMN", description = "Its key columns.")
  List<String> by = new ArrayList<>();

  @Mixin JoinFlags joinFlags;
  @Mixin WhereFlag whereFlag;

  @Option(names = "--top", paramLabel = "N", description = "The keys to list: 10 by default.")
  int top = 10;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Write what was found, as .json or .html.")
  @Nullable String reportPath;

  @Mixin PlanFlags planFlags;
  @Mixin HotKeyFlags hotKeyFlags;
  @Mixin KeyFlags keyFlags;
  @Mixin ReadFlags readFlags;

  @Option(names = "--overwrite", description = "Replace an existing --rejects file.")
  boolean overwrite;

  @Override
  void run(Engine engine, Console console) throws IOException {
    Function<JobTables, Node> job = job();
    ReportFile report = ReportFile.jsonOrHtml(reportPath);
    Diagnosis diagnosis =
        Diagnosis.of(
            new Launcher(engine, console).diagnose(job, keyFlags.looseness(), top, overwrite));
    diagnosis.lines().forEach(console::result);
    report.write(diagnosis::toJson, diagnosis::toHtml);
    console.say("Time: " + engine.elapsed() + " on " + engine.runnerName() + ".");
  }

  @Override
  void launch(Engine engine, Console console) throws IOException {
    Function<JobTables, Node> job = job();
    if (reportPath == null) {
      throw new BadInputException("In a template, diagnose needs a --report to write to.");
    }
    ReportFile report = ReportFile.jsonOrHtml(reportPath);
    new Launcher(engine, console)
        .launch(
            job,
            keyFlags.looseness(),
            top,
            found -> {
              Diagnosis diagnosis = Diagnosis.of(found);
              report.write(diagnosis::toJson, diagnosis::toHtml);
            });
  }

  @Override
  boolean launchesWith(String flag) {
    return flag.equals("--report") || super.launchesWith(flag);
  }

  private Function<JobTables, Node> job() {
    if (top < 0 || top > Census.MAX_TOP) {
      throw new BadInputException(
          "--top must be between 0 and " + Census.MAX_TOP + ", not " + top + ".");
    }
    Condition where = whereFlag.condition();
    if (!inputs.isEmpty() && !by.isEmpty() && !joinFlags.namesAny()) {
      refuseJoinFlags();

      ReadOptions options = readFlags.options().forNamedColumns();
      return tables -> Rows.read(tables, inputs, options, Typing.NONE).where(where).keys(by);
    } else if (inputs.isEmpty() && by.isEmpty() && joinFlags.namesAll()) {
      if (joinFlags.joins() > 1) {
        throw new BadInputException(
            "diagnose takes one --right. For the plan of each of several joins, use join --explain.");
      }
      return joinFlags
          .joins(
              readFlags,
              new TypingFlags(),
              planFlags,
              hotKeyFlags.skew(),
              keyFlags.looseness(),
              false)
          .andThen(rows -> rows.where(where).readable());
    }
    throw new BadInputException(
        "Give --input and --by for one table, or --left, --right and --on for a join.");
  }

  private void refuseJoinFlags() {
    List<String> given = givenFlagsOf("joinFlags", "planFlags", "hotKeyFlags");
    if (!given.isEmpty()) {
      throw new BadInputException(
          given.get(0) + " applies to a join. Give --left, --right and --on, or drop it.");
    }
  }
}
