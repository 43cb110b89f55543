package dev.unskew.sql;

import java.io.Serializable;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.logicaltypes.Date;
import org.apache.beam.sdk.schemas.logicaltypes.PassThroughLogicalType;
import org.apache.beam.sdk.schemas.logicaltypes.Time;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.DataContext;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.DataContexts;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.avatica.util.ByteString;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.linq4j.function.Function1;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Join;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexCall;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexExecutable;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexExecutorImpl;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexFieldAccess;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexInputRef;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexShuttle;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.SqlOperator;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.joda.time.ReadableInstant;
import org.jspecify.annotations.Nullable;

/**
 * Tests a left and a right row. Its code comes from the generator that Beam SQL's filters use, so
 * it has their types and arithmetic.
 */
final class CompiledCondition implements Serializable {
  /** The name under which the generated code asks for its operands. */
  private static final String OPERANDS = "inputRecord";

  private final List<JoinColumn> columns = new ArrayList<>();
  private final String source;
  private transient @Nullable Function1<DataContext, Object[]> function;

  /**
   * Refuses a condition that could answer differently when it is asked again, or that reads a list
   * or a map.
   */
  CompiledCondition(RexNode condition, Join join, List<Schema> sides) {
    int leftColumns = join.getLeft().getRowType().getFieldCount();
    RelDataTypeFactory.Builder operands = join.getCluster().getTypeFactory().builder();
    RexNode onOperands =
        condition.accept(
            new RexShuttle() {
              @Override
              public RexNode visitInputRef(RexInputRef column) {
                return operand(column);
              }

              @Override
              public RexNode visitFieldAccess(RexFieldAccess field) {
                return operand(field);
              }

              @Override
              public RexNode visitCall(RexCall call) {
                SqlOperator operator = call.getOperator();
                Obstacle.refuseIf(
                    operator instanceof SqlUserDefinedFunction
                        || operator.isDynamicFunction()
                        || !operator.isDeterministic(),
                    "its condition calls " + operator.getName());
                return super.visitCall(call);
              }

              private RexNode operand(RexNode expression) {
                JoinColumn column = JoinColumn.of(expression, leftColumns);
                Obstacle.refuseIf(
                    column == null || !isPlain(column.fieldsIn(sides.get(column.side()))),
                    "its condition reads a value of the type " + expression.getType());
                columns.add(column);
                operands.add("operand" + columns.size(), expression.getType());
                return new RexInputRef(columns.size() - 1, expression.getType());
              }
            });
    source =
        RexExecutorImpl.getExecutable(
                join.getCluster().getRexBuilder(), List.of(onOperands), operands.build())
            .getSource();
  }

  boolean holds(Row left, Row right) {
    if (function == null) {
      function = new RexExecutable(source, "a join's condition").getFunction();
    }
    @Nullable Object[] values = new Object[columns.size()];
    for (int index = 0; index < values.length; index++) {
      JoinColumn column = columns.get(index);
      values[index] = forCalcite(column.valueIn(column.side() == 0 ? left : right));
    }
    return Boolean.TRUE.equals(
        function.apply(DataContexts.of(name -> name.equals(OPERANDS) ? values : null))[0]);
  }

  private static boolean isPlain(List<Schema.Field> path) {
    Schema.FieldType type = path.get(path.size() - 1).getType();
    Schema.LogicalType<?, ?> logical = type.getLogicalType();
    return logical instanceof PassThroughLogicalType
        ? logical.getBaseType().getTypeName().isPrimitiveType()
        : type.getTypeName().isPrimitiveType()
            || type.isLogicalType(Date.IDENTIFIER)
            || type.isLogicalType(Time.IDENTIFIER);
  }

  /** Calcite holds a date as its days since 1970, and a time or a timestamp as milliseconds. */
  private static @Nullable Object forCalcite(@Nullable Object value) {
    if (value instanceof ReadableInstant instant) {
      return instant.getMillis();
    }
    if (value instanceof LocalDate date) {
      return Math.toIntExact(date.toEpochDay());
    }
    if (value instanceof LocalTime time) {
      return time.get(ChronoField.MILLI_OF_DAY);
    }
    return value instanceof byte[] bytes ? new ByteString(bytes) : value;
  }
}
