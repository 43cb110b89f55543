package dev.unskew.pipelines.aggregate;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.unskew.pipelines.report.KeyText;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.run.Collected;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.base.Wording;
import dev.unskew.pipelines.table.keys.Looseness;
import dev.unskew.pipelines.table.keys.NearMisses;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.pipelines.table.write.JobCommit;
import dev.unskew.transforms.SaltedCombinePerKey;
import dev.unskew.transforms.detect.RecentKeys;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTagList;
import org.jspecify.annotations.Nullable;

/** Runs a query over a table, as one job, and says what it found. */
public final class FileAggregation {
  private static final int HOT_KEYS_SHOWN = 5;

  private final Engine engine;
  private final Console console;
  private final InputTable table;
  private final int[] columns;
  private final BoundQuery query;

  private record Outcome(LargestKeys sizes, List<KV<byte[], Long>> hotKeys, Routing routing) {}

  /** Refuses a query that does not fit the table. */
  public FileAggregation(
      Engine engine, Console console, InputTable table, Query query, Set<Looseness> looseness) {
    this.engine = engine;
    this.console = console;
    this.table = table;
    table.notes().forEach(console::say);
    int[] used = query.columnsIn(table);
    // A rejected row is kept whole.

    this.columns = table.keepsRejects() ? table.readableColumns() : used;

    this.query =
        new BoundQuery(
            query,
            table.schema().select(columns),
            table.name(),
            column -> table.textColumn(columns[column], console::say),
            looseness);
  }

  public BoundQuery query() {
    return query;
  }

  /** Finds the hot keys and prints the plan. It writes no table. */
  public void explain(HotKeyChoice choice, ReportFile report) throws IOException {
    Outcome outcome = runJob(choice, null);
    console.result(
        "%s has %s rows and %s keys."
            .formatted(
                table.name(),
                Wording.number(table.counts().read()),
                Wording.number(outcome.sizes().keys())));
    showHotKeys(outcome, choice.rule(), console::result);
    Routing.plan(query, choice, false).forEach(console::result);
    ObjectNode json = toJson(outcome, table.counts().read());
    report.write(() -> json);
  }

  public void run(HotKeyChoice choice, TableSink sink, String output, ReportFile report)
      throws IOException {
    Outcome outcome = runJob(choice, sink);
    long written = sink.commit();
    long read = table.counts().read();
    table.summary().forEach(console::say);
    long unusable = sink.rejectedLater();
    if (unusable > 0) {
      console.say(
          "%s rejected in all, of which %s for a value that is no number or time."
              .formatted(
                  Wording.number(table.counts().rejected() + unusable), Wording.number(unusable)));
    }
    console.say(
        "%s rows in, %s rows out to %s."
            .formatted(Wording.number(read), Wording.number(written), output));
    showHotKeys(outcome, choice.rule(), console::say);
    console.say(outcome.routing().describe());
    Routing.plan(query, choice, false).stream().skip(1).forEach(console::say);
    ObjectNode json = toJson(outcome, read);
    json.withObject("/rows")
        .put("rejected", table.counts().rejected() + unusable)
        .put("output", written);
    report.write(() -> json);
    console.say("Done in " + engine.elapsed() + " on " + engine.runnerName() + ".");
  }

  /** Starts a job that commits its own output, and does not wait for it. */
  public void launch(HotKeyChoice choice, JobCommit commit) throws IOException {
    Pipeline pipeline = engine.newPipeline();
    TableSink.committedByJob(JobValue.fixed(commit))
        .write(totals(pipeline, choice, null).apply("Make rows", new ResultRows(query)));
    engine.launch(pipeline);
  }

  private PCollection<KV<byte[], byte[]>> totals(
      Pipeline pipeline, HotKeyChoice choice, @Nullable TableSink sink) {
    return prepare(
            pipeline.apply("Read", Scan.read(JobValue.fixed(table.scan().select(columns)))), sink)
        .apply("Aggregate", new AggregateRows(query, choice));
  }

  private Outcome runJob(HotKeyChoice choice, @Nullable TableSink sink) throws IOException {
    Pipeline pipeline = engine.newPipeline();
    StreamingOptions mode = pipeline.getOptions().as(StreamingOptions.class);
    if (mode.isStreaming() && !engine.runsStreams()) {
      console.say(
          "On " + engine.runnerName() + ", files are read in batch mode; the result is the same.");
      mode.setStreaming(false);
    }
    PCollection<KV<byte[], byte[]>> totals = totals(pipeline, choice, sink);
    if (sink != null) {
      sink.write(totals.apply("Make rows", new ResultRows(query)));
    }
    Collected<LargestKeys> collected =
        engine.collect(
            "Keep sizes",
            rowsPerKey(totals)
                .apply(
                    "Find largest",
                    LargestKeys.among(choice.candidates(), NearMisses.groupSampler(query.keys()))));
    Routing routing =
        Routing.of(engine.run(pipeline, sink == null ? "Finding hot keys" : "Aggregating"));
    LargestKeys sizes = collected.get();
    NearMisses.warning(query.keys(), sizes.spellings()).ifPresent(console::warn);
    List<KV<byte[], Long>> hot = new ArrayList<>(sizes.largest());
    if (goesBySize(choice.rule())) {
      hot.removeIf(key -> !RecentKeys.exceeds(choice.rule(), key.getValue(), sizes.rows()));
    }
    return new Outcome(sizes, hot, routing);
  }

  private PCollection<Frame> prepare(PCollection<Frame> rows, @Nullable TableSink sink) {
    boolean rejects = table.keepsRejects();
    ParDo.SingleOutput<Frame, Frame> prepare = ParDo.of(new PrepareFn(query, rejects));
    if (!rejects) {
      return rows.apply("Prepare", prepare).setCoder(Frame.coder());
    }
    PCollectionTuple outputs =
        rows.apply(
            "Prepare",
            prepare.withOutputTags(PrepareFn.PREPARED, TupleTagList.of(PrepareFn.REJECTED)));
    PCollection<Frame> rejected = outputs.get(PrepareFn.REJECTED).setCoder(Frame.coder());
    if (sink != null) {
      sink.writeRejects(rejected);
    }
    return outputs.get(PrepareFn.PREPARED).setCoder(Frame.coder());
  }

  private PCollection<KV<byte[], Long>> rowsPerKey(PCollection<KV<byte[], byte[]>> totals) {
    PCollection<KV<byte[], Long>> sizes =
        totals
            .apply("Rows of each group", ParDo.of(new RowsFn()))
            .setCoder(KvCoder.of(ByteArrayCoder.of(), VarLongCoder.of()));
    return query.query().windows() == null
        ? sizes
        : sizes
            .apply("Across windows", Window.into(new GlobalWindows()))
            .apply("Rows of each key", SaltedCombinePerKey.of(Sum.ofLongs()));
  }

  private void showHotKeys(Outcome outcome, HotKeyRule rule, Consumer<String> out) {
    List<KV<byte[], Long>> hot = outcome.hotKeys();
    String count = hot.size() == LargestKeys.KEPT ? "at least " : "";
    out.accept(
        "Hot keys%s: %s"
            .formatted(
                goesBySize(rule) ? " (" + Routing.threshold(rule) + ")" : "",
                hot.isEmpty() ? "none" : count + Wording.number(hot.size())));
    for (KV<byte[], Long> key : hot.subList(0, Math.min(hot.size(), HOT_KEYS_SHOWN))) {
      out.accept(
          String.format(
              Locale.ROOT,
              "  %s: %,d rows (%.1f%%)",
              KeyText.describe(key.getKey(), query.keys().keySchema()),
              key.getValue(),
              100.0 * key.getValue() / outcome.sizes().rows()));
    }
  }

  private ObjectNode toJson(Outcome outcome, long rowsRead) {
    ObjectNode json = ReportFile.newJson();
    json.putObject("rows").put("input", rowsRead);
    json.put("keys", outcome.sizes().keys());
    TableSchema keySchema = query.keys().keySchema();
    ArrayNode hotKeys = json.putArray("hotKeys");
    for (KV<byte[], Long> key : outcome.hotKeys()) {
      hotKeys
          .addObject()
          .<ObjectNode>set("key", KeyText.toJson(key.getKey(), keySchema))
          .put("rows", key.getValue());
    }
    return outcome.routing().addTo(json);
  }

  private static boolean goesBySize(HotKeyRule rule) {
    return !(rule instanceof HotKeyRule.Named || rule instanceof HotKeyRule.All);
  }

  private static final class RowsFn extends DoFn<KV<byte[], byte[]>, KV<byte[], Long>> {
    @ProcessElement
    public void count(ProcessContext context) {
      long rows = new Totals(List.of()).absorb(context.element().getValue()).rows();
      context.output(KV.of(context.element().getKey(), rows));
    }
  }
}
