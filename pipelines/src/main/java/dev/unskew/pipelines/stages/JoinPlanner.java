package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.JoinResult;
import dev.unskew.pipelines.run.Progress;
import dev.unskew.query.operators.join.JoinMethod;
import dev.unskew.query.operators.join.LookUp;
import dev.unskew.query.operators.join.LookUpTable;
import dev.unskew.query.operators.join.Survey;
import dev.unskew.query.operators.join.TwoPassJoin;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.read.RowSample;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.model.TableStatistics;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Chooses how each join runs, and learns no more of its sides than that needs.
 *
 * <p>The right side is always surveyed in full, since what is broadcast must fit in memory. A wrong
 * guess about the left side costs only time. So the left is not looked at if the whole right side
 * is broadcast, and a large table is only sampled.
 */
final class JoinPlanner {
  /** A left table this small is surveyed first in any case, so that a warning precedes the job. */
  private static final long TINY_BYTES = 1 << 20;

  private final Known known;
  private final Explosions explosions;
  private final Engine engine;
  private final Console console;

  JoinPlanner(Known known, Explosions explosions, Engine engine, Console console) {
    this.known = known;
    this.explosions = explosions;
    this.engine = engine;
    this.console = console;
  }

  /**
   * Plans a join, once those below it are planned.
   *
   * @param stores whether a stage that surveys a side should store it for later stages
   * @param maySample false if no run follows that could count the exact figures
   */
  Plan plan(JoinState join, boolean stores, boolean maySample) throws IOException {
    if (tableOf(join.node.left(), Math.min(TINY_BYTES, engine.smallTableBytes())) != null) {
      surveyHere(join, Side.LEFT);
    }
    for (JoinState each : known.joins) {
      surveyHere(each, Side.RIGHT);
    }
    RowSample sample = maySample ? sampleOfLeft(join) : null;
    if (join.lacks(Side.RIGHT) && sample == null && needsStageForLeft(join)) {
      surveyInStage(join, Side.LEFT, stores);
    }
    surveyInStage(join, Side.RIGHT, stores);
    TableStatistics right = requireNonNull(join.surveys.get(Side.RIGHT)).statistics();
    join.lookUp = lookUpFor(join, right);
    if (join.lookUp == null && engine.sideInputHeap() > 0) {
      join.settings = join.settings.forHeap(engine.sideInputHeap());
    }

    Plan routes =
        join.lacks(Side.LEFT) ? BlockJoin.planForAnyLeft(right, join.settings).orElse(null) : null;
    if (routes == null && sample != null) {
      routes = planFromSample(join, sample, right);
    }
    if (routes == null) {
      surveyHere(join, Side.LEFT);
      surveyInStage(join, Side.LEFT, stores);
      routes = resultOf(join).plan();
    }
    join.routes = routes;
    join.method = JoinMethod.under(join.operator, routes, engine.sideInputHeap() > 0);
    // A table that has been surveyed in full is not read twice more.
    if ((join.sampled != null || known.rows.containsKey(join.node.left()))
        && TwoPassJoin.suits(join.operator, routes)) {
      join.twoPasses = routes;
    }
    return routes;
  }

  /**
   * What was found of a join, once both sides are surveyed. Warns of what is probably not meant.
   */
  JoinResult resultOf(JoinState join) {
    if (!known.reports && join.lacks(Side.LEFT)) {
      return new JoinResult(join.operator, requireNonNull(join.routes), null, null, null);
    }
    if (join.result == null) {
      Survey left = requireNonNull(join.surveys.get(Side.LEFT));
      Survey right = requireNonNull(join.surveys.get(Side.RIGHT));
      Plan plan =
          join.sampled == null
              ? BlockJoin.plan(left.statistics(), right.statistics(), join.settings)
              : BlockJoin.recount(
                  join.sampled, left.statistics(), right.statistics(), join.settings);
      join.result = new JoinResult(join.operator, plan, left, right, null);
      join.result.nearMisses().ifPresent(console::warn);
      explosions.planned(join.node, join.result);
    }
    return join.result;
  }

  /** Surveys a table with no pipeline, if it can. */
  void surveyHere(JoinState join, Side side) throws IOException {
    Node input = join.node.input(side);
    TableRows rows =
        join.lacks(side)
            ? TableRows.of(input, engine.launcherBytes(), known, side == Side.RIGHT)
            : null;
    if (rows == null) {
      return;
    }
    TableScan table = Nodes.all(input, TableScan.class).get(0);
    long bytes = rows.scan().storedBytes();
    try (Progress unused =
        bytes <= TINY_BYTES
            ? null
            : Progress.of(
                console,
                "Finding hot keys in " + table.source().name(),
                new Progress.Goal(bytes, 0))) {
      join.surveys.put(side, rows.survey(join.operator, side));
    }
    known.tablesRead.add(table);
  }

  /** Null unless every worker can read the right table and hold it. */
  private @Nullable LookUp lookUpFor(JoinState join, TableStatistics right) {
    // A filter may leave few rows of a table that is too large for each worker to read.
    Node node = join.node.right();
    TableRows table =
        TableRows.of(
            node, Math.max(engine.launcherBytes(), join.settings.broadcastLimit()), known, true);
    LookUpTable.Source source =
        known.sources.getOrDefault(
            node, table == null ? null : table.parkedIn(engine.newScratchFolder()));
    // If the user names the hot keys, the survey does not show whether another key has many right
    // rows, which a look-up cannot take.
    return source != null
            && join.settings.rule().goesBySize()
            && BlockJoin.planForAnyLeft(right, join.settings).isPresent()
            && LookUp.fits(join.operator, right.rows())
        ? new LookUp(join.operator, source, right.keyed())
        : null;
  }

  /**
   * Whether the left side will probably need a stage, which can then survey both sides. A right
   * side that is filtered or computed may turn out small enough to broadcast, so it is surveyed
   * first.
   */
  private boolean needsStageForLeft(JoinState join) {
    return tableOf(join.node.left(), engine.launcherBytes()) == null
        && join.node.right() instanceof TableScan right
        && right.scan().storedBytes() > join.settings.broadcastLimit();
  }

  /**
   * Null unless the left side is a large table that can be sampled. A rule of the user's, such as
   * "over 1,000 rows", needs exact counts.
   */
  private @Nullable RowSample sampleOfLeft(JoinState join) {
    TableRows table = join.lacks(Side.LEFT) ? tableOf(join.node.left(), Long.MAX_VALUE) : null;
    return table != null
            && table.scan().storedBytes() > engine.smallTableBytes()
            && join.settings.rule().equals(HotKeyRule.AUTO)
        ? table.scan().sample().orElse(null)
        : null;
  }

  /** Null if the plan has batches. Such a plan is stored, so it needs exact counts. */
  private @Nullable Plan planFromSample(JoinState join, RowSample sample, TableStatistics right)
      throws IOException {
    Survey left =
        requireNonNull(tableOf(join.node.left(), Long.MAX_VALUE)).estimate(join.operator, sample);
    Plan plan = BlockJoin.plan(left.statistics(), right, join.settings);
    if (plan.batches() > 0) {
      return null;
    }
    join.sampled = plan;
    explosions.planned(join.node, new JoinResult(join.operator, plan, null, null, null));
    return plan;
  }

  /** Runs a stage, if a side still lacks its survey. The right sides of later joins go with it. */
  private void surveyInStage(JoinState join, Side side, boolean stores) throws IOException {
    if (!join.lacks(side)) {
      return;
    }
    List<Node> sides = new ArrayList<>(side == Side.LEFT ? List.of(join.node.left()) : List.of());
    for (JoinState each : known.joins) {
      Node right = each.node.right();
      if (each.lacks(Side.RIGHT)
          && Nodes.all(right, Join.class).stream().allMatch(below -> known.of(below).isPlanned())) {
        sides.add(right);
      }
    }
    Stage stage = new Stage(known, true, engine, console);
    sides.forEach(stage::rows);
    if (stores) {
      stage.keep(sides);
    }
    int number = join.node.spec().number();
    stage.run("Finding hot keys" + (number == 1 ? "" : " of join " + number), 0);
  }

  private @Nullable TableRows tableOf(Node node, long mostBytes) {
    return TableRows.of(node, mostBytes, known, false);
  }
}
