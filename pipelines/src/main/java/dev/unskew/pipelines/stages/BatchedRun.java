package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Counters;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.JoinCounts;
import dev.unskew.pipelines.stream.Topic;
import dev.unskew.query.operators.join.JoinMethod;
import dev.unskew.query.operators.join.JoinOperator;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.FileSink;
import dev.unskew.tables.InputTable;
import dev.unskew.tables.Parts;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.WriteOptions;
import dev.unskew.tables.read.ReadOptions;
import dev.unskew.tables.storage.Collected;
import dev.unskew.tables.storage.Place;
import dev.unskew.tables.storage.Storage;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.MapKeys;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PBegin;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/**
 * Runs a plan's batches as one pipeline each, recording every finished one. The first pipeline
 * joins the other keys and sets the hot rows aside. The rest of the job then reads the batches as a
 * table.
 */
final class BatchedRun implements Closeable {
  private final Join join;
  private final JoinOperator operator;
  private final BatchFolder folder;

  /** The rows of batched keys, in files that are named by batch and side. */
  private final BlockFiles hotRows;

  private final Engine engine;
  private final Supplier<Stage> stages;
  private @Nullable Manifest manifest;

  /** Takes the folder that the user named for batches, or null. */
  BatchedRun(
      Join join,
      JoinOperator operator,
      WriteOptions output,
      @Nullable String given,
      Engine engine,
      Supplier<Stage> stages)
      throws IOException {
    this.join = join;
    this.operator = operator;
    this.engine = engine;
    this.stages = stages;
    folder =
        new BatchFolder(
            given != null ? given : defaultFolder(output, engine),
            given != null,
            join.spec().number(),
            new BatchFolder.Identity(
                tablesOf(join.left()),
                tablesOf(join.right()),
                fingerprint(join),
                releasedFingerprint(join)));
    hotRows = new BlockFiles(folder.hotRows());
  }

  /** The plan of the batches that an earlier run of this join left, if one did. */
  Optional<Plan> resume(Console console) throws IOException {
    manifest = folder.unfinished().orElse(null);
    if (manifest == null) {
      return Optional.empty();
    }
    Plan plan = manifest.decodePlan();
    int finished = 0;
    for (int batch = 1; batch <= plan.batches(); batch++) {
      finished += isFinished(batch) ? 1 : 0;
    }
    console.say(
        "Resuming from %s: %d of %d batches are done.".formatted(folder, finished, plan.batches()));
    return Optional.of(plan);
  }

  /** Runs what is not yet done, and gives the join's rows. */
  Known.Stored run(Plan plan) throws IOException {
    if (manifest == null) {
      manifest = folder.start(plan);
    }
    if (!isFinished(Route.UNBATCHED) || !hotRows.areWhole(manifest().hotRowFiles())) {
      joinOtherKeys(plan);
    }
    for (int batch = 1; batch <= plan.batches(); batch++) {
      if (!isFinished(batch)) {
        joinBatch(plan, batch);
      }
    }
    InputTable batches =
        InputTable.open(
            IntStream.rangeClosed(0, plan.batches()).mapToObj(folder::batch).toList(),
            ReadOptions.DEFAULTS,
            engine.newScratchFolder());
    return stage ->
        stage.readOwn(
            batches.scan(),
            result -> {
              long rows = batches.counts().read();
              long written = counts().outputRows();
              folder.refuseIf(
                  rows != written, "its batches hold " + rows + " rows, not " + written);
            });
  }

  /** Joins the keys that need no batches, and sets the rows of the others aside. */
  private void joinOtherKeys(Plan plan) throws IOException {
    Stage stage = stages.get();
    HotKeyRule rule = operator.settings().rule();
    List<PCollection<KV<String, byte[]>>> hot = new ArrayList<>();
    JoinMethod method =
        JoinMethod.onEngine(
            JobValue.fixed(operator),
            (left, right) -> {
              hot.add(hotRowsOf(Side.LEFT, left, plan));
              hot.add(hotRowsOf(Side.RIGHT, right, plan));
              return operator.engine(left, right).exceptBatches(plan, rule);
            });
    Parts rows = method.apply(join.name(), stage.rows(join.left()), () -> stage.rows(join.right()));
    Collected<List<String>> files =
        engine.collect(
            "Keep file names",
            hotRows.write(
                "Set aside", PCollectionList.of(hot).apply("Both sides", Flatten.pCollections())));
    stage.keep(List.of());
    JoinCounts counts =
        write(Route.UNBATCHED, stage, rows, "Joining the keys that need no batches", 0);
    record(manifest().withHotRowFiles(files.get()).withFinished(Route.UNBATCHED, counts));
  }

  private PCollection<KV<String, byte[]>> hotRowsOf(Side side, BlockJoin.Rows rows, Plan plan) {
    return rows.batched("Select hot " + side.label(), plan, operator.settings().rule())
        .apply(
            "Name " + side.label(),
            MapKeys.into(TypeDescriptors.strings()).via((Integer batch) -> prefix(batch, side)))
        .setCoder(KvCoder.of(StringUtf8Coder.of(), ByteArrayCoder.of()));
  }

  private void joinBatch(Plan plan, int batch) throws IOException {
    Stage stage = stages.get();
    Pipeline pipeline = stage.pipeline();
    Function<Side, BlockJoin.Rows> read =
        side ->
            BlockJoin.Rows.ofBytes(
                "Blocks of " + side.label(),
                hotRows.read(
                    "Read " + side.label(),
                    pipeline,
                    manifest().hotRowFiles(),
                    prefix(batch, side)));
    PCollection<Frame> rows =
        pipeline.apply(
            join.name(),
            PTransform.compose(
                (PBegin begin) ->
                    JoinOperator.assemble(
                        JobValue.fixed(operator),
                        operator
                            .engine(read.apply(Side.LEFT), read.apply(Side.RIGHT))
                            .byShuffle(plan, operator.settings().rule()))));
    long expected =
        plan.hotKeys().stream()
            .filter(key -> key.route().batch() == batch)
            .mapToLong(KeyPlan::outputRows)
            .sum();
    String phase = "Joining batch " + batch + " of " + plan.batches();
    record(manifest().withFinished(batch, write(batch, stage, Parts.of(rows), phase, expected)));
  }

  JoinCounts counts() {
    return manifest().finished().values().stream().reduce(JoinCounts.ZERO, JoinCounts::plus);
  }

  /** Call once the job's output is committed. */
  void remove() throws IOException {
    if (manifest != null) {
      folder.remove(manifest.decodePlan().batches());
    }
  }

  @Override
  public void close() throws IOException {
    folder.close();
  }

  private boolean isFinished(int batch) throws IOException {
    return manifest().finished().containsKey(batch) && FileSink.isCommitted(folder.batch(batch));
  }

  private JoinCounts write(int batch, Stage stage, Parts rows, String phase, long expectedRows)
      throws IOException {
    try (TableSink output = FileSink.parquetFolder(folder.batch(batch), join.schema())) {
      output.write(rows);
      PipelineResult result = stage.run(phase, expectedRows);
      folder.checkLock();
      return JoinCounts.of(new Counters(result, join.name())).withOutputRows(output.commit());
    }
  }

  private void record(Manifest updated) throws IOException {
    folder.save(updated);
    manifest = updated;
  }

  private Manifest manifest() {
    return requireNonNull(manifest);
  }

  private static String prefix(int batch, Side side) {
    return batch + "-" + side.label() + "-";
  }

  private static String tablesOf(Node side) {
    return Nodes.all(side, TableScan.class).stream()
        .map(scan -> scan.source().fingerprint())
        .collect(joining(","));
  }

  private static String fingerprint(Join join) {
    return join.fingerprint()
        + Nodes.all(join, TableScan.class).stream()
            .map(scan -> scan.source().valueOptions())
            .toList();
  }

  /**
   * For a join of two whole tables, releases stored a shorter fingerprint, which leaves out {@code
   * --decimalMark}.
   */
  private static String releasedFingerprint(Join join) {
    return join.inputs().stream().allMatch(TableScan.class::isInstance)
            && join.columns().equals(join.shown())
        ? join.identity()
        : fingerprint(join);
  }

  /**
   * Batches go next to the output. A path that ends in {@code .} or {@code ..} is resolved first,
   * or they would land inside it.
   */
  private static String defaultFolder(WriteOptions output, Engine engine) throws IOException {
    if (output.isStandardOutput() || Topic.isNamedBy(output.output())) {
      return engine.newScratchFolder();
    }
    String path = Storage.absolute(output.output());
    if (path.matches("(?s).*/\\.\\.?/*")) {
      Place place = Place.of(path);
      path = place.store() + "/" + String.join("/", place.names());
    }
    return path.replaceFirst("([^/]+)/*$", ".$1.batches");
  }
}
