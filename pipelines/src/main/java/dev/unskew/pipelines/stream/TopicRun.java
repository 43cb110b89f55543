package dev.unskew.pipelines.stream;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.aggregate.Totals;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Counters;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.GroupingText;
import dev.unskew.pipelines.run.RowCounts;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.operators.GroupOperator;
import dev.unskew.query.plan.TimeSpans;
import dev.unskew.tables.Parts;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.WriteOptions;
import dev.unskew.tables.base.Activity;
import dev.unskew.tables.base.AtExit;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.lock.FolderLock;
import dev.unskew.tables.storage.Storage;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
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
 * The source, the sink and the checkpoint folder of a job that reads a topic. Each window is
 * written once, when it is complete. Checkpoints know the steps by their names.
 */
public final class TopicRun implements TableSink {
  /** A pattern for the entries that a job keeps in its folder of checkpoints. */
  public static final String CHECKPOINT_ENTRIES = "unskew-(job\\.json|state)|" + FolderLock.ENTRIES;

  private static final String DEFAULT_CHECKPOINTS = "_checkpoints";

  private final Engine engine;
  private final Console console;
  private final Topic input;
  private final TopicQuery query;
  private final StreamSettings settings;
  private final @Nullable String lastingFolder;
  private final @Nullable Checkpoints checkpoints;
  private final Pipeline pipeline;
  private final LiveConsole live;
  private final TableSink sink;

  private @Nullable FolderLock lock;
  private @Nullable Closeable farewell;

  /**
   * Makes every check, and changes nothing.
   *
   * @param waits false for a runner that keeps the job's state by itself
   */
  public TopicRun(
      Subscription subscription,
      TopicQuery query,
      SinkChoice sinks,
      boolean waits,
      Engine engine,
      Console console)
      throws IOException {
    this.engine = engine;
    this.console = console;
    this.input = subscription.topic();
    this.query = query;
    this.settings = subscription.settings();
    WriteOptions output = sinks.output();
    if (input.toString().equals(output.output()) || input.toString().equals(settings.rejects())) {
      throw new BadInputException("The job would read what it writes to " + input + ".");
    }
    if (!waits && output.isStandardOutput()) {
      throw new BadInputException("A template cannot write to '-'. Name a folder or a topic.");
    }
    lastingFolder = checkpointFolder(settings, output);
    String folder = !waits || lastingFolder != null ? lastingFolder : engine.newStateFolder();
    pipeline = newPipeline(waits ? Checkpoints.stateFolderIn(requireNonNull(folder)) : null);
    engine.checkStream(pipeline);
    checkpoints =
        waits
            ? new Checkpoints(requireNonNull(folder), subscription, query.condition(), output)
            : null;
    boolean resumes = checkpoints != null && checkpoints.resumes();
    live = LiveConsole.attach(console);
    try {
      sink = new StreamSink(sinks, settings.rejects(), resumes, engine, live);
      KafkaClients clients = KafkaClients.of(input, settings.kafkaConfig());
      pipeline.getOptions().as(StreamOptions.class).setStreamPartitions(clients.countPartitions());
      if (!resumes) {
        TopicCheck.run(clients, new RecordSorter(input, query, 0), settings.stopAtEnd());
      }
    } catch (IOException | RuntimeException e) {
      live.close();
      throw e;
    }
  }

  /** What a stream did until it ended. */
  public static RowCounts countsOf(PipelineResult result) {
    Counters records = new Counters(result, SplitFn.STEP);
    return new RowCounts(
        records.sum(SplitFn.READ),
        records.sum(SplitFn.MALFORMED),
        records.sum(SplitFn.LATE),
        new Counters(result, CountResultsFn.STEP).sum(CountResultsFn.RESULTS));
  }

  public Pipeline pipeline() {
    return pipeline;
  }

  /** The rows of the grouping. The records that it cannot use go to the consumer. */
  public PCollection<Frame> groups(Consumer<PCollection<Frame>> rejected) {
    PCollectionTuple records =
        pipeline
            .apply("Read", Read.from(new TopicSource(input, 0, 1)))
            .apply(
                SplitFn.STEP,
                ParDo.of(new SplitFn(live))
                    .withOutputTags(SplitFn.ROWS, TupleTagList.of(SplitFn.REJECTED)));
    rejected.accept(records.get(SplitFn.REJECTED).setCoder(Frame.coder()));
    return new GroupOperator(query.grouping())
        .ofTopic(records.get(SplitFn.ROWS).setCoder(Frame.coder()), Totals.coder());
  }

  @Override
  public void write(Parts rows) {
    sink.write(
        Parts.of(
            rows.merged("Merge for writing")
                .apply(CountResultsFn.STEP, ParDo.of(new CountResultsFn()))
                .setCoder(Frame.coder())));
  }

  @Override
  public void writeRejects(PCollection<Frame> rejected) {
    sink.writeRejects(rejected);
  }

  /** If the launcher waits, it takes the checkpoints' lock and says what it will do. */
  @Override
  public void begin() throws IOException {
    lock = checkpoints == null ? null : checkpoints.lock();
    sink.begin();
    if (checkpoints == null) {
      return;
    }
    checkpoints.begin();
    plan(input, settings, query).forEach(console::say);
    console.say(describe(checkpoints, lastingFolder != null));
    // A stream usually ends by a signal, which skips every finally.
    Closeable words = this::sayStopped;
    farewell = AtExit.open(() -> words);
  }

  @Override
  public long commit() throws IOException {
    Checkpoints kept = requireNonNull(checkpoints);
    try (FolderLock held = requireNonNull(lock)) {
      lock = null;
      held.check();
      sink.commit();
      kept.remove();
    }
    if (settings.checkpointDir() == null) {
      Storage.deleteIfEmpty(kept.folder());
    }
    return UNCOUNTED;
  }

  @Override
  public void close() throws IOException {
    if (farewell != null) {
      AtExit.forget(farewell);
    }
    try (live;
        sink;
        FolderLock unused = lock) {
      lock = null;
    }
  }

  private void sayStopped() {
    if (!engine.leftJobRunning()) {
      boolean resumable = lastingFolder != null && engine.resumesStreams();
      console.say(
          "Stopped after %s. Open windows were not written%s."
              .formatted(engine.elapsed(), resumable ? "; the same command resumes" : ""));
    }
  }

  private static @Nullable String checkpointFolder(StreamSettings settings, WriteOptions output) {
    if (settings.checkpointDir() != null) {
      return settings.checkpointDir();
    }
    return output.isFolder() && !Storage.isRemote(output.output())
        ? Storage.child(output.output(), DEFAULT_CHECKPOINTS)
        : null;
  }

  private Pipeline newPipeline(@Nullable String stateFolder) {
    // The job is named after its state folder, so that a cluster can tell whether it is running
    // already.
    Pipeline stream =
        stateFolder == null
            ? engine.newStreamPipeline()
            : engine.newStreamPipeline(
                "--jobName=%s%x"
                    .formatted(StreamOptions.JOB_PREFIX, Bytes.hash(stateFolder.getBytes(UTF_8))));
    StreamOptions options = stream.getOptions().as(StreamOptions.class);
    options.setStreamStateFolder(stateFolder);
    options.setStreamAwaitsCheckpoints(stateFolder != null && engine.resumesStreams());
    options.setStreamKafkaConfig(KafkaClients.of(input, settings.kafkaConfig()).configFile());
    options.setStreamQuery(query.toText());
    options.setStreamLatenessMillis(settings.allowedLatenessMillis());
    options.setStreamIdleMillis(settings.idleTimeoutMillis());
    options.setStreamStopsAtEnd(settings.stopAtEnd());
    return stream;
  }

  /** What will be done, and why. */
  public static List<String> plan(Topic input, StreamSettings settings, TopicQuery query) {
    Symbol timestamp = query.timestamp();
    List<String> lines = new ArrayList<>();
    lines.add(
        "%s, in %s, %s."
            .formatted(
                input,
                query.windows(),
                timestamp == null
                    ? "by the time of reading"
                    : "by '%s', with %s allowed for late records"
                        .formatted(
                            timestamp.name(), TimeSpans.format(settings.allowedLatenessMillis()))));
    lines.addAll(GroupingText.plan(query.grouping(), true));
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
