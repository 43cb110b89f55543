package dev.unskew.sql;

import java.util.List;
import org.apache.beam.sdk.extensions.sql.impl.planner.BeamCostModel;
import org.apache.beam.sdk.extensions.sql.impl.planner.BeamRelMetadataQuery;
import org.apache.beam.sdk.extensions.sql.impl.planner.NodeStats;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamLogicalConvention;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamWindowRel;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.plan.Convention;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.plan.RelOptPlanner;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.plan.RelOptRule;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.plan.RelTraitSet;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.convert.ConverterRule;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Window;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.logical.LogicalWindow;

/** Window functions in Calcite's final plan. Who runs them is decided when the graph is built. */
final class UnskewWindowRel extends BeamWindowRel {
  /** Makes this node of Calcite's own, where Beam's rule would make one that it cannot cost. */
  static final RelOptRule RULE =
      ConverterRule.Config.INSTANCE
          .withConversion(
              LogicalWindow.class,
              Convention.NONE,
              BeamLogicalConvention.INSTANCE,
              "UnskewWindowRule")
          .withRuleFactory(Converter::new)
          .toRule();

  private static final class Converter extends ConverterRule {
    Converter(ConverterRule.Config config) {
      super(config);
    }

    @Override
    public RelNode convert(RelNode node) {
      Window window = (Window) node;
      RelNode input = window.getInput();
      return new UnskewWindowRel(
          window,
          window.getTraitSet().replace(BeamLogicalConvention.INSTANCE),
          convert(input, input.getTraitSet().replace(BeamLogicalConvention.INSTANCE)));
    }
  }

  /** If not, Beam alone refuses the query, so nothing is lost by refusing it too. */
  private final boolean isPlannedByBeam;

  UnskewWindowRel(Window window, RelTraitSet traits, RelNode input) {
    super(window.getCluster(), traits, input, window.constants, window.getRowType(), window.groups);
    isPlannedByBeam =
        window instanceof UnskewWindowRel own
            ? own.isPlannedByBeam
            : window instanceof BeamWindowRel;
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new UnskewWindowRel(this, traits, sole(inputs));
  }

  /**
   * Beam's own estimate is unknown until the input is planned, which makes every plan's cost
   * infinite.
   */
  @Override
  public NodeStats estimateNodeStats(BeamRelMetadataQuery metadata) {
    return NodeStats.create(metadata.getRowCount(getInput()));
  }

  @Override
  public BeamCostModel beamComputeSelfCost(RelOptPlanner planner, BeamRelMetadataQuery metadata) {
    return BeamCostModel.FACTORY.makeCost(metadata.getRowCount(getInput()), 0);
  }

  @Override
  public PTransform<PCollectionList<Row>, PCollection<Row>> buildPTransform() {
    return PTransform.compose(
        (PCollectionList<Row> inputs) -> {
          SqlWindows windows;
          try {
            Obstacle.requireTable(inputs);
            windows = new SqlWindows(this, inputs.get(0).getSchema());
          } catch (Obstacle obstacle) {
            if (!isPlannedByBeam || !groups.stream().allMatch(SqlWindows::suitsBeam)) {
              throw new UnsupportedOperationException(
                  "Beam cannot run this window function rightly, and Unskew cannot since "
                      + obstacle.getMessage(),
                  obstacle);
            }
            return inputs.apply("Beam's window functions", super.buildPTransform());
          }
          return inputs.get(0).apply("Unskew", windows);
        });
  }
}
