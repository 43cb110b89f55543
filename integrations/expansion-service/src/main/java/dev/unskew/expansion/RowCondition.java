package dev.unskew.expansion;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.operators.join.JoinCondition;
import dev.unskew.sql.bind.Expression;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.keys.Conversion;
import dev.unskew.transforms.engine.keys.TypeNames;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.FieldValues;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.SerializableBiFunction;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * A SQL expression as a test of a left and a right row. It names their fields as the join's output
 * does.
 */
final class RowCondition implements SerializableBiFunction<Row, Row, Boolean> {
  /** Beam's decimals have no scale of their own, and an expression's types need one. */
  private static final ColumnType DECIMAL = ColumnType.decimal(38, 9);

  private final List<Operand> operands = new ArrayList<>();
  private final List<Symbol> columns = new ArrayList<>();
  private final Expr condition;
  private transient @Nullable Function<Frame, BitSet> test;

  private record Operand(boolean isLeft, int index, Reading reading) implements Serializable {}

  /**
   * A Beam type as the engine's, and the way from its values to those that {@link FieldValues}
   * takes.
   */
  private record Reading(ColumnType type, Conversion toPlain) implements Serializable {}

  RowCondition(String sql, Schema left, Schema right) {
    List<String> names = new ArrayList<>(left.getFieldNames());
    names.addAll(BlockJoin.rightNames(left.getFieldNames(), right.getFieldNames()));
    condition =
        Expression.parse("condition", sql)
            .bindCondition(
                name -> {
                  int index = names.indexOf(name);
                  if (index < 0) {
                    throw new BadInputException(
                        "There is no field %s. The inputs have %s.".formatted(name, names));
                  }
                  boolean isLeft = index < left.getFieldCount();
                  int own = isLeft ? index : index - left.getFieldCount();
                  Reading reading = readingOf((isLeft ? left : right).getField(own));
                  Symbol column = Symbol.of(name, reading.type());
                  operands.add(new Operand(isLeft, own, reading));
                  columns.add(column);
                  return column;
                });
  }

  @Override
  public Boolean apply(Row left, Row right) {
    if (test == null) {
      test = new JoinCondition(condition, columns).newTest();
    }
    ByteSink fields = new ByteSink(32);
    for (Operand operand : operands) {
      Object value = (operand.isLeft ? left : right).getValue(operand.index);
      FieldValues.write(fields, operand.reading.type, operand.reading.toPlain.of(value));
    }
    return test.apply(new Frame("", 1, fields.toByteArray())).get(0);
  }

  private static Reading readingOf(Schema.Field field) {
    Schema nested = field.getType().getRowSchema();
    if (nested != null) {
      return readingOf(nested);
    }
    BeamType type = BeamType.ofScalar(field.getType());
    String name = field.getName();
    if (type == null) {
      throw new BadInputException(
          "The field %s is %s, which a condition cannot read."
              .formatted(name, TypeNames.of(field.getType())));
    }
    return type.column().kind() == Kind.DECIMAL
        ? new Reading(DECIMAL, type.toPlain().then(number -> scaled((BigDecimal) number, name)))
        : new Reading(type.column(), type.toPlain());
  }

  /** Leaves out the fields that cannot be read, so that the others can. */
  private static Reading readingOf(Schema row) {
    int[] kept =
        IntStream.range(0, row.getFieldCount())
            .filter(index -> isReadable(row.getField(index).getType()))
            .toArray();
    List<Reading> fields =
        IntStream.of(kept).mapToObj(index -> readingOf(row.getField(index))).toList();
    List<Column> columns =
        IntStream.range(0, kept.length)
            .mapToObj(at -> new Column(row.nameOf(kept[at]), fields.get(at).type))
            .toList();
    return new Reading(
        ColumnType.struct(columns),
        value ->
            IntStream.range(0, kept.length)
                .mapToObj(at -> fields.get(at).toPlain.of(((Row) value).getValue(kept[at])))
                .toList());
  }

  private static boolean isReadable(Schema.FieldType type) {
    return type.getRowSchema() != null || BeamType.ofScalar(type) != null;
  }

  private static BigDecimal scaled(BigDecimal number, String field) {
    BigDecimal shortest = number.stripTrailingZeros();
    if (shortest.scale() > DECIMAL.scale()
        || shortest.precision() - shortest.scale() > DECIMAL.precision() - DECIMAL.scale()) {
      throw new BadInputException(
          "A condition reads decimals as %s, which a value of %s does not fit."
              .formatted(DECIMAL, field));
    }
    return shortest.setScale(DECIMAL.scale());
  }
}
