package dev.unskew.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamCalcRel;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.plan.RelOptUtil;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Join;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexBuilder;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexCall;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexProgram;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexUtil;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.SqlKind;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/** A join's condition, divided into keys and the rest. */
final class JoinClauses {
  private final Join join;
  private final RexBuilder builder;
  private final int leftColumns;
  private final List<SqlRowJoin.Key> keys = new ArrayList<>();
  private final List<RexNode> rest = new ArrayList<>();

  /** For each side, the keys that are not columns. They are computed into columns after its own. */
  private final List<List<RexNode>> computed = List.of(new ArrayList<>(), new ArrayList<>());

  JoinClauses(Join join) {
    this.join = join;
    builder = join.getCluster().getRexBuilder();
    leftColumns = join.getLeft().getRowType().getFieldCount();
    for (RexNode clause : RelOptUtil.conjunctions(join.getCondition())) {
      if (!(clause instanceof RexCall call
          && addKey(RelOptUtil.collapseExpandedIsNotDistinctFromExpr(call, builder)))) {
        rest.add(clause);
      }
    }
    if (keys.isEmpty()) {
      // NOT IN is such a join, to a count. Without the count's row, it would lose all rows.
      Obstacle.refuseIf(
          UnskewAggregateRel.mayLackATotal(join),
          "it has no key, and reads a total that an empty window lacks");
      // All rows have one hot key, which is broadcast or spread over a grid.
      RexNode constant = builder.makeLiteral(true);
      keys.add(new SqlRowJoin.Key(columnOf(0, constant), columnOf(1, constant), false));
    }
  }

  List<SqlRowJoin.Key> keys() {
    return keys;
  }

  /** What a pair with equal keys must also pass; null for nothing. */
  @Nullable RexNode rest() {
    return RexUtil.composeConjunction(builder, rest, true);
  }

  /** Returns the step that appends a side's computed keys, or null if it has none. */
  @Nullable BeamCalcRel computingKeys(int side) {
    if (computed.get(side).isEmpty()) {
      return null;
    }
    RelNode input = join.getInput(side);
    List<RexNode> columns = new ArrayList<>(builder.identityProjects(input.getRowType()));
    columns.addAll(computed.get(side));
    List<String> names =
        IntStream.range(0, columns.size()).mapToObj(index -> "column" + index).toList();
    RexProgram program = RexProgram.create(input.getRowType(), columns, null, names, builder);
    return new BeamCalcRel(join.getCluster(), input.getTraitSet(), input, program);
  }

  private boolean addKey(RexCall clause) {
    boolean nullSafe = clause.isA(SqlKind.IS_NOT_DISTINCT_FROM);
    if (!nullSafe && !clause.isA(SqlKind.EQUALS)) {
      return false;
    }
    for (int first = 0; first < 2; first++) {
      RexNode left = clause.getOperands().get(first);
      RexNode right = clause.getOperands().get(1 - first);
      if (readsOnly(0, left) && readsOnly(1, right)) {
        keys.add(new SqlRowJoin.Key(columnOf(0, left), columnOf(1, right), nullSafe));
        return true;
      }
    }
    return false;
  }

  private boolean readsOnly(int side, RexNode expression) {
    ImmutableBitSet columns = RelOptUtil.InputFinder.bits(expression);
    return !columns.isEmpty()
        && (side == 0 ? columns.length() <= leftColumns : columns.nth(0) >= leftColumns);
  }

  private JoinColumn columnOf(int side, RexNode expression) {
    JoinColumn column = JoinColumn.of(expression, leftColumns);
    if (column != null) {
      return column;
    }
    List<RexNode> added = computed.get(side);
    added.add(RexUtil.shift(expression, -side * leftColumns));
    return new JoinColumn(
        side, List.of(join.getInput(side).getRowType().getFieldCount() + added.size() - 1));
  }
}
