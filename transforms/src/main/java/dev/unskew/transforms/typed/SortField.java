package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.keys.TypeNames;
import dev.unskew.transforms.engine.order.Direction;
import dev.unskew.transforms.engine.rows.Field;
import java.io.Serializable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** A field that rows are ordered by. */
record SortField(FieldPath path, BeamType type, Direction direction) implements Serializable {
  private static final Pattern SPELLING =
      Pattern.compile("(?is)(.*?)(?:\\s+(asc|desc))?(?:\\s+nulls\\s+(first|last))?");

  /**
   * Reads text such as {@code seen} or {@code amount desc nulls first}. Nulls come last by default.
   */
  static SortField of(Schema schema, String text) {
    Matcher parts = SPELLING.matcher(text);
    boolean isDirected = !schema.hasField(text) && parts.matches();
    return of(
        FieldPath.of(schema, isDirected ? parts.group(1) : text, "The input"),
        new Direction(
            isDirected && "desc".equalsIgnoreCase(parts.group(2)),
            isDirected && "first".equalsIgnoreCase(parts.group(3))));
  }

  static SortField of(FieldPath path, Direction direction) {
    return new SortField(path, orderedType(path.type(), path.name()), direction);
  }

  /** Refuses a type whose values have no order. */
  static BeamType orderedType(FieldType type, String field) {
    BeamType scalar = BeamType.ofScalar(type);
    if (scalar == null) {
      throw new IllegalArgumentException(
          "The field %s is %s, which has no order".formatted(field, TypeNames.of(type)));
    }
    return scalar;
  }

  /** Appends the bytes by which a row sorts. */
  void writeKey(Row row, ByteSink key) {
    direction.write(encoded(type, path.valueIn(row)), type.column(), key);
  }

  static Field encoded(BeamType type, @Nullable Object value) {
    ByteSink field = new ByteSink(16);
    type.write(value, field);
    return new Field().at(field.array(), 0);
  }
}
