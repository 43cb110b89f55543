package dev.unskew.transforms.typed;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.BlockJoin;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** Where the keys lie in two schemas, and how their rows make one flat row. */
public final class SchemaJoin implements JoinOutput<Row, Row, Row, Row>, Serializable {
  private final Schema left;
  private final Schema right;
  private final int[] leftKeys;
  private final int[] rightKeys;
  private final int[] rightOutputs;
  private final Schema keySchema;
  private final Schema outputSchema;

  /** Each of {@code fields} is a name on both sides, or {@code leftName=rightName}. */
  public SchemaJoin(Schema left, Schema right, List<String> fields, JoinType type) {
    this.left = left;
    this.right = right;
    leftKeys = new int[fields.size()];
    rightKeys = new int[fields.size()];
    Schema.Builder key = Schema.builder();
    for (int part = 0; part < fields.size(); part++) {
      String field = fields.get(part);
      String[] names = left.hasField(field) ? new String[] {field} : field.split("=", 2);
      leftKeys[part] = indexOf(names[0], left, "left");
      rightKeys[part] = indexOf(names[names.length - 1], right, "right");
      key.addField(keyField(left.getField(leftKeys[part]), right.getField(rightKeys[part])));
    }
    keySchema = key.build();
    rightOutputs =
        IntStream.range(0, type.outputsRight() ? right.getFieldCount() : 0)
            .filter(index -> IntStream.of(rightKeys).noneMatch(keyIndex -> keyIndex == index))
            .toArray();
    outputSchema = outputSchema(type);
  }

  public RowCodec<Row, Row, Row> leftCodec() {
    return codec(left, leftKeys, keySchema);
  }

  public RowCodec<Row, Row, Row> rightCodec() {
    return codec(right, rightKeys, keySchema);
  }

  public Schema outputSchema() {
    return outputSchema;
  }

  @Override
  public Row of(
      @Nullable Row key,
      boolean hasLeft,
      @Nullable Row leftRow,
      boolean hasRight,
      @Nullable Row rightRow) {
    List<@Nullable Object> values = new ArrayList<>(outputSchema.getFieldCount());
    for (int index = 0; index < left.getFieldCount(); index++) {
      values.add(leftRow == null ? null : leftRow.getValue(index));
    }
    if (leftRow == null && rightRow != null) {
      for (int part = 0; part < leftKeys.length; part++) {
        values.set(leftKeys[part], rightRow.getValue(rightKeys[part]));
      }
    }
    for (int index : rightOutputs) {
      values.add(rightRow == null ? null : rightRow.getValue(index));
    }
    return Row.withSchema(outputSchema).attachValues(values);
  }

  /** The rows hold their keys. */
  @Override
  public boolean usesKey() {
    return false;
  }

  private Schema outputSchema(JoinType type) {
    Schema.Builder output = Schema.builder();
    for (Schema.Field field : left.getFields()) {
      output.addField(type.keepsUnmatchedRight() ? field.withNullable(true) : field);
    }
    List<Schema.Field> fields = IntStream.of(rightOutputs).mapToObj(right::getField).toList();
    List<String> names =
        BlockJoin.rightNames(
            left.getFieldNames(), fields.stream().map(Schema.Field::getName).toList());
    for (int index = 0; index < fields.size(); index++) {
      Schema.Field field = fields.get(index).withName(names.get(index));
      output.addField(type.keepsUnmatchedLeft() ? field.withNullable(true) : field);
    }
    return output.build();
  }

  private static RowCodec<Row, Row, Row> codec(Schema schema, int[] keys, Schema keySchema) {
    return new RowCodec<>(
        row -> {
          List<@Nullable Object> parts = new ArrayList<>(keys.length);
          for (int index : keys) {
            parts.add(row.getValue(index));
          }
          return Row.withSchema(keySchema).attachValues(parts);
        },
        row -> row,
        RowCoder.of(keySchema),
        RowCoder.of(schema));
  }

  private static Schema.Field keyField(Schema.Field left, Schema.Field right) {
    Schema.FieldType type = left.getType().withNullable(true);
    if (!type.typesEqual(right.getType().withNullable(true))) {
      throw new IllegalArgumentException(
          "Key fields must have one type, but "
              + (left.getName() + " is " + left.getType() + " on the left and ")
              + (right.getName() + " is " + right.getType() + " on the right"));
    }
    return Schema.Field.of(left.getName(), type);
  }

  private static int indexOf(String name, Schema schema, String side) {
    if (!schema.hasField(name)) {
      throw new IllegalArgumentException(
          "The " + side + " side has no field " + name + ". It has " + schema.getFieldNames());
    }
    return schema.indexOf(name);
  }
}
