package dev.unskew.pipelines.cli;

import static dev.unskew.pipelines.table.base.Wording.number;

import dev.unskew.pipelines.join.BatchFolder;
import dev.unskew.pipelines.join.JoinInOneJob;
import dev.unskew.pipelines.join.JoinJob;
import dev.unskew.pipelines.join.JoinPage;
import dev.unskew.pipelines.join.JoinReport;
import dev.unskew.pipelines.join.JoinSubject;
import dev.unskew.pipelines.join.JoinTables;
import dev.unskew.pipelines.join.PlanText;
import dev.unskew.pipelines.join.Survey;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.stream.SinkChoice;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.WriteOptions;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.file.Place;
import dev.unskew.pipelines.table.file.ReadOptions;
import dev.unskew.pipelines.table.file.Storage;
import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.options.ValueProvider.StaticValueProvider;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code unskew join}. */
@Command(
    name = "join",
    description = "Join two tables, however skewed their keys.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class JoinCommand extends PipelineCommand {
  @Option(
      names = "--left",
      required = true,
      paramLabel = "PATH",
      description = "A file, folder or glob.")
  String leftPath = "";

  @Option(
      names = "--right",
      required = true,
      paramLabel = "PATH",
      description = "A file, folder or glob.")
  String rightPath = "";

  @Option(
      names = "--on",
      required = true,
      split = ",",
      paramLabel = "COLUMN",
      description = "The key columns: a,b where both tables use one name, else dest=faa.")
  List<String> on = new ArrayList<>();

  @Mixin WriteFlags writeFlags;

  @Option(names = "--explain", description = "Print the plan and its reasons, and join nothing.")
  boolean explain;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Write what was found and done, as .json or .html.")
  @Nullable String reportPath;

  @Mixin PlanFlags planFlags;
  @Mixin HotKeyFlags hotKeyFlags;

  @Option(
      names = "--tempOutputPath",
      paramLabel = "DIR",
      description = "Where finished batches are kept until the end. By default, beside the output.")
  @Nullable String tempOutputPath;

  @Option(names = "--waves", hidden = true)
  @Nullable Integer waves;

  @Mixin KeyFlags keyFlags;
  @Mixin ReadFlags readFlags;

  @Override
  void run(Engine engine, Console console) throws IOException {
    PlanSettings settings = planFlags.settings(hotKeyFlags);
    ReportFile report = ReportFile.jsonOrHtml(reportPath);
    if (waves != null) {
      throw new BadInputException(
          "--waves is for templates. Here, each batch is a job of its own.");
    }
    try (InputTable left = open(leftPath, readFlags.optionsFor("left"), engine, console);
        InputTable right = open(rightPath, readFlags.optionsFor("right"), engine, console)) {
      JoinTables tables = tablesOf(left, right, console);
      JoinJob job = new JoinJob(tables, settings, hotKeyFlags.candidates(tables), engine, console);
      if (explain) {
        Survey survey = job.survey();
        Plan plan = job.plan(survey);
        PlanText.explanation(plan, tables.keySchema()).forEach(console::result);
        report.write(
            () -> JoinReport.toJson(plan, null, tables.keySchema()),
            () -> new JoinPage(JoinSubject.of(tables, settings), plan, survey).render(null));
      } else {
        join(job, List.of(left, right), report);
      }
    }
  }

  @Override
  void launch(Engine engine, Console console) throws IOException {
    JoinTables tables = inspect(console);
    JoinInOneJob job = inOneJob(hotKeyFlags.candidates(tables));
    JoinInOneJob.Setup setup = setup(tables);
    Pipeline pipeline = engine.newPipeline();
    job.addTo(pipeline, StaticValueProvider.of(setup));
    engine.launch(pipeline);
  }

  JoinInOneJob inOneJob(KeyFilter candidates) {
    if (waves != null && waves < 1) {
      throw new BadInputException("--waves must be 1 or more, not " + waves + ".");
    }
    return new JoinInOneJob(type(), candidates, waves == null ? 1 : waves);
  }

  JoinTables inspect(Console console) throws IOException {
    return tablesOf(
        inspect(leftPath, readFlags.optionsFor("left"), console),
        inspect(rightPath, readFlags.optionsFor("right"), console),
        console);
  }

  JoinInOneJob.Setup setup(JoinTables tables) throws IOException {
    List<InputTable> inputs = List.of(tables.table(Side.LEFT), tables.table(Side.RIGHT));
    return new JoinInOneJob.Setup(
        tables, planFlags.settings(hotKeyFlags), sinks(tables).forTemplate(inputs));
  }

  private SinkChoice sinks(JoinTables tables) {
    return new SinkChoice(writeFlags.options(), tables.outputSchema(), false, 0, null);
  }

  private JoinType type() {
    return planFlags.settings(hotKeyFlags).type();
  }

  private JoinTables tablesOf(InputTable left, InputTable right, Console console) {
    if (on.isEmpty()) {
      throw new BadInputException("--on needs a column.");
    }
    return new JoinTables(
        left, right, on, type(), keyFlags.looseness(), hotKeyFlags.saltBy, console::say);
  }

  private void join(JoinJob job, List<InputTable> inputs, ReportFile report) throws IOException {
    Engine engine = job.engine();
    Console console = job.console();
    WriteOptions options = writeFlags.options();
    try (TableSink output = sinks(job.tables()).forFiles(inputs, engine, console);
        BatchFolder batches = batchFolder(job, options)) {
      JoinJob.Outcome outcome = job.run(output, batches);
      Plan plan = outcome.plan();
      JoinSubject subject = JoinSubject.of(job.tables(), job.settings());
      report.write(
          () -> JoinReport.toJson(plan, outcome.counts(), job.tables().keySchema()),
          () -> new JoinPage(subject, plan, outcome.survey()).render(outcome.counts()));
      console.say(
          "Rows: %s left, %s right, %s written to %s."
              .formatted(
                  number(plan.forecast().leftRows()),
                  number(plan.forecast().rightRows()),
                  number(outcome.counts().outputRows()),
                  options.name()));
      PlanText.summary(plan, job.tables().keySchema()).forEach(console::say);
      console.say("Time: " + engine.elapsed() + " on " + engine.runnerName() + ".");
    }
  }

  static InputTable open(String path, ReadOptions options, Engine engine, Console console)
      throws IOException {
    InputTable table = InputTable.open(path, options, engine.newScratchFolder());
    table.notes().forEach(console::say);
    return table;
  }

  private BatchFolder batchFolder(JoinJob job, WriteOptions output) throws IOException {
    PlanSettings settings = job.settings();
    // Values, not the command line, so that their order and spelling may differ on a later run.
    String flags =
        List.of(
                settings.strategy() == JoinStrategy.AUTO ? "null" : settings.strategy(),
                String.valueOf(settings.saltFactor()),
                settings.broadcastThreshold(),
                settings.maxExplosion(),
                settings.batchSize(),
                String.valueOf(hotKeyFlags.skewThreshold),
                String.valueOf(hotKeyFlags.skewShare),
                hotKeyFlags.saltAll,
                hotKeyFlags.hotKeys.stream().sorted().toList(),
                keyFlags.looseness())
            .toString();
    if (tempOutputPath != null) {
      return new BatchFolder(tempOutputPath, flags, true);
    }
    String folder =
        output.isStandardOutput()
            ? job.engine().newScratchFolder()
            : batchesBeside(output.output());
    return new BatchFolder(folder, flags, false);
  }

  /** Beside a path such as {@code out/./} is inside it, so there the resolved names serve. */
  private static String batchesBeside(String output) throws IOException {
    String path = Storage.absolute(output);
    if (path.matches("(?s).*/\\.\\.?/*")) {
      Place place = Place.of(path);
      path = place.store() + "/" + String.join("/", place.names());
    }
    return path.replaceFirst("([^/]+)/*$", ".$1.batches");
  }
}
