package dev.unskew.pipelines.stream;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.aggregate.AggregateRows;
import dev.unskew.pipelines.aggregate.BoundQuery;
import dev.unskew.pipelines.aggregate.HotKeyChoice;
import dev.unskew.pipelines.aggregate.Query;
import dev.unskew.pipelines.aggregate.ResultRows;
import dev.unskew.pipelines.aggregate.Routing;
import dev.unskew.pipelines.aggregate.TimeSpans;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.WriteOptions;
import dev.unskew.pipelines.table.base.Activity;
import dev.unskew.pipelines.table.base.AtExit;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.base.Wording;
import dev.unskew.pipelines.table.file.FolderLock;
import dev.unskew.pipelines.table.file.Storage;
import dev.unskew.pipelines.table.row.Frame;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.io.Read;
import org.apache.beam.sdk.metrics.Counter;
import org.apache.beam.sdk.metrics.Metrics;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTagList;
import org.jspecify.annotations.Nullable;

/**
 * Runs a query over a topic until it is stopped. Each window is written once, when it is complete.
 * Checkpoints know the steps by their names.
 */
public final class StreamAggregation {
  /** A pattern for the entries that a job keeps in its folder of checkpoints. */
  public static final String CHECKPOINT_ENTRIES = "unskew-(job\\.json|state)|" + FolderLock.ENTRIES;

  private static final String DEFAULT_CHECKPOINTS = "_checkpoints";

  private final Engine engine;
  private final Console console;
  private final Topic input;
  private final BoundQuery query;
  private final StreamSettings settings;

  public StreamAggregation(
      Engine engine, Console console, Topic input, Query query, StreamSettings settings) {
    if (query.windows() == null) {
      throw new BadInputException(
          "A topic has no end, so it needs windows: add --window=10s or --sessionGap=5m.");
    }
    this.engine = engine;
    this.console = console;
    this.input = input;
    this.query = BoundQuery.ofText(query);
    this.settings = settings;
  }

  public BoundQuery query() {
    return query;
  }

  /** Prints the plan. It contacts no broker, as a stream's hot keys are found while it runs. */
  public void explain(HotKeyChoice choice) {
    plan(choice).forEach(console::result);
  }

  public void run(
      HotKeyChoice choice, WriteOptions output, @Nullable String rejects, ReportFile report)
      throws IOException {
    refuseLoop(output, rejects);
    String lasting = checkpointFolder(output);
    Checkpoints checkpoints =
        new Checkpoints(
            lasting == null ? engine.newScratchFolder() : lasting,
            input,
            query.query(),
            null,
            output);
    Pipeline pipeline = newPipeline(checkpoints.stateFolder());
    try (LiveConsole live = LiveConsole.attach(console);
        TableSink outputs = sinks(output).forStream(rejects, checkpoints.resumes(), engine, live)) {
      addSteps(pipeline, choice, outputs, rejects, live);
      PipelineResult result;
      try (FolderLock lock = checkpoints.lock()) {
        outputs.begin();
        checkpoints.begin();
        plan(choice).forEach(console::say);
        console.say(describe(checkpoints, lasting != null));
        result = runUntilStopped(pipeline, lasting != null && engine.resumesStreams());
        lock.check();
        outputs.commit();
        checkpoints.remove();
      }
      if (settings.checkpointDir() == null) {
        Storage.deleteIfEmpty(checkpoints.folder());
      }
      summarize(result, report);
    }
  }

  /** A stream usually ends by a signal, which skips every {@code finally}. */
  private PipelineResult runUntilStopped(Pipeline pipeline, boolean resumable) throws IOException {
    Closeable farewell =
        () ->
            console.say(
                "Stopped after %s. Open windows were not written%s."
                    .formatted(engine.elapsed(), resumable ? "; the same command resumes" : ""));
    AtExit.open(() -> farewell);
    try {
      return engine.run(pipeline, "Streaming");
    } finally {
      AtExit.forget(farewell);
    }
  }

  /** Starts the job on a runner that keeps its state by itself, and does not wait for it. */
  public void launch(HotKeyChoice choice, WriteOptions output, @Nullable String rejects)
      throws IOException {
    refuseLoop(output, rejects);
    if (output.isStandardOutput()) {
      throw new BadInputException("A template cannot write to '-'. Name a folder or a topic.");
    }
    Pipeline pipeline = newPipeline(null);
    try (LiveConsole live = LiveConsole.attach(console);
        TableSink outputs = sinks(output).forStream(rejects, false, engine, live)) {
      addSteps(pipeline, choice, outputs, rejects, live);
      outputs.begin();
      engine.launch(pipeline);
    }
  }

  private SinkChoice sinks(WriteOptions output) {
    return new SinkChoice(
        output, query.output(), true, query.identifyingColumns(), settings.kafkaConfig());
  }

  private void refuseLoop(WriteOptions output, @Nullable String rejects) {
    if (input.toString().equals(output.output()) || input.toString().equals(rejects)) {
      throw new BadInputException("The job would read what it writes to " + input + ".");
    }
  }

  /** Adds every step, which makes every check and changes nothing. */
  private void addSteps(
      Pipeline pipeline,
      HotKeyChoice choice,
      TableSink outputs,
      @Nullable String rejects,
      LiveConsole live)
      throws IOException {
    PCollectionTuple records = read(pipeline, live);
    outputs.write(aggregate(records.get(SplitFn.ROWS), choice));
    if (rejects != null) {
      outputs.writeRejects(records.get(SplitFn.REJECTED));
    }
    int partitions = KafkaClients.of(input, settings.kafkaConfig()).countPartitions();
    pipeline.getOptions().as(StreamOptions.class).setStreamPartitions(partitions);
  }

  private @Nullable String checkpointFolder(WriteOptions output) {
    if (settings.checkpointDir() != null) {
      return settings.checkpointDir();
    }
    return output.isFolder() && !Storage.isRemote(output.output())
        ? Storage.child(output.output(), DEFAULT_CHECKPOINTS)
        : null;
  }

  private Pipeline newPipeline(@Nullable String stateFolder) {
    Pipeline pipeline = engine.newStreamPipeline();
    StreamOptions options = pipeline.getOptions().as(StreamOptions.class);
    options.setStreamStateFolder(stateFolder);
    options.setStreamKafkaConfig(KafkaClients.of(input, settings.kafkaConfig()).configFile());
    options.setStreamLatenessMillis(settings.allowedLatenessMillis());
    options.setStreamIdleMillis(settings.idleTimeoutMillis());
    options.setStreamStopsAtEnd(settings.stopAtEnd());
    return pipeline;
  }

  private PCollectionTuple read(Pipeline pipeline, LiveConsole live) {
    PCollectionTuple records =
        pipeline
            .apply("Read", Read.from(new TopicSource(input, query.query(), null)))
            .apply(
                SplitFn.STEP,
                ParDo.of(new SplitFn(live))
                    .withOutputTags(SplitFn.ROWS, TupleTagList.of(SplitFn.REJECTED)));
    records.get(SplitFn.ROWS).setCoder(Frame.coder());
    records.get(SplitFn.REJECTED).setCoder(Frame.coder());
    return records;
  }

  private PCollection<Frame> aggregate(PCollection<Frame> rows, HotKeyChoice choice) {
    return rows.apply("Aggregate", new AggregateRows(query, choice))
        .apply("Make rows", new ResultRows(query))
        .apply(CountResultsFn.STEP, ParDo.of(new CountResultsFn()))
        .setCoder(Frame.coder());
  }

  private List<String> plan(HotKeyChoice choice) {
    String timestamp = query.query().timestamp();
    List<String> lines = new ArrayList<>();
    lines.add(
        "%s, in %s, %s."
            .formatted(
                input,
                query.query().windows(),
                timestamp == null
                    ? "by the time of reading"
                    : "by '%s', with %s allowed for late records"
                        .formatted(timestamp, TimeSpans.format(settings.allowedLatenessMillis()))));
    lines.addAll(Routing.plan(query, choice, true));
    return lines;
  }

  private String describe(Checkpoints checkpoints, boolean lasting) {
    if (!engine.resumesStreams()) {
      return "This runner keeps no checkpoints: a stopped job starts again at the first record.";
    }
    if (!lasting) {
      return "Checkpoints last only while this command runs. To resume after a stop, set --checkpointDir.";
    }
    return checkpoints.resumes()
        ? "Resuming from the last checkpoint in " + checkpoints.folder() + "."
        : "Checkpoints go to " + checkpoints.folder() + "; after a stop, the same command resumes.";
  }

  private void summarize(PipelineResult result, ReportFile report) throws IOException {
    long read = Routing.sum(result, SplitFn.STEP, SplitFn.READ);
    long malformed = Routing.sum(result, SplitFn.STEP, SplitFn.MALFORMED);
    long late = Routing.sum(result, SplitFn.STEP, SplitFn.LATE);
    long written = Routing.sum(result, CountResultsFn.STEP, CountResultsFn.RESULTS);
    Routing routing = Routing.of(result);
    console.say(
        "%s records in (%s malformed, %s too late), %s rows out."
            .formatted(
                Wording.number(read),
                Wording.number(malformed),
                Wording.number(late),
                Wording.number(written)));
    console.say(routing.describe());
    ObjectNode json = ReportFile.newJson();
    json.putObject("rows")
        .put("input", read)
        .put("rejected", malformed + late)
        .put("malformed", malformed)
        .put("late", late)
        .put("output", written);
    report.write(() -> routing.addTo(json));
    console.say("Done in " + engine.elapsed() + " on " + engine.runnerName() + ".");
  }

  private static final class CountResultsFn extends DoFn<Frame, Frame> {
    static final String STEP = "Count results";
    static final String RESULTS = "resultRows";

    private final Counter results = Metrics.counter("unskew", RESULTS);

    @ProcessElement
    public void count(ProcessContext context) {
      results.inc(context.element().rowCount());
      Activity.ROWS_WRITTEN.add(context.element().rowCount());
      context.output(context.element());
    }
  }
}
