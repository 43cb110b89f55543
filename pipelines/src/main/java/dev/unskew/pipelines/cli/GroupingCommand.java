package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.cli.plan.Grouping;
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
import dev.unskew.pipelines.stream.StreamSettings;
import dev.unskew.pipelines.stream.Subscription;
import dev.unskew.pipelines.stream.Topic;
import dev.unskew.pipelines.stream.TopicQuery;
import dev.unskew.pipelines.stream.TopicRun;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.keys.Looseness;
import dev.unskew.tables.read.ReadOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code count} and {@code aggregate} share, which is all but the aggregates. */
abstract class GroupingCommand extends PipelineCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description =
          "A file, folder or glob, which may be repeated; or kafka://HOST:PORT/TOPIC, with JSON records.")
  List<String> inputs = new ArrayList<>();

  @Option(
      names = "--by",
      required = true,
      split = ",",
      paramLabel = "COLUMN",
      description = "The key columns.")
  List<String> by = new ArrayList<>();

  @Option(names = "--explain", description = "Print the hot keys and the plan, and write no table.")
  boolean explain;

  @Option(names = "--report", paramLabel = "FILE.json", description = "What was found and done.")
  @Nullable String report;

  @Mixin WhereFlag whereFlag;
  @Mixin WriteFlags writeFlags;
  @Mixin HotKeyFlags hotKeyFlags;
  @Mixin WindowFlags windowFlags;
  @Mixin StreamFlags streamFlags;
  @Mixin KeyFlags keyFlags;
  @Mixin TypingFlags typingFlags;
  @Mixin ReadFlags readFlags;

  abstract List<Total> aggregates();

  @Override
  final void run(Engine engine, Console console) throws IOException {
    Job job = job();
    ReportFile file = ReportFile.json(report);
    Launcher launcher = new Launcher(engine, console);
    JobReport result = new JobReport(explain ? launcher.explain(job) : launcher.run(job));
    if (explain) {
      result.explanation().forEach(console::result);
      if (job.topic() != null) {
        TopicRun.plan(
                job.topic().topic(), job.topic().settings(), TopicQuery.of(result.result().plan()))
            .forEach(console::result);
      }
    } else {
      result.summary(writeFlags.options().name()).forEach(console::say);
    }
    file.write(result::toJson);
    if (!explain) {
      console.say("Done in " + engine.elapsed() + " on " + engine.runnerName() + ".");
    }
  }

  private boolean readsTopic() {
    boolean isTopic = inputs.stream().anyMatch(Topic::isNamedBy);
    if (isTopic && inputs.size() > 1) {
      throw new BadInputException("A topic must be the only --input.");
    }
    return isTopic;
  }

  private void refuseFileFlags() {
    for (String flag : givenFlagsOf("readFlags", "typingFlags")) {
      if (!flag.equals("--rejects")) {
        throw new BadInputException(flag + " is for files. A topic's records are read as JSON.");
      }
    }
    if (!keyFlags.looseness().isEmpty()) {
      throw new BadInputException("--looseKeys is for files. A topic's keys compare exactly.");
    }
    if (explain && report != null) {
      throw new BadInputException("--explain reads nothing from a topic, so it has no --report.");
    }
  }

  @Override
  final void launch(Engine engine, Console console) throws IOException {
    Job job = job();
    String rejects = readFlags.options().rejects();
    if (rejects != null && !(readsTopic() && Topic.isNamedBy(rejects))) {
      throw new BadInputException(
          "In a template, --rejects takes a topic, and needs one as input.");
    }
    new Launcher(engine, console).launch(job, 1);
  }

  @Override
  final boolean launchesWith(String flag) {
    return flag.equals("--rejects") || super.launchesWith(flag);
  }

  final Job job() {
    if (by.isEmpty()) {
      throw new BadInputException("--by needs a column.");
    }
    Grouping grouping =
        new Grouping(
            by,
            aggregates(),
            windowFlags.windows(),
            windowFlags.timestamp,
            windowFlags.timestampUnit);
    StreamSettings settings =
        streamFlags.settings(windowFlags.allowedLatenessMillis(), readFlags.rejects);
    Condition where = whereFlag.condition();
    Skew skew = hotKeyFlags.skew();
    Set<Looseness> looseness = keyFlags.looseness();
    Function<JobTables, Rows> rows;
    Subscription subscription = null;
    if (readsTopic()) {
      refuseFileFlags();
      Topic topic = Topic.parse(inputs.get(0));
      if (grouping.windows() == null) {
        throw new BadInputException(
            "A topic has no end, so it needs windows: add --window=10s or --sessionGap=5m.");
      }
      subscription = new Subscription(topic, settings, grouping.flags(skew.saltBy()));
      rows = tables -> Rows.subscribe(tables, topic, grouping.columns(skew.saltBy()), where);
    } else {
      streamFlags.refuseForFiles();
      ReadOptions options = readFlags.options().forNamedColumns();
      rows =
          tables ->
              typingFlags
                  .typed(typings -> Rows.read(tables, inputs, options, typings.apply("input")))
                  .where(where);
    }
    return new Job(
        tables -> rows.apply(tables).group(grouping, looseness, skew).toQuery(),
        writeFlags::options,
        streamFlags.kafkaConfig,
        null,
        subscription);
  }
}
