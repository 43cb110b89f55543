package dev.unskew.sql;

import dev.unskew.transforms.JoinType;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamCoGBKJoinRel;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Join;

/**
 * A join in Calcite's final plan. Whether Unskew or Beam runs it depends on its inputs' windows, so
 * that is decided when the graph is built.
 */
final class UnskewJoinRel extends BeamCoGBKJoinRel {
  UnskewJoinRel(Join join) {
    super(
        join.getCluster(),
        join.getTraitSet(),
        join.getLeft(),
        join.getRight(),
        join.getCondition(),
        join.getVariablesSet(),
        join.getJoinType());
  }

  @Override
  public PTransform<PCollectionList<Row>, PCollection<Row>> buildPTransform() {
    return PTransform.compose(
        (PCollectionList<Row> sides) -> {
          SqlRowJoin join;
          try {
            Obstacle.requireBatch(sides);
            join = new SqlRowJoin(this, type(), sides);
          } catch (IllegalArgumentException obstacle) {
            String reason = String.valueOf(obstacle.getMessage());
            return sides.apply(
                "Beam's join", new BeamsJoin(sides.getPipeline(), super.buildPTransform(), reason));
          }
          return sides.apply("Unskew", join);
        });
  }

  private JoinType type() {
    return switch (joinType) {
      case INNER -> JoinType.INNER;
      case LEFT -> JoinType.LEFT;
      case RIGHT -> JoinType.RIGHT;
      case FULL -> JoinType.FULL;
      default -> throw new Obstacle("it is of the type " + joinType);
    };
  }
}
