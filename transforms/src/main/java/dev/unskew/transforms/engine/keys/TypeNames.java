package dev.unskew.transforms.engine.keys;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.values.Row;

/** Names types for errors. Beam's own names leave out a logical type's argument. */
public final class TypeNames {
  private TypeNames() {}

  public static String of(Schema schema) {
    return schema.getFields().stream()
        .map(field -> field.getName() + " " + of(field.getType()))
        .collect(Collectors.joining(", ", "ROW<", ">"));
  }

  public static String of(FieldType type) {
    return switch (type.getTypeName()) {
      case ROW -> of(requireNonNull(type.getRowSchema()));
      case ARRAY, ITERABLE ->
          type.getTypeName() + "<" + of(requireNonNull(type.getCollectionElementType())) + ">";
      case MAP ->
          "MAP<%s, %s>"
              .formatted(
                  of(requireNonNull(type.getMapKeyType())),
                  of(requireNonNull(type.getMapValueType())));
      case LOGICAL_TYPE -> of(requireNonNull(type.getLogicalType()));
      default -> type.getTypeName().name();
    };
  }

  private static String of(Schema.LogicalType<?, ?> type) {
    Object given = type.getArgument();
    Object argument = given instanceof Row row ? row.getValues() : given;
    String text =
        argument instanceof byte[] bytes ? Arrays.toString(bytes) : Objects.toString(argument, "");
    return type.getIdentifier() + (text.isEmpty() ? "" : "(" + text + ")");
  }
}
