package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.run.JoinResult;
import dev.unskew.pipelines.run.Routing;
import dev.unskew.pipelines.run.RowCounts;
import dev.unskew.pipelines.stream.TopicQuery;
import dev.unskew.pipelines.stream.TopicRun;
import dev.unskew.query.operators.SlicedOperator;
import dev.unskew.query.plan.GroupSpec;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.SliceForecast;
import java.util.IdentityHashMap;
import java.util.List;
import org.apache.beam.sdk.PipelineResult;
import org.jspecify.annotations.Nullable;

/**
 * What a job found and did.
 *
 * @param groups of the job's last grouping; null if it has none, or if that did not run
 */
public record JobResult(
    Node plan,
    List<JoinResult> joins,
    @Nullable Groups groups,
    List<Slices> slices,
    RowCounts rows) {
  /**
   * What is known of a grouping.
   *
   * @param sizes null for a stream
   */
  public record Groups(GroupSpec spec, Routing routing, @Nullable GroupSizes sizes) {}

  /**
   * How a node's rows are cut for its sort.
   *
   * @param key the columns that name a partition
   */
  public record Slices(Node node, TableSchema key, SliceForecast forecast) {
    static List<Slices> allOf(Node plan, IdentityHashMap<Node, Cuts> cuts) {
      return Nodes.inOrder(plan).stream()
          .filter(cuts::containsKey)
          .map(
              node ->
                  new Slices(
                      node,
                      requireNonNull(SlicedOperator.of(node)).partitionSchema(),
                      requireNonNull(cuts.get(node)).forecast()))
          .toList();
    }
  }

  static JobResult ofStream(Node plan, PipelineResult result) {

    Groups groups = new Groups(TopicQuery.of(plan).grouping(), Routing.of(result, ""), null);
    return new JobResult(plan, List.of(), groups, List.of(), TopicRun.countsOf(result));
  }
}
