package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.keys.RowKeys;
import dev.unskew.transforms.engine.keys.TypeNames;
import dev.unskew.transforms.engine.order.Direction;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.window.NearRowsFold;
import dev.unskew.transforms.engine.window.Percentile;
import java.io.Serializable;
import java.util.List;
import org.apache.beam.sdk.coders.CannotProvideCoderException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CoderRegistry;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.jspecify.annotations.Nullable;

/**
 * The totals of {@code SaltedAggregate}: how each encodes a row's value, and decodes its result.
 */
public final class SchemaTotals {
  private SchemaTotals() {}

  /** A null field counts rows. */
  public static TotalRequest of(FoldFunction function, @Nullable String field) {
    return new TotalRequest(
        field == null ? function.toString() : function + ":" + field,
        null,
        (schema, coders) -> bind(function, field == null ? null : pathOf(schema, field)));
  }

  /** {@code name} begins the result's default name. */
  public static TotalRequest percentile(String name, String field, Percentile percentile) {
    return new TotalRequest(
        name + ":" + field,
        null,
        (schema, coders) -> bind(name, pathOf(schema, field), percentile));
  }

  public static TotalRequest latest(String field, String by) {
    return new TotalRequest(
        "latest:" + field,
        null,
        (schema, coders) ->
            bindLatest(
                pathOf(schema, field),
                SortField.of(pathOf(schema, by), new Direction(false, false))));
  }

  public static <V, O> TotalRequest combined(
      String field, CombineFn<V, ?, O> fn, FieldType resultType) {
    return new TotalRequest(
        "combine:" + field,
        null,
        (schema, coders) -> bindCombined(pathOf(schema, field), fn, resultType, coders));
  }

  static SchemaTotal bind(FoldFunction function, @Nullable FieldPath field) {
    if (field == null || function == FoldFunction.COUNT) {
      // A count only needs to know whether there is a value.
      BeamType present = BeamType.of(FieldType.BOOLEAN);
      return new SchemaTotal(
          new Measure(function, present.column()),
          Schema.Field.of(
              function + (field == null ? "" : "_" + field.flatName()), FieldType.INT64),
          field,
          (row, out) ->
              present.write((field == null || field.valueIn(row) != null) ? true : null, out),
          BeamType.of(FieldType.INT64)::read,
          null);
    }
    BeamType input = inputOf(function, field);
    Measure measure = new Measure(function, input.column());
    FieldType type = function.isExtreme() ? field.type() : resultOf(measure);
    BeamType output = function.isExtreme() ? input : BeamType.of(type);
    return new SchemaTotal(
        measure,
        Schema.Field.of(function + "_" + field.flatName(), type.withNullable(!function.counts())),
        field,
        function == FoldFunction.DISTINCT
            ? (row, out) -> input.writeKey(field.valueIn(row), out)
            : (row, out) -> input.write(field.valueIn(row), out),
        total -> {
          if (function == FoldFunction.SUM
              && !total.isNull()
              && output.column().kind() == Kind.INTEGER
              && !total.fitsLong()) {
            throw new IllegalStateException(
                "The sum of %s does not fit in 64 bits. Make the field a DECIMAL"
                    .formatted(field.name()));
          }
          return output.read(total);
        },
        null);
  }

  /** Its writer gives null, because its rows reach the fold by way of a sort. */
  private static SchemaTotal bind(String name, FieldPath field, Percentile percentile) {
    BeamType type = SortField.orderedType(field.type(), field.name());
    if (percentile.isContinuous() && !type.column().isNumber()) {
      throw lacks(field, name);
    }
    ToDoubleField real =
        type.column().isExactNumber() ? value -> value.asDecimal().doubleValue() : Field::asDouble;
    return new SchemaTotal(
        new Measure(NearRowsFold.Kind.PERCENTILE, ColumnType.BINARY),
        Schema.Field.nullable(
            name + "_" + field.flatName(),
            percentile.isContinuous() ? FieldType.DOUBLE : field.type()),
        field,
        (row, out) -> Fields.writeNull(out),
        around -> {
          if (around.isNull() || !percentile.isContinuous()) {
            return type.read(around.isNull() ? around : around.child(0));
          }
          return Percentile.between(
              real.of(around.child(0)), real.of(around.child(1)), around.child(2).asDouble());
        },
        percentile);
  }

  @FunctionalInterface
  private interface ToDoubleField extends Serializable {
    double of(Field number);
  }

  /** The greatest pair of a time and a value. So the order of the rows cannot choose among ties. */
  private static SchemaTotal bindLatest(FieldPath field, SortField by) {
    FieldCodec<Object> codec = FieldCodec.of(field.type());
    ColumnType pair =
        ColumnType.struct(
            List.of(new Column("time", ColumnType.BINARY), new Column("value", ColumnType.BINARY)));
    return new SchemaTotal(
        new Measure(Latest.LATEST, pair),
        Schema.Field.nullable("latest_" + field.flatName(), field.type()),
        field,
        (row, out) -> {
          Object value = field.valueIn(row);
          if (value == null || by.path().valueIn(row) == null) {
            Fields.writeNull(out);
            return;
          }
          int start = Fields.startNested(out);
          int time = Fields.startNested(out);
          by.writeKey(row, out);
          Fields.endNested(out, time);
          codec.write(value, out);
          Fields.endNested(out, start);
        },
        latest -> latest.isNull() ? null : codec.read(latest.child(1)),
        null);
  }

  /** A maximum whose state is not the result itself. */
  private enum Latest implements FoldKind {
    LATEST;

    @Override
    public ColumnType resultType(ColumnType input) {
      return input;
    }

    @Override
    public Fold newFold(ColumnType input, boolean holdsValues) {
      return FoldFunction.MAX.newFold(input, holdsValues);
    }
  }

  @SuppressWarnings("unchecked") // The user says that the function takes the field's values.
  private static <V, A, O> SchemaTotal bindCombined(
      FieldPath field, CombineFn<V, A, O> fn, FieldType resultType, CoderRegistry coders) {
    FieldCodec<Object> values = FieldCodec.of(field.type());
    FieldCodec<Object> results = FieldCodec.of(resultType);
    Coder<V> valueCoder = (Coder<V>) values.coder();
    Coder<A> accumulators;
    try {
      accumulators = fn.getAccumulatorCoder(coders, valueCoder);
    } catch (CannotProvideCoderException e) {
      throw new IllegalArgumentException(
          "The function for " + field.name() + " must give the coder of its accumulator", e);
    }
    return new SchemaTotal(
        new Measure(
            new CombineFnFold.Kind<>(
                fn, new FieldCodec<>(valueCoder), new FieldCodec<>(accumulators), results),
            ColumnType.BINARY),
        Schema.Field.nullable("combined_" + field.flatName(), resultType),
        field,
        (row, out) -> values.write(field.valueIn(row), out),
        results::read,
        null);
  }

  private static FieldPath pathOf(Schema schema, String field) {
    return FieldPath.of(schema, field, "The input");
  }

  private static BeamType inputOf(FoldFunction function, FieldPath field) {
    if (function == FoldFunction.DISTINCT) {
      RowKeys.requireComparable(field);
      return BeamType.of(field.type());
    }
    BeamType type = BeamType.ofScalar(field.type());
    if (type == null
        || (function.addsUp()
            && !type.column().isNumber()
            && type.column().kind() != Kind.BOOLEAN)) {
      throw lacks(field, function.toString());
    }
    return type;
  }

  /** The fold gives a sum of integers as a decimal. Here it is an INT64, as in Beam SQL. */
  private static FieldType resultOf(Measure measure) {
    ColumnType column = measure.resultType();
    boolean ofIntegers = column.kind() == Kind.DECIMAL && measure.input().kind() != Kind.DECIMAL;
    return ofIntegers ? FieldType.INT64 : BeamType.widestOf(column);
  }

  private static IllegalArgumentException lacks(FieldPath field, String total) {
    return new IllegalArgumentException(
        "The field %s is %s, which has no %s"
            .formatted(field.name(), TypeNames.of(field.type()), total));
  }
}
