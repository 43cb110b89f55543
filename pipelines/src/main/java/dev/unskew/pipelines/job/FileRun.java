package dev.unskew.pipelines.job;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.aggregate.GroupSizes;
import dev.unskew.pipelines.aggregate.Routing;
import dev.unskew.pipelines.join.JoinCounts;
import dev.unskew.pipelines.join.JoinResult;
import dev.unskew.pipelines.join.Survey;
import dev.unskew.pipelines.run.Collected;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Counters;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.Progress;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Side;
import java.io.Closeable;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.options.StreamingOptions;
import org.jspecify.annotations.Nullable;

/**
 * Runs a job over files while its launcher waits, so that each join's plan is known before the
 * graph is made, and the graph holds only the branches that the plan needs.
 *
 * <p>Joins are planned in turn, each from the rows that reach it. A join whose right side suits a
 * broadcast whatever the left needs no pass of its own: its left is surveyed as the job runs.
 */
final class FileRun implements BatchedRun.Pipelines, Closeable {
  /** Streaming this much through a sketch here takes less time than starting a pipeline. */
  private static final long SMALL_BYTES = 8 << 20;

  private static final int ASSUMED_COMPRESSION = 8;

  private final Step root;
  private final List<Step.Join> joins;
  private final JobTables tables;
  private final Engine engine;
  private final Console console;
  private final JobCompiler.Known known;
  private final Map<Input, Survey> surveys = new HashMap<>();
  private final Map<Integer, JoinResult> results = new HashMap<>();
  private final Map<Integer, JoinCounts> counts = new HashMap<>();
  private final Map<Integer, BatchedRun> batched = new TreeMap<>(Comparator.reverseOrder());
  private final SortedSet<Integer> tablesRead = new TreeSet<>();

  /** One side of the join with this number. */
  private record Input(int join, Side side) {}

  FileRun(Step root, JobTables tables, Engine engine, Console console) {
    this.root = root;
    this.joins = root.all(Step.Join.class);
    this.tables = tables;
    this.engine = engine;
    this.console = console;
    this.known =
        new JobCompiler.Known(new HashMap<>(), new HashMap<>(), tables.keepRejects(), 1, null);
  }

  /** Plans every join, and finds the hot keys of a job that only groups. It writes nothing. */
  JobResult explain() throws IOException {
    for (Step.Join join : joins) {
      plan(join);
    }
    JobCompiler compiler = newCompiler();
    Step.Group group = joins.isEmpty() ? group() : null;
    Collected<GroupSizes> sizes =
        group == null ? null : engine.collect("Keep sizes", compiler.sizes(group));
    PipelineResult result =
        sizes == null && unsurveyed(joins.size()).isEmpty()
            ? null
            : surveyAndRun(compiler, joins.size(), "Finding hot keys");
    return conclude(result == null || sizes == null ? null : groups(result, sizes), 0, null);
  }

  JobResult run(Job.Write job, TableSink sink) throws IOException {
    for (Step.Join join : joins) {
      BatchedRun batches = new BatchedRun(join, job, tables, engine, this);
      batched.put(join.number(), batches);
      Plan plan = batches.resume(console).orElse(null);
      if (plan == null) {
        plan = plan(join);
      } else {
        results.put(
            join.number(), new JoinResult(join.join().fixedValue(), plan, null, null, null));
      }
      if (plan.batches() > 0) {
        Scan rows = batches.run(plan);
        known.batches().put(join.number(), rows);
        counts.put(join.number(), batches.counts());
      }
    }
    JobCompiler compiler = newCompiler();
    compiler.write(root, sink);
    Step.Group group = group();
    Collected<GroupSizes> sizes =
        group == null ? null : engine.collect("Keep sizes", compiler.sizes(group));
    String phase =
        joins.isEmpty()
            ? "Aggregating"
            : known.batches().containsKey(joins.size()) ? "Writing the output" : "Joining";
    PipelineResult result = surveyAndRun(compiler, joins.size(), phase);
    JobResult.Groups groups = sizes == null ? null : groups(result, sizes);
    long written = sink.commit();
    for (BatchedRun batches : batched.values()) {
      batches.remove();
    }
    if (root instanceof Step.Join last && !known.batches().containsKey(last.number())) {
      counts.put(last.number(), JoinCounts.of(new Counters(result, last.name()), written));
    }
    return conclude(groups, sink.rejectedLater(), written);
  }

  @Override
  public JobCompiler newCompiler() {
    Pipeline pipeline = engine.newPipeline();
    StreamingOptions mode = pipeline.getOptions().as(StreamingOptions.class);
    if (mode.isStreaming() && !engine.runsStreams()) {
      console.say(
          "On " + engine.runnerName() + ", files are read in batch mode; the result is the same.");
      mode.setStreaming(false);
    }
    return new JobCompiler(pipeline, known);
  }

  @Override
  public PipelineResult run(JobCompiler compiler, String phase) throws IOException {
    List<Step.Join> running =
        joins.stream()
            .filter(join -> compiler.has(join) && !known.batches().containsKey(join.number()))
            .toList();
    long rows = 0;
    long latest = 0;
    for (Step.Join join : running) {
      // A join that has not been surveyed is taken to give as many rows as the one before it.
      JoinResult planned = results.get(join.number());
      latest = planned == null ? latest : planned.plan().forecast().outputRows();
      rows += latest;
    }
    PipelineResult result =
        engine.run(compiler.pipeline(), phase, new Progress.Goal(compiler.bytesToRead(), rows));
    root.all(Step.Read.class).stream()
        .filter(compiler::has)
        .forEach(read -> tablesRead.add(read.number()));
    for (Step.Join join : joins) {
      if (running.contains(join)) {
        counts.put(join.number(), JoinCounts.of(new Counters(result, join.name()), null));
      } else if (compiler.has(join) && known.batches().containsKey(join.number())) {
        requireNonNull(batched.get(join.number())).checkRead();
      }
    }
    return result;
  }

  @Override
  public void close() throws IOException {
    for (BatchedRun batches : batched.values()) {
      batches.close();
    }
  }

  private Plan plan(Step.Join join) throws IOException {
    surveyIfSmall(join, Side.LEFT);
    for (Step.Join later : joins.subList(join.number() - 1, joins.size())) {
      surveyIfSmall(later, Side.RIGHT);
    }
    Survey right = surveys.get(new Input(join.number(), Side.RIGHT));
    Optional<Plan> broadcast =
        right == null || surveys.containsKey(new Input(join.number(), Side.LEFT))
            ? Optional.empty()
            : BlockJoin.planForAnyLeft(right.statistics(), join.join().fixedValue().settings());
    if (broadcast.isEmpty()
        && unsurveyed(join.number()).stream().anyMatch(input -> input.join() == join.number())) {
      surveyAndRun(
          newCompiler(),
          join.number(),
          "Finding hot keys" + (join.number() == 1 ? "" : " of join " + join.number()));
    }
    Plan plan = broadcast.orElseGet(() -> result(join).plan());
    known.plans().put(join.number(), plan);
    return plan;
  }

  private void surveyIfSmall(Step.Join join, Side side) throws IOException {
    Step input = join.input(side);
    Selection selection = input instanceof Step.Select select ? select.selection() : null;
    if ((selection == null ? input : input.inputs().get(0)) instanceof Step.Read read
        && !surveys.containsKey(new Input(join.number(), side))) {
      Scan scan = read.scan().fixedValue();
      if (scan.storedBytes() * (scan.isCompressed() ? ASSUMED_COMPRESSION : 1) <= SMALL_BYTES) {
        Survey survey = new Survey(join.join().fixedValue(), side);
        scan.forEach(
            frame ->
                survey.add(
                    selection == null
                        ? frame
                        : selection.apply(
                            frame, known.keepsRejects() ? new FrameBuilder() : null)));
        surveys.put(new Input(join.number(), side), survey);
        tablesRead.add(read.number());
      }
    }
  }

  /** The left sides up to a join, and every right side, as those cost no pipeline of their own. */
  private List<Input> unsurveyed(int lastJoin) {
    return joins.stream()
        .filter(join -> !results.containsKey(join.number()))
        .flatMap(join -> Stream.of(Side.values()).map(side -> new Input(join.number(), side)))
        .filter(
            input ->
                !surveys.containsKey(input)
                    && (input.side() == Side.RIGHT || input.join() <= lastJoin))
        .toList();
  }

  private PipelineResult surveyAndRun(JobCompiler compiler, int lastJoin, String phase)
      throws IOException {
    Map<Input, Collected<Survey>> collected = new HashMap<>();
    for (Input input : unsurveyed(lastJoin)) {
      collected.put(
          input,
          engine.collect(
              "Keep " + input.side().label() + " survey " + input.join(),
              compiler.survey(joins.get(input.join() - 1), input.side())));
    }
    PipelineResult result = run(compiler, phase);
    for (Map.Entry<Input, Collected<Survey>> survey : collected.entrySet()) {
      surveys.put(survey.getKey(), survey.getValue().get());
    }
    return result;
  }

  /** Plans a join from its surveys, once, and warns of what is probably not meant. */
  private JoinResult result(Step.Join join) {
    return results.computeIfAbsent(
        join.number(),
        number -> {
          JoinResult result =
              JoinResult.planned(
                  join.join().fixedValue(),
                  requireNonNull(surveys.get(new Input(number, Side.LEFT))),
                  requireNonNull(surveys.get(new Input(number, Side.RIGHT))));
          result.warnings().forEach(console::warn);
          return result;
        });
  }

  private Step.@Nullable Group group() {
    return root.all(Step.Group.class).stream().findFirst().orElse(null);
  }

  private JobResult.Groups groups(PipelineResult result, Collected<GroupSizes> collected)
      throws IOException {
    GroupSizes sizes = collected.get();
    sizes.nearMisses().ifPresent(console::warn);
    return new JobResult.Groups(
        requireNonNull(group()).grouping().fixedValue(), Routing.of(result), sizes);
  }

  private JobResult conclude(
      JobResult.@Nullable Groups groups, long unusable, @Nullable Long written) throws IOException {
    List<JoinResult> joined =
        joins.stream()
            .map(
                join -> result(join).withCounts(written == null ? null : counts.get(join.number())))
            .toList();
    long read = 0;
    long malformed = 0;
    for (int number : tablesRead) {
      InputTable table = tables.all().get(number - 1);
      table.summary().forEach(console::say);
      InputTable.Counts rows = table.counts();
      read += number == 1 ? rows.read() : 0;
      malformed += rows.rejected();
    }
    return new JobResult(
        root, joined, groups, new JobResult.Rows(read, malformed, unusable, written));
  }
}
