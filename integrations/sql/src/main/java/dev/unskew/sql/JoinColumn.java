package dev.unskew.sql;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexFieldAccess;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexInputRef;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/** A field that a join reads: the input that has it, 0 or 1, and the positions that lead to it. */
record JoinColumn(int side, List<Integer> path) implements Serializable {
  /** Returns null unless the expression is a column, or a field inside one. */
  static @Nullable JoinColumn of(RexNode expression, int leftColumns) {
    if (expression instanceof RexInputRef column) {
      return column.getIndex() < leftColumns
          ? new JoinColumn(0, List.of(column.getIndex()))
          : new JoinColumn(1, List.of(column.getIndex() - leftColumns));
    }
    if (expression instanceof RexFieldAccess access) {
      JoinColumn parent = of(access.getReferenceExpr(), leftColumns);
      return parent == null
          ? null
          : new JoinColumn(
              parent.side,
              Stream.concat(parent.path.stream(), Stream.of(access.getField().getIndex()))
                  .toList());
    }
    return null;
  }

  /** The fields on the way from a table's row to this one, which is the last. */
  List<Schema.Field> fieldsIn(Schema table) {
    List<Schema.Field> fields = new ArrayList<>();
    Schema level = table;
    for (int position : path) {
      Schema.Field field = requireNonNull(level).getField(position);
      fields.add(field);
      level = field.getType().getRowSchema();
    }
    return fields;
  }

  @Nullable Object valueIn(Row table) {
    Object value = table;
    for (int depth = 0; depth < path.size() && value != null; depth++) {
      value = ((Row) value).getValue(path.get(depth));
    }
    return value;
  }
}
