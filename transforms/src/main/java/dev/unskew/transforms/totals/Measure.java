package dev.unskew.transforms.totals;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.keys.Scalar;
import dev.unskew.transforms.engine.keys.Scalar.Kind;
import dev.unskew.transforms.engine.keys.TypeNames;
import java.io.Serializable;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * One result of an aggregation, bound to its field: what it takes from a row, and what it gives.
 */
final class Measure implements Serializable {
  private final Aggregate.Function function;
  private final @Nullable FieldPath field;
  private final @Nullable Scalar scalar;
  private final Schema.Field result;

  /** Refuses a field whose type has no such result. */
  Measure(Aggregate aggregate, Schema schema) {
    function = aggregate.function();
    field = aggregate.field() == null ? null : FieldPath.of(schema, aggregate.field(), "The input");
    scalar = field == null ? null : Scalar.of(field.type());
    String name = function + (field == null ? "" : "_" + field.flatName());
    result = Schema.Field.of(requireNonNullElse(aggregate.name(), name), resultType());
  }

  Schema.Field result() {
    return result;
  }

  boolean isDistinct() {
    return function == Aggregate.Function.DISTINCT;
  }

  boolean isExtreme() {
    return function == Aggregate.Function.MIN || function == Aggregate.Function.MAX;
  }

  boolean needsSum() {
    return function == Aggregate.Function.SUM || function == Aggregate.Function.MEAN;
  }

  FieldPath field() {
    return requireNonNull(field);
  }

  /** A distinct value is counted once it has been shuffled, and not here. */
  void add(Row row, Total total) {
    Object value = field == null ? row : field.valueIn(row);
    if (value == null || isDistinct()) {
      return;
    }
    total.count++;
    if (isExtreme()) {
      offer(value, total);
    } else if (needsSum()) {
      total.addToSum(requireNonNull(requireNonNull(scalar).plain().ofPresent(value)));
    }
  }

  void merge(Total part, Total total) {
    total.count += part.count;
    total.addSumOf(part);
    if (part.extreme != null) {
      offer(part.extreme, total);
    }
  }

  @Nullable Object resultOf(Total total) {
    return switch (function) {
      case COUNT, DISTINCT -> total.count;
      case MIN, MAX -> total.extreme;
      case MEAN -> total.count == 0 ? null : total.mean();
      case SUM -> total.count == 0 ? null : sumOf(total);
    };
  }

  private Object sumOf(Total total) {
    try {
      return switch (result.getType().getTypeName()) {
        case INT64 -> total.exactSum().longValueExact();
        case DECIMAL -> total.exactSum();
        default -> total.roundedSum();
      };
    } catch (ArithmeticException e) {
      throw new IllegalStateException(
          "The sum of %s does not fit in 64 bits. Make the field a DECIMAL"
              .formatted(field().name()),
          e);
    }
  }

  private void offer(Object value, Total total) {
    int sign = function == Aggregate.Function.MAX ? 1 : -1;
    if (total.extreme == null || sign * requireNonNull(scalar).compare(value, total.extreme) > 0) {
      total.extreme = value;
    }
  }

  private FieldType resultType() {
    if (function == Aggregate.Function.COUNT || isDistinct()) {
      return FieldType.INT64;
    }
    Kind kind = scalar == null ? null : scalar.kind();
    if (kind == null || !(isExtreme() || kind.isNumber() || kind == Kind.BOOLEAN)) {
      throw new IllegalArgumentException(
          "The field %s is %s, which has no %s"
              .formatted(field().name(), TypeNames.of(field().type()), function));
    }
    FieldType type =
        switch (function) {
          case MEAN -> FieldType.DOUBLE;
          case SUM -> kind == Kind.BOOLEAN ? FieldType.INT64 : kind.type();
          default -> field().type();
        };
    return type.withNullable(true);
  }
}
