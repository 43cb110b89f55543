package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.JoinCounts;
import dev.unskew.pipelines.run.JoinResult;
import dev.unskew.pipelines.run.Progress;
import dev.unskew.pipelines.run.RowCounts;
import dev.unskew.pipelines.stream.TopicRun;
import dev.unskew.query.operators.SlicedOperator;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.InputTable;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.WriteOptions;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Side;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.beam.sdk.PipelineResult;
import org.jspecify.annotations.Nullable;

/**
 * Runs a plan while the launcher waits, as a series of {@link Stage}s.
 *
 * <p>Joins are planned in turn, each from a survey of its two sides, so that a graph holds only the
 * branches that the join's plan needs. A stage that surveys the output of a join also stores it, so
 * no join but a look-up runs twice. If a join's right side suits a broadcast, or its left is a
 * large table that can be sampled, the left is surveyed only for the report, as the job runs.
 */
final class Stages implements Closeable {
  private final Node plan;
  private final Known known;
  private final Engine engine;
  private final Console console;
  private final Explosions explosions;
  private final JoinPlanner planner;

  Stages(Node plan, boolean reports, @Nullable TopicRun topic, Engine engine, Console console) {
    this.plan = plan;
    this.known = new Known(plan, 1, reports, topic);
    this.engine = engine;
    this.console = console;
    this.explosions = new Explosions(plan, console);
    this.planner = new JoinPlanner(known, explosions, engine, console);
  }

  /**
   * Plans every join and sort, and finds the hot keys of a job that only groups. It writes nothing.
   */
  JobResult explain() throws IOException {
    SliceSampling.prepare(plan, known, engine, console);
    for (JoinState join : known.joins) {
      // The last join's stage stores nothing, because no later stage would read it.
      planner.plan(join, join != known.joins.get(known.joins.size() - 1), false);
      planner.surveyHere(join, Side.LEFT);
    }
    Stage last = newStage();
    boolean hasWork = addSurveys(last);
    List<Node> nodes = Nodes.inOrder(plan);
    boolean measuresGroups =
        Nodes.all(plan, Aggregate.class).stream().anyMatch(groups -> groups.spec().seesEveryRow());
    boolean sorts = nodes.stream().anyMatch(node -> SlicedOperator.of(node) != null);
    if (known.joins.isEmpty() && (measuresGroups || !sorts)) {
      last.rows(plan);
      hasWork = true;
    }
    // Parents come first, since sampling a node's rows runs the nodes below it.
    Collections.reverse(nodes);
    for (Node node : nodes) {
      hasWork |= last.findCuts(node);
    }
    if (hasWork) {
      last.run("Finding hot keys", 0);
    }
    return conclude(0, null);
  }

  JobResult run(WriteOptions output, @Nullable String batchFolder, TableSink sink)
      throws IOException {
    FirstRows.read(plan, known);
    SliceSampling.prepare(plan, known, engine, console);
    for (JoinState join : known.joins) {
      BatchedRun batches =
          new BatchedRun(join.node, join.operator, output, batchFolder, engine, this::newStage);
      join.batches = batches;
      Plan routes = batches.resume(console).orElse(null);
      if (routes == null) {
        routes = planner.plan(join, true, true);
      } else {
        join.result = new JoinResult(join.operator, routes, null, null, null);
        join.routes = routes;
      }
      if (routes.batches() > 0) {
        known.rows.put(join.node, batches.run(routes));
        join.counts = batches.counts();
      }
    }
    if (engine.passesElementsUnencoded()
        && !known.forksRows
        && sink.writesParquet()
        && plan.columns().stream().noneMatch(column -> column.type().isNested())) {
      known.copied.addAll(pathThatKeepsEveryRow(plan));
    }
    Stage last = newStage();
    last.write(plan, sink);
    addSurveys(last);
    sink.begin();
    PipelineResult result = last.run(lastPhase(), 0);
    long written;
    // A status line would be mixed into a table that is printed.
    try (Progress unused =
        output.isStandardOutput() || known.topic != null
            ? null
            : Progress.ifSlow(console, "Putting the output in place")) {
      written = sink.commit();
    }
    for (JoinState join : known.joins) {
      requireNonNull(join.batches).remove();
    }
    return known.topic != null
        ? JobResult.ofStream(plan, result)
        : conclude(sink.rejectedLater(), written);
  }

  /**
   * Closes in reverse order, because the later joins' batch folders are inside the first join's.
   */
  @Override
  public void close() throws IOException {
    for (int index = known.joins.size() - 1; index >= 0; index--) {
      BatchedRun batches = known.joins.get(index).batches;
      if (batches != null) {
        batches.close();
      }
    }
  }

  private Stage newStage() {
    return new Stage(known, true, engine, console);
  }

  private String lastPhase() {
    if (known.joins.isEmpty()) {
      return known.topic != null
          ? "Streaming"
          : Nodes.all(plan, Aggregate.class).isEmpty()
              ? (known.cuts.isEmpty() ? "Reading" : "Sorting")
              : "Aggregating";
    }
    return known.rows.containsKey(known.joins.get(known.joins.size() - 1).node)
        ? "Writing the output"
        : "Joining";
  }

  /** Adds the left sides that only the report still needs, and returns whether there are any. */
  private boolean addSurveys(Stage stage) {
    List<JoinState> lacking =
        known.joins.stream().filter(join -> known.reports && join.lacks(Side.LEFT)).toList();
    lacking.forEach(join -> stage.rows(join.node.left()));
    return !lacking.isEmpty();
  }

  /**
   * The nodes from {@code top} down to the leftmost table, if each gives every row once and in
   * order. Parquet row groups can then be copied to the output. Otherwise, an empty list.
   */
  private List<Node> pathThatKeepsEveryRow(Node top) {
    List<Node> path = new ArrayList<>();
    for (Node node = top;
        !known.rows.containsKey(node) && !known.shared.contains(node);
        node = node.inputs().get(0)) {
      path.add(node);

      if (node instanceof TableScan) {
        return path;
      } else if (!(node instanceof Project)
          && !(node instanceof Join join && known.of(join).keepsEveryRow())) {
        break;
      }
    }
    return List.of();
  }

  private JobResult conclude(long unusable, @Nullable Long written) throws IOException {
    JobResult.Groups groups = null;
    for (Aggregate aggregate : Nodes.all(plan, Aggregate.class)) {
      groups = known.groups.get(aggregate);
      if (groups != null) {
        requireNonNull(groups.sizes()).nearMisses().ifPresent(console::warn);
      }
    }
    List<JoinResult> joined = new ArrayList<>();
    for (JoinState join : known.joins) {
      JoinCounts counts = join.counts;
      joined.add(
          written == null || counts == null
              ? planner.resultOf(join)
              : planner
                  .resultOf(join)
                  .withCounts(join.node == plan ? counts.withOutputRows(written) : counts));
    }
    explosions.ended(written);
    long read = 0;
    long malformed = 0;
    for (TableScan scan :
        Nodes.all(plan, TableScan.class).stream().filter(known.tablesRead::contains).toList()) {
      InputTable table = scan.source();
      // An explanation writes no rejects, which the summary would name.
      if (written != null || !table.keepsRejects()) {
        table.summary().forEach(console::say);
      }
      read += table.counts().read();
      malformed += table.counts().rejected();
    }
    return new JobResult(
        plan,
        joined,
        groups,
        JobResult.Slices.allOf(plan, known.cuts),
        new RowCounts(read, malformed, unusable, written));
  }
}
