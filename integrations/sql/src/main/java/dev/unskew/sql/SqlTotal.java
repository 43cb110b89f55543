package dev.unskew.sql;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.SaltedAggregate;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.AggregateCall;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.sql.validate.SqlUserDefinedAggFunction;
import org.jspecify.annotations.Nullable;

/**
 * One output column of a grouping: what the library totals for it, and how that becomes the value
 * that Beam SQL gives.
 *
 * @param column the input column; {@link #NONE} to count rows
 * @param filter the column that says whether a row counts, or {@link #NONE}
 * @param argument the field that the library gets
 */
record SqlTotal(Kind kind, int column, int filter, Schema.Field argument) implements Serializable {
  private static final int NONE = -1;

  /** Beam SQL rounds every mean in this way. */
  private static final MathContext MEAN_DIGITS = new MathContext(10, RoundingMode.HALF_UP);

  enum Kind {
    KEY,
    COUNT,
    DISTINCT,
    MIN,
    MAX,
    SUM,
    SUM_OR_ZERO,
    MEAN
  }

  /**
   * The library gives a decimal key its shortest spelling, so the key is read from its least value
   * instead.
   */
  static SqlTotal ofKey(int column, Schema input, String name) {
    FieldType type = scalar(input, column);
    boolean isDecimal =
        requireNonNull(BeamType.ofScalar(type)).column().kind() == ColumnType.Kind.DECIMAL;
    return new SqlTotal(
        isDecimal ? Kind.MIN : Kind.KEY, column, NONE, Schema.Field.nullable(name, type));
  }

  static SqlTotal of(AggregateCall call, Schema input, String name) {
    Kind kind = kindOf(call);
    int column = call.getArgList().isEmpty() ? NONE : call.getArgList().get(0);
    FieldType type = kind == Kind.COUNT ? FieldType.BOOLEAN : scalar(input, column);
    boolean addsUp = kind == Kind.SUM || kind == Kind.SUM_OR_ZERO || kind == Kind.MEAN;
    Obstacle.refuseIf(
        addsUp && (call.isDistinct() || !type.getTypeName().isNumericType()),
        "it adds up distinct values, or no numbers");
    // A mean's sum may need more than 64 bits.
    boolean widens = kind == Kind.MEAN && type.getTypeName() == Schema.TypeName.INT64;
    return new SqlTotal(
        kind,
        column,
        call.filterArg,
        Schema.Field.nullable(name, widens ? FieldType.DECIMAL : type));
  }

  @Nullable Object argumentIn(Row row) {
    if (filter != NONE && !Boolean.TRUE.equals(row.getValue(filter))) {
      return null;
    }
    Object value = column == NONE ? row : row.getValue(column);
    if (value != null && kind == Kind.COUNT) {
      return true;
    }
    return kind == Kind.MEAN && value instanceof Long number ? BigDecimal.valueOf(number) : value;
  }

  SaltedAggregate addTo(SaltedAggregate totals) {
    String field = argument.getName();
    return switch (kind) {
      case KEY -> totals;
      case COUNT -> totals.count(field).as(total());
      case DISTINCT -> totals.countDistinct(field).as(total());
      case MIN -> totals.min(field).as(total());
      case MAX -> totals.max(field).as(total());
      case SUM, SUM_OR_ZERO -> totals.sum(field).as(total());
      case MEAN -> totals.sum(field).as(total()).count(field).as(count());
    };
  }

  @Nullable Object resultIn(Row totals, FieldType type) {
    Object total = totals.getValue(kind == Kind.KEY ? argument.getName() : total());
    if (total == null) {
      return kind == Kind.SUM_OR_ZERO ? narrowed(0, type) : null;
    }
    return switch (kind) {
      case SUM, SUM_OR_ZERO -> narrowed((Number) total, type);
      case MEAN ->
          narrowed(
              exactly((Number) total)
                  .divide(BigDecimal.valueOf(totals.<Long>getValue(count())), MEAN_DIGITS),
              type);
      default -> total;
    };
  }

  private String total() {
    return argument.getName() + "_total";
  }

  private String count() {
    return argument.getName() + "_count";
  }

  private static Kind kindOf(AggregateCall call) {
    Obstacle.refuseIf(
        call.getAggregation() instanceof SqlUserDefinedAggFunction || call.getArgList().size() > 1,
        "it calls " + call);
    return switch (call.getAggregation().getKind()) {
      case COUNT -> call.isDistinct() ? Kind.DISTINCT : Kind.COUNT;
      case MIN -> Kind.MIN;
      case MAX -> Kind.MAX;
      case SUM -> Kind.SUM;
      case SUM0 -> Kind.SUM_OR_ZERO;
      case AVG -> Kind.MEAN;
      default -> throw new Obstacle("it calls " + call);
    };
  }

  private static FieldType scalar(Schema input, int column) {
    FieldType type = input.getField(column).getType();
    Obstacle.refuseIf(BeamType.ofScalar(type) == null, "it reads a value of the type " + type);
    return type;
  }

  /** In Beam SQL a sum or a mean has its argument's type. */
  static Object narrowed(Number number, FieldType type) {
    return switch (type.getTypeName()) {
      case BYTE -> number.byteValue();
      case INT16 -> number.shortValue();
      case INT32 -> number.intValue();
      case INT64 -> number.longValue();
      case FLOAT -> number.floatValue();
      case DOUBLE -> number.doubleValue();
      default -> exactly(number);
    };
  }

  private static BigDecimal exactly(Number number) {
    if (number instanceof BigDecimal decimal) {
      return decimal;
    }
    return number instanceof Double real
        ? new BigDecimal(real)
        : BigDecimal.valueOf(number.longValue());
  }
}
