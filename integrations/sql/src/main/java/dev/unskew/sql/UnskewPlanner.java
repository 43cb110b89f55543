package dev.unskew.sql;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.beam.sdk.extensions.sql.impl.CalciteQueryPlanner;
import org.apache.beam.sdk.extensions.sql.impl.QueryPlanner;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamAggregationRel;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamCoGBKJoinRel;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamMatchRel;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamRelNode;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamTableFunctionScanRel;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.SqlNode;

/**
 * Runs a Beam SQL query's equi-joins on Unskew.
 *
 * <pre>{@code
 * tables.apply(SqlTransform.query(query).withQueryPlannerClass(UnskewPlanner.class));
 * }</pre>
 *
 * <p>The pipeline option {@code --plannerName=dev.unskew.sql.UnskewPlanner} does so for every
 * query. Beam plans the query as ever, and only the joins that would shuffle are exchanged.
 */
public final class UnskewPlanner implements QueryPlanner {
  /** Beam finds this field by its name. */
  public static final Factory FACTORY =
      (connection, rules) ->
          new UnskewPlanner(CalciteQueryPlanner.FACTORY.createPlanner(connection, rules));

  private final QueryPlanner beams;

  private UnskewPlanner(QueryPlanner beams) {
    this.beams = beams;
  }

  @Override
  public SqlNode parse(String statement) {
    return beams.parse(statement);
  }

  @Override
  public BeamRelNode convertToBeamRel(String statement, QueryParameters parameters) {
    RelNode plan = beams.convertToBeamRel(statement, parameters);
    Set<RelNode> windowedLater = new HashSet<>();
    findWindowedLater(plan, windowedLater);
    return (BeamRelNode) exchange(plan, windowedLater, new HashMap<>());
  }

  private static void findWindowedLater(RelNode node, Set<RelNode> found) {
    if (found.contains(node) || assignsWindows(node)) {
      found.addAll(node.getInputs());
    }
    node.getInputs().forEach(input -> findWindowedLater(input, found));
  }

  private static boolean assignsWindows(RelNode node) {
    return node instanceof BeamTableFunctionScanRel
        || node instanceof BeamMatchRel
        || (node instanceof BeamAggregationRel && describesWindow(node));
  }

  /** An aggregation tells of its window only in its description. */
  private static boolean describesWindow(RelNode aggregation) {
    return aggregation.getRelDigest().toString().contains("window=");
  }

  /** A plan can share a node between two parents, and each is exchanged once. */
  private static RelNode exchange(
      RelNode node, Set<RelNode> windowedLater, Map<RelNode, RelNode> exchanged) {
    RelNode result = exchanged.get(node);
    if (result == null) {
      List<RelNode> inputs = List.copyOf(node.getInputs());
      for (int index = 0; index < inputs.size(); index++) {
        node.replaceInput(index, exchange(inputs.get(index), windowedLater, exchanged));
      }
      result =
          node instanceof BeamCoGBKJoinRel join
              ? new UnskewJoinRel(join, windowedLater.contains(join))
              : node;
      exchanged.put(node, result);
    }
    return result;
  }
}
