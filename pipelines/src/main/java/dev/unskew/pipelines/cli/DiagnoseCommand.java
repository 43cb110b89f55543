package dev.unskew.pipelines.cli;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.diagnose.DiagnoseInOneJob;
import dev.unskew.pipelines.diagnose.DiagnoseJobs;
import dev.unskew.pipelines.diagnose.Diagnosis;
import dev.unskew.pipelines.diagnose.TableSubject;
import dev.unskew.pipelines.join.JoinJob;
import dev.unskew.pipelines.join.JoinTables;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.RejectsFile;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.detect.KeyCensus;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.PlanSettings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** {@code unskew diagnose}. */
@Command(
    name = "diagnose",
    description = "Show how rows are spread over keys, in one table or the two of a join.",
    sortOptions = false,
    customSynopsis = {
      "unskew diagnose --input=PATH --by=COLUMN[,...] [OPTIONS]",
      "       unskew diagnose --left=PATH --right=PATH --on=COLUMN[,...] [OPTIONS]"
    })
final class DiagnoseCommand extends PipelineCommand {
  @Option(names = "--input", paramLabel = "PATH", description = "A file, folder or glob.")
  @Nullable String input;

  @Option(names = "--by", split = ",", paramLabel = "COLUMN", description = "Its key columns.")
  List<String> by = new ArrayList<>();

  @Option(names = "--left", paramLabel = "PATH", description = "The left table of a join.")
  @Nullable String leftPath;

  @Option(names = "--right", paramLabel = "PATH", description = "The right table of a join.")
  @Nullable String rightPath;

  @Option(
      names = "--on",
      split = ",",
      paramLabel = "COLUMN",
      description = "Their key columns, as for join.")
  List<String> on = new ArrayList<>();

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
    boolean ofOneTable = checkFlags();
    ReportFile report = ReportFile.jsonOrHtml(reportPath);
    Diagnosis diagnosis =
        ofOneTable ? diagnoseTable(engine, console) : diagnoseJoin(engine, console);
    diagnosis.lines().forEach(console::result);
    report.write(diagnosis::toJson, diagnosis::toHtml);
    console.say("Time: " + engine.elapsed() + " on " + engine.runnerName() + ".");
  }

  @Override
  void launch(Engine engine, Console console) throws IOException {
    boolean ofOneTable = checkFlags();
    if (reportPath == null) {
      throw new BadInputException("In a template, diagnose needs a --report to write to.");
    }
    DiagnoseInOneJob job =
        new DiagnoseInOneJob(engine.newPipeline(), top, ReportFile.jsonOrHtml(reportPath));
    if (ofOneTable) {
      job.addTable(
          inspect(requireNonNull(input), readFlags.options(), console), by, keyFlags.looseness());
    } else {
      JoinTables tables =
          tablesOf(
              inspect(requireNonNull(leftPath), readFlags.optionsFor("left"), console),
              inspect(requireNonNull(rightPath), readFlags.optionsFor("right"), console),
              console);
      job.addJoin(tables, planFlags.settings(hotKeyFlags), hotKeyFlags.candidates(tables));
    }
    engine.launch(job.pipeline());
  }

  @Override
  boolean launchesWith(String flag) {
    return flag.equals("--report") || super.launchesWith(flag);
  }

  /** True if the flags name one table, and false if they name a join. */
  private boolean checkFlags() {
    if (top < 0 || top > KeyCensus.MAX_TOP) {
      throw new BadInputException(
          "--top must be between 0 and " + KeyCensus.MAX_TOP + ", not " + top + ".");
    }
    boolean namesOneTable = input != null || !by.isEmpty();
    boolean namesTwoTables = leftPath != null || rightPath != null || !on.isEmpty();
    if (input != null && !by.isEmpty() && !namesTwoTables) {
      refuseJoinFlags();
      return true;
    }
    if (leftPath != null && rightPath != null && !on.isEmpty() && !namesOneTable) {
      return false;
    }
    throw new BadInputException(
        "Give --input and --by for one table, or --left, --right and --on for a join.");
  }

  private JoinTables tablesOf(InputTable left, InputTable right, Console console) {
    JoinType type = planFlags.settings(hotKeyFlags).type();
    return new JoinTables(
        left, right, on, type, keyFlags.looseness(), hotKeyFlags.saltBy, console::say);
  }

  private Diagnosis diagnoseTable(Engine engine, Console console) throws IOException {
    try (InputTable table =
            JoinCommand.open(requireNonNull(input), readFlags.options(), engine, console);
        RejectsFile rejects = RejectsFile.prepare(List.of(table), overwrite, false)) {
      Diagnosis diagnosis =
          DiagnoseJobs.ofTable(
              table, TableSubject.of(table, by, keyFlags.looseness(), top), engine, console);
      rejects.commit();
      table.summary().forEach(console::say);
      return diagnosis;
    }
  }

  private Diagnosis diagnoseJoin(Engine engine, Console console) throws IOException {
    PlanSettings settings = planFlags.settings(hotKeyFlags);
    try (InputTable left =
            JoinCommand.open(
                requireNonNull(leftPath), readFlags.optionsFor("left"), engine, console);
        InputTable right =
            JoinCommand.open(
                requireNonNull(rightPath), readFlags.optionsFor("right"), engine, console);
        RejectsFile rejects = RejectsFile.prepare(List.of(left, right), overwrite, false)) {
      JoinTables tables = tablesOf(left, right, console);
      KeyFilter candidates = hotKeyFlags.candidates(tables);
      Diagnosis diagnosis =
          DiagnoseJobs.ofJoin(new JoinJob(tables, settings, candidates, engine, console), top);
      rejects.commit();
      return diagnosis;
    }
  }

  private void refuseJoinFlags() {
    for (String mixin : List.of("planFlags", "hotKeyFlags")) {
      for (OptionSpec flag : requireNonNull(spec.mixins().get(mixin)).options()) {
        if (spec.commandLine().getParseResult().hasMatchedOption(flag.longestName())) {
          throw new BadInputException(
              flag.longestName()
                  + " applies to a join. Give --left, --right and --on, or drop it.");
        }
      }
    }
  }
}
