package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.aggregate.Aggregate;
import dev.unskew.pipelines.aggregate.BoundQuery;
import dev.unskew.pipelines.aggregate.FileAggregation;
import dev.unskew.pipelines.aggregate.HotKeyChoice;
import dev.unskew.pipelines.aggregate.Query;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.stream.SinkChoice;
import dev.unskew.pipelines.stream.StreamAggregation;
import dev.unskew.pipelines.stream.StreamSettings;
import dev.unskew.pipelines.stream.Topic;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.WriteOptions;
import dev.unskew.pipelines.table.base.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** What {@code count} and {@code aggregate} share, which is all but the aggregates. */
abstract class GroupingCommand extends PipelineCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "A file, folder or glob; or kafka://HOST:PORT/TOPIC, with JSON records.")
  String input = "";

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

  @Mixin WriteFlags writeFlags;
  @Mixin HotKeyFlags hotKeyFlags;
  @Mixin WindowFlags windowFlags;
  @Mixin StreamFlags streamFlags;
  @Mixin KeyFlags keyFlags;
  @Mixin ReadFlags readFlags;

  abstract List<Aggregate> aggregates();

  @Override
  final void run(Engine engine, Console console) throws IOException {
    Query query = query();
    long lateness = windowFlags.allowedLatenessMillis();
    ReportFile reportFile = ReportFile.json(report);
    if (!Topic.isNamedBy(input)) {
      runOnFiles(engine, console, query, reportFile);
      return;
    }
    refuseFileFlags();
    StreamAggregation stream =
        new StreamAggregation(
            engine, console, Topic.parse(input), query, streamFlags.settings(lateness));
    if (explain) {
      stream.explain(choiceFor(stream.query()));
    } else {
      String rejects = readFlags.options().rejects();
      stream.run(choiceFor(stream.query()), writeFlags.options(), rejects, reportFile);
    }
  }

  private void refuseFileFlags() {
    for (OptionSpec flag : Objects.requireNonNull(spec.mixins().get("readFlags")).options()) {
      String name = flag.longestName();
      if (!name.equals("--rejects") && spec.commandLine().getParseResult().hasMatchedOption(name)) {
        throw new BadInputException(name + " is for files. A topic's records are read as JSON.");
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
    Query query = query();
    WriteOptions output = writeFlags.options();
    String rejects = readFlags.options().rejects();
    if (rejects != null && !(Topic.isNamedBy(input) && Topic.isNamedBy(rejects))) {
      throw new BadInputException(
          "In a template, --rejects takes a topic, and needs one as input.");
    }
    if (Topic.isNamedBy(input)) {
      refuseFileFlags();
      StreamSettings settings = streamFlags.settings(windowFlags.allowedLatenessMillis());
      StreamAggregation stream =
          new StreamAggregation(engine, console, Topic.parse(input), query, settings);
      stream.launch(choiceFor(stream.query()), output, rejects);
      return;
    }
    streamFlags.refuseForFiles();
    InputTable table = InputTable.open(input, readFlags.options(), null);
    FileAggregation job = new FileAggregation(engine, console, table, query, keyFlags.looseness());
    job.launch(choiceFor(job.query()), sinks(job.query()).forTemplate(List.of(table)));
  }

  @Override
  final boolean launchesWith(String flag) {
    return flag.equals("--rejects") || super.launchesWith(flag);
  }

  final Query query() {
    if (by.isEmpty()) {
      throw new BadInputException("--by needs a column.");
    }
    return new Query(
        by,
        aggregates(),
        hotKeyFlags.saltBy,
        windowFlags.windows(),
        windowFlags.timestamp,
        windowFlags.timestampUnit);
  }

  private void runOnFiles(Engine engine, Console console, Query query, ReportFile reportFile)
      throws IOException {
    streamFlags.refuseForFiles();
    try (InputTable table =
        InputTable.open(input, readFlags.options(), engine.newScratchFolder())) {
      FileAggregation job =
          new FileAggregation(engine, console, table, query, keyFlags.looseness());
      HotKeyChoice choice = choiceFor(job.query());
      if (explain) {
        job.explain(choice, reportFile);
        return;
      }
      try (TableSink sink = sinks(job.query()).forFiles(List.of(table), engine, console)) {
        job.run(choice, sink, writeFlags.options().name(), reportFile);
      }
    }
  }

  private SinkChoice sinks(BoundQuery query) {
    return new SinkChoice(
        writeFlags.options(),
        query.output(),
        query.query().windows() != null,
        query.identifyingColumns(),
        streamFlags.kafkaConfig);
  }

  private HotKeyChoice choiceFor(BoundQuery query) {
    return new HotKeyChoice(
        hotKeyFlags.<byte[]>forLibrary(query.keys(), key -> key),
        hotKeyFlags.rule(),
        hotKeyFlags.candidates(query.keys()),
        hotKeyFlags.saltFactor());
  }
}
