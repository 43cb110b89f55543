package dev.unskew.pipelines.job;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.aggregate.GroupSizes;
import dev.unskew.pipelines.aggregate.Routing;
import dev.unskew.pipelines.join.JoinCounts;
import dev.unskew.pipelines.join.JoinResult;
import dev.unskew.pipelines.join.Survey;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Counters;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.Progress;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.file.Collected;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Side;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
  private final List<JoinRun> joins;
  private final JobTables tables;
  private final Engine engine;
  private final Console console;
  private final JobCompiler.Known known;
  private final Set<InputTable> tablesRead = new HashSet<>();

  /** What is known so far of one join. */
  private static final class JoinRun {
    final Step.Join step;
    final Map<Side, Survey> surveys = new EnumMap<>(Side.class);
    @Nullable JoinResult result;
    @Nullable JoinCounts counts;
    @Nullable BatchedRun batches;

    JoinRun(Step.Join step) {
      this.step = step;
    }

    boolean lacks(Side side) {
      return result == null && !surveys.containsKey(side);
    }
  }

  FileRun(Step root, JobTables tables, Engine engine, Console console) {
    this.root = root;
    this.joins = root.all(Step.Join.class).stream().map(JoinRun::new).toList();
    this.tables = tables;
    this.engine = engine;
    this.console = console;
    this.known =
        new JobCompiler.Known(new HashMap<>(), new HashMap<>(), tables.keepRejects(), 1, null);
  }

  /** Plans every join, and finds the hot keys of a job that only groups. It writes nothing. */
  JobResult explain() throws IOException {
    for (JoinRun join : joins) {
      plan(join);
    }
    JobResult.Groups groups = null;
    if (joins.isEmpty()) {
      groups = runToEnd(newCompiler(), "Finding hot keys");
    } else if (joins.stream().anyMatch(join -> join.lacks(Side.LEFT))) {
      surveyAndRun(newCompiler(), joins.size(), "Finding hot keys");
    }
    return conclude(groups, 0, null);
  }

  JobResult run(Job.Write job, TableSink sink) throws IOException {
    for (JoinRun join : joins) {
      BatchedRun batches = new BatchedRun(join.step, job, tables, engine, this);
      join.batches = batches;
      Plan plan = batches.resume(console).orElse(null);
      if (plan == null) {
        plan = plan(join);
      } else {
        join.result = new JoinResult(join.step.bound(), plan, null, null, null);
      }
      if (plan.batches() > 0) {
        known.batches().put(join.step.number(), batches.run(plan));
        join.counts = batches.counts();
      }
    }
    JobCompiler compiler = newCompiler();
    compiler.write(root, sink);
    String phase =
        joins.isEmpty()
            ? "Aggregating"
            : known.batches().containsKey(joins.size()) ? "Writing the output" : "Joining";
    JobResult.Groups groups = runToEnd(compiler, phase);
    long written = sink.commit();
    for (JoinRun join : joins) {
      requireNonNull(join.batches).remove();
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
    List<JoinRun> compiled = joins.stream().filter(join -> compiler.has(join.step)).toList();
    long rows = 0;
    long latest = 0;
    for (JoinRun join : compiled) {
      // A join that has not been surveyed is taken to give as many rows as the one before it.
      latest = join.result == null ? latest : join.result.plan().forecast().outputRows();
      rows += isBatched(join) ? 0 : latest;
    }
    PipelineResult result =
        engine.run(compiler.pipeline(), phase, new Progress.Goal(compiler.bytesToRead(), rows));
    root.all(Step.Read.class).stream()
        .filter(compiler::has)
        .map(tables::of)
        .forEach(tablesRead::add);
    for (JoinRun join : compiled) {
      if (isBatched(join)) {
        requireNonNull(join.batches).checkRead();
      } else {
        join.counts = JoinCounts.of(new Counters(result, join.step.name()));
      }
    }
    return result;
  }

  /** The last join goes first, as its folder lies in that of the first. */
  @Override
  public void close() throws IOException {
    for (int index = joins.size() - 1; index >= 0; index--) {
      BatchedRun batches = joins.get(index).batches;
      if (batches != null) {
        batches.close();
      }
    }
  }

  private boolean isBatched(JoinRun join) {
    return known.batches().containsKey(join.step.number());
  }

  private Plan plan(JoinRun join) throws IOException {
    int number = join.step.number();
    surveyIfSmall(join, Side.LEFT);
    for (JoinRun later : joins.subList(number - 1, joins.size())) {
      surveyIfSmall(later, Side.RIGHT);
    }
    Survey right = join.surveys.get(Side.RIGHT);
    Plan plan =
        right != null && join.lacks(Side.LEFT)
            ? BlockJoin.planForAnyLeft(right.statistics(), join.step.bound().settings())
                .orElse(null)
            : null;
    if (plan == null) {
      if (join.lacks(Side.LEFT) || join.lacks(Side.RIGHT)) {
        surveyAndRun(
            newCompiler(), number, "Finding hot keys" + (number == 1 ? "" : " of join " + number));
      }
      plan = resultOf(join).plan();
    }
    known.plans().put(number, plan);
    return plan;
  }

  private void surveyIfSmall(JoinRun join, Side side) throws IOException {
    Step input = join.step.input(side);
    Selection selection = input instanceof Step.Select select ? select.selection() : null;
    if (join.lacks(side)
        && (selection == null ? input : input.inputs().get(0)) instanceof Step.Read read) {
      Scan scan = read.scan().fixedValue();
      if (scan.storedBytes() * (scan.isCompressed() ? ASSUMED_COMPRESSION : 1) <= SMALL_BYTES) {
        Survey survey = new Survey(join.step.bound(), side);
        scan.forEach(
            frame ->
                survey.add(
                    selection == null
                        ? frame
                        : selection.apply(
                            frame, known.keepsRejects() ? new FrameBuilder() : null)));
        join.surveys.put(side, survey);
        tablesRead.add(tables.of(read));
      }
    }
  }

  /** Surveys what is still unknown of the left sides up to a join, and of every right side. */
  private PipelineResult surveyAndRun(JobCompiler compiler, int lastJoin, String phase)
      throws IOException {
    record Pending(JoinRun join, Side side, Collected<Survey> survey) {}
    List<Pending> pending = new ArrayList<>();
    for (JoinRun join : joins) {
      for (Side side : Side.values()) {
        if (join.lacks(side) && (side == Side.RIGHT || join.step.number() <= lastJoin)) {
          String name = "Keep " + side.label() + " survey " + join.step.number();
          pending.add(
              new Pending(join, side, engine.collect(name, compiler.survey(join.step, side))));
        }
      }
    }
    PipelineResult result = run(compiler, phase);
    for (Pending each : pending) {
      each.join.surveys.put(each.side, each.survey.get());
    }
    return result;
  }

  /** Runs the job's last pipeline, and gives what it found of the groups, if the job has any. */
  private JobResult.@Nullable Groups runToEnd(JobCompiler compiler, String phase)
      throws IOException {
    Step.Group group = root.all(Step.Group.class).stream().findFirst().orElse(null);
    Collected<GroupSizes> collected =
        group == null ? null : engine.collect("Keep sizes", compiler.sizes(group));
    PipelineResult result = surveyAndRun(compiler, joins.size(), phase);
    if (group == null || collected == null) {
      return null;
    }
    GroupSizes sizes = collected.get();
    sizes.nearMisses().ifPresent(console::warn);
    return new JobResult.Groups(group.grouping().fixedValue(), Routing.of(result), sizes);
  }

  /** Plans a join from its surveys, once, and warns of what is probably not meant. */
  private JoinResult resultOf(JoinRun join) {
    if (join.result == null) {
      join.result =
          JoinResult.planned(
              join.step.bound(),
              requireNonNull(join.surveys.get(Side.LEFT)),
              requireNonNull(join.surveys.get(Side.RIGHT)));
      join.result.warnings().forEach(console::warn);
    }
    return join.result;
  }

  private JobResult conclude(
      JobResult.@Nullable Groups groups, long unusable, @Nullable Long written) throws IOException {
    List<JoinResult> joined = new ArrayList<>();
    for (JoinRun join : joins) {
      JoinCounts counts = join.counts;
      joined.add(
          written == null || counts == null
              ? resultOf(join)
              : resultOf(join)
                  .withCounts(join.step.equals(root) ? counts.withOutputRows(written) : counts));
    }
    long read = 0;
    long malformed = 0;
    for (InputTable table : tables.all().stream().filter(tablesRead::contains).toList()) {
      // An explanation writes no rejects, which the summary would name.
      if (written != null || !table.keepsRejects()) {
        table.summary().forEach(console::say);
      }
      read += table.counts().read();
      malformed += table.counts().rejected();
    }
    return new JobResult(
        root, joined, groups, new JobResult.Rows(read, malformed, unusable, written));
  }
}
