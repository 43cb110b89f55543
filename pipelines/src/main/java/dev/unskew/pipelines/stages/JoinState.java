package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.run.JoinCounts;
import dev.unskew.pipelines.run.JoinResult;
import dev.unskew.query.operators.join.JoinMethod;
import dev.unskew.query.operators.join.JoinOperator;
import dev.unskew.query.operators.join.LookUp;
import dev.unskew.query.operators.join.Survey;
import dev.unskew.query.operators.join.TwoPassJoin;
import dev.unskew.query.plan.Join;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.JobValue;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What is known so far of one join. */
final class JoinState {
  final Join node;
  final JoinOperator operator;
  final Map<Side, Survey> surveys = new EnumMap<>(Side.class);

  /**
   * At first, the method that plans inside the pipeline, as a template must. Stages replace it once
   * they have a plan.
   */
  JoinMethod method;

  /** The operator's settings, perhaps with less room for a broadcast. */
  PlanSettings settings;

  /** The plan that the join follows; null until it is planned. */
  @Nullable Plan routes;

  /** The join's plan, if it was made from a sample of the left side. */
  @Nullable Plan sampled;

  /** The join's plan, if it is run as a {@link TwoPassJoin}. */
  @Nullable Plan twoPasses;

  @Nullable LookUp lookUp;
  @Nullable BatchedRun batches;
  @Nullable JoinResult result;
  @Nullable JoinCounts counts;

  JoinState(Join node, int waves) {
    this.node = node;
    this.operator = JoinOperator.of(node);
    this.settings = operator.settings();
    this.method = JoinMethod.plannedInJob(JobValue.fixed(operator), operator::engine, waves);
  }

  boolean isPlanned() {
    return routes != null;
  }

  /**
   * Whether a side is still to be surveyed. A join that resumes under a stored plan needs no
   * survey.
   */
  boolean lacks(Side side) {
    return result == null && !surveys.containsKey(side);
  }

  /**
   * Whether each left row is expected to give exactly one row. A survey can miss a repeated key, so
   * only speed may depend on this.
   */
  boolean keepsEveryRow() {
    return lookUp != null
        && operator.joinType() == JoinType.LEFT
        && operator.condition() == null
        && requireNonNull(surveys.get(Side.RIGHT)).statistics().keys().values().stream()
            .allMatch(key -> key.rows() == 1);
  }
}
