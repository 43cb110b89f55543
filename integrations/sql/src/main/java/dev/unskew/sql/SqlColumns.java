package dev.unskew.sql;

import dev.unskew.transforms.engine.keys.BeamType;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelCollation;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelFieldCollation;
import org.jspecify.annotations.Nullable;

/** Calcite knows a column by its position, and the library by its name. */
final class SqlColumns {
  private SqlColumns() {}

  static String nameOf(int column) {
    return "column" + column;
  }

  /** The name of a column that is compared. Refuses one that is not a plain value. */
  static String compared(int column, Schema input) {
    FieldType type = input.getField(column).getType();
    Obstacle.refuseIf(BeamType.ofScalar(type) == null, "it compares values of the type " + type);
    return nameOf(column);
  }

  /** An order, as the library spells it. */
  static String[] orderOf(RelCollation collation, Schema input) {
    List<String> order = new ArrayList<>();
    for (RelFieldCollation key : collation.getFieldCollations()) {
      RelFieldCollation.NullDirection nulls =
          key.nullDirection == RelFieldCollation.NullDirection.UNSPECIFIED
              ? key.direction.defaultNullDirection()
              : key.nullDirection;
      order.add(
          compared(key.getFieldIndex(), input)
              + (key.direction.isDescending() ? " desc" : "")
              + (nulls == RelFieldCollation.NullDirection.FIRST ? " nulls first" : ""));
    }
    return order.toArray(String[]::new);
  }

  /** The rows with some constants after their fields, and every field under {@link #nameOf}. */
  static PCollection<Row> renamed(
      PCollection<Row> rows, List<FieldType> types, List<@Nullable Object> constants) {
    Schema.Builder fields = Schema.builder();
    Stream.concat(rows.getSchema().getFields().stream().map(Schema.Field::getType), types.stream())
        .forEach(type -> fields.addNullableField(nameOf(fields.getLastFieldId() + 1), type));
    Schema schema = fields.build();
    return rows.apply(
            "Name columns",
            MapElements.into(TypeDescriptors.rows())
                .via(
                    row ->
                        Row.withSchema(schema)
                            .attachValues(
                                Stream.concat(valuesOf(row), constants.stream()).toArray())))
        .setRowSchema(schema);
  }

  /**
   * Unlike {@code getValues}, this gives rows for the objects inside a row that wraps an object.
   */
  private static Stream<@Nullable Object> valuesOf(Row row) {
    return IntStream.range(0, row.getFieldCount()).mapToObj(row::getValue);
  }
}
