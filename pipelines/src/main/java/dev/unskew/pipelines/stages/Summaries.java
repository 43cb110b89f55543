package dev.unskew.pipelines.stages;

import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.Routing;
import dev.unskew.pipelines.run.TaskId;
import dev.unskew.query.operators.GroupOperator;
import dev.unskew.query.operators.join.JoinOperator;
import dev.unskew.query.operators.join.Survey;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.GroupSpec;
import dev.unskew.query.plan.Node;
import dev.unskew.tables.Parts;
import dev.unskew.tables.storage.Collected;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.MergeAll;
import dev.unskew.transforms.engine.steps.Summarize;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;

/**
 * What one stage finds out about the rows that pass through it: a survey of each side of a join,
 * and the largest keys of each grouping.
 */
final class Summaries {
  private final Stage stage;
  private final Known known;
  private final Engine engine;
  private final List<SummaryInPassing<?>> inPassing = new ArrayList<>();

  Summaries(Stage stage, Known known, Engine engine) {
    this.stage = stage;
    this.known = known;
    this.engine = engine;
  }

  /** Adds the summaries that are wanted of a node's rows, and returns the rows to pass on. */
  Parts of(Node node, Parts rows) {
    Parts passed =
        known.reports
                && node instanceof Aggregate groups
                && groups.spec().seesEveryRow()
                && stage.computes(node)
            ? measure(groups, rows)
            : rows;
    for (JoinState join : known.joins) {
      for (Side side : Side.values()) {
        if (join.node.input(side) == node
            && join.lacks(side)
            && (known.reports || !join.isPlanned())) {
          passed = survey(join, side, passed);
        }
      }
    }
    return passed;
  }

  /** Call this just before the pipeline runs. */
  void makeFolders() throws IOException {
    for (SummaryInPassing<?> summary : inPassing) {
      summary.makeFolder();
    }
  }

  private Parts survey(JoinState join, Side side, Parts rows) {
    JoinOperator operator = join.operator;
    boolean forReport = join.isPlanned();
    // A Bloom filter of the right keys drops rows, so it must not depend on tasks' files.
    boolean mayBeInPassing = side == Side.LEFT;
    return Parts.of(
        summarize(
            "Survey " + side.label(),
            rows.merged(stage.name("Merge")),
            mayBeInPassing,
            Survey.class,
            () -> new Survey(operator, side, forReport),
            (survey, result) -> join.surveys.put(side, survey)));
  }

  /** Finds a grouping's largest keys. A key's windows count together. */
  private Parts measure(Aggregate node, Parts rows) {
    PCollection<Frame> groups = rows.merged(stage.name("Merge"));
    GroupSpec spec = node.spec();
    boolean windowed = spec.windows() != null;
    int width = windowed ? spec.keys().size() + 2 : node.columns().size();
    int rowCounts = spec.keys().size() + (windowed ? 1 : 0);
    PCollection<Frame> passed =
        summarize(
            "Find largest",
            windowed
                ? groups.apply(stage.name("Across windows"), GroupOperator.acrossWindows(node))
                : groups,
            true,
            GroupSizes.class,
            () -> new GroupSizes(spec, width, rowCounts),
            (sizes, result) ->
                known.groups.put(
                    node, new JobResult.Groups(spec, Routing.of(result, node.name()), sizes)));
    return Parts.of(windowed ? groups : passed);
  }

  /** Brings a summary of some rows back to the launcher, and returns the rows to pass on. */
  private <S extends Summarize.Summary<Frame, S>> PCollection<Frame> summarize(
      String what,
      PCollection<Frame> rows,
      boolean mayBeInPassing,
      Class<S> type,
      MergeAll.Empty<S> empty,
      BiConsumer<S, PipelineResult> learn) {
    TaskId.Source tasks = engine.taskIds();
    if (tasks != null && mayBeInPassing && !known.forksRows) {
      SummaryInPassing<S> passing =
          new SummaryInPassing<>(type, empty, tasks, engine.newScratchFolder());
      inPassing.add(passing);
      stage.afterRun(result -> learn.accept(passing.merged(), result));
      return rows.apply(stage.name(what), ParDo.of(passing)).setCoder(Frame.coder());
    }
    Collected<S> collected =
        engine.collect(
            stage.name("Keep summary"), rows.apply(stage.name(what), new Summarize<>(type, empty)));
    stage.afterRun(result -> learn.accept(collected.get(), result));
    return rows;
  }
}
