package dev.unskew.sql;

import dev.unskew.transforms.UnskewOptions;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.StreamSupport;
import org.apache.beam.sdk.extensions.sql.impl.CalciteQueryPlanner;
import org.apache.beam.sdk.extensions.sql.impl.QueryPlanner;
import org.apache.beam.sdk.extensions.sql.impl.SqlConversionException;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamAggregationRel;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamCoGBKJoinRel;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamRelNode;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamSortRel;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamWindowRel;
import org.apache.beam.sdk.extensions.sql.impl.rule.BeamWindowRule;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.plan.RelOptPlanner;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.SqlNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.tools.RuleSet;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.tools.RuleSets;
import org.jspecify.annotations.Nullable;

/**
 * Runs a Beam SQL query's joins, groupings, window functions and sorts on Unskew.
 *
 * <pre>{@code
 * tables.apply(SqlTransform.query(query).withQueryPlannerClass(UnskewPlanner.class));
 * }</pre>
 *
 * <p>The pipeline option {@code --plannerName=dev.unskew.sql.UnskewPlanner} does so for every
 * query. Beam plans the query as usual, and only a batch job's steps are then replaced.
 */
public final class UnskewPlanner implements QueryPlanner {
  /** Beam finds this field by its name. */
  public static final Factory FACTORY =
      (connection, rules) ->
          new UnskewPlanner(
              CalciteQueryPlanner.FACTORY.createPlanner(connection, rules),
              () -> CalciteQueryPlanner.FACTORY.createPlanner(connection, withOwnWindows(rules)),
              connection.getPipelineOptions());

  private static final int LAST_VERSION_WITH_BEAMS_GROUPINGS = 2;

  private final QueryPlanner beams;
  private final Supplier<QueryPlanner> forWindows;
  private final @Nullable PipelineOptions options;

  private UnskewPlanner(
      QueryPlanner beams, Supplier<QueryPlanner> forWindows, @Nullable PipelineOptions options) {
    this.forWindows = forWindows;
    this.beams = beams;
    this.options = options;
  }

  @Override
  public SqlNode parse(String statement) {
    return beams.parse(statement);
  }

  @Override
  public BeamRelNode convertToBeamRel(String statement, QueryParameters parameters) {
    BeamRelNode plan = plan(statement, parameters);
    return (BeamRelNode) exchange(plan, !mayHaveCheckpoints(plan), new HashMap<>());
  }

  /**
   * Beam 2.70.0 finds no plan for many window functions. Its rules are still tried first, so that a
   * stream keeps the steps that its checkpoints know.
   */
  private BeamRelNode plan(String statement, QueryParameters parameters) {
    try {
      return beams.convertToBeamRel(statement, parameters);
    } catch (SqlConversionException failure) {
      if (!(failure.getCause() instanceof RelOptPlanner.CannotPlanException)) {
        throw failure;
      }
      return forWindows.get().convertToBeamRel(statement, parameters);
    }
  }

  private static List<RuleSet> withOwnWindows(Collection<RuleSet> sets) {
    return sets.stream()
        .map(
            rules ->
                RuleSets.ofList(
                    StreamSupport.stream(rules.spliterator(), false)
                        .map(rule -> rule instanceof BeamWindowRule ? UnskewWindowRel.RULE : rule)
                        .toList()))
        .toList();
  }

  /** A checkpoint finds a grouping's state by the name of its step, so such a job keeps Beam's. */
  private boolean mayHaveCheckpoints(BeamRelNode plan) {
    if (options != null) {
      Integer version = options.as(UnskewOptions.class).getUnskewCheckpointVersion();
      if (options.as(StreamingOptions.class).isStreaming()
          || (version != null && version <= LAST_VERSION_WITH_BEAMS_GROUPINGS)) {
        return true;
      }
    }
    return plan.isBounded() == PCollection.IsBounded.UNBOUNDED;
  }

  /** A plan can share a node between two parents, and each is exchanged once. */
  private static RelNode exchange(RelNode node, boolean isBatch, Map<RelNode, RelNode> exchanged) {
    RelNode result = exchanged.get(node);
    if (result == null) {
      List<RelNode> inputs = List.copyOf(node.getInputs());
      for (int index = 0; index < inputs.size(); index++) {
        node.replaceInput(index, exchange(inputs.get(index), isBatch, exchanged));
      }
      result = replacementOf(node, isBatch);
      exchanged.put(node, result);
    }
    return result;
  }

  private static RelNode replacementOf(RelNode node, boolean isBatch) {
    if (isBatch
        && node instanceof BeamAggregationRel grouping
        && !UnskewAggregateRel.assignsWindows(grouping)) {
      return new UnskewAggregateRel(grouping);
    } else if (isBatch && node instanceof BeamWindowRel window) {
      return new UnskewWindowRel(window, window.getTraitSet(), window.getInput());
    } else if (isBatch && node instanceof BeamSortRel sort && !sort.isLimitOnly()) {
      return new UnskewSortRel(sort);
    }
    return node instanceof BeamCoGBKJoinRel join ? new UnskewJoinRel(join) : node;
  }
}
