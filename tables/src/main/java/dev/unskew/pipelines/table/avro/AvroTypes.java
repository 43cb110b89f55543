package dev.unskew.pipelines.table.avro;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.ColumnType.Kind;
import dev.unskew.pipelines.table.row.TableSchema;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.avro.JsonProperties;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;

/** Maps Avro's types to columns' and back. */
final class AvroTypes {
  /** Marks an array of key and value records as a map, for keys that are not text. */
  private static final String MAP = "map";

  private static final String LOGICAL_TYPE = "logicalType";
  private static final Pattern NAME = Pattern.compile("[A-Za-z_][A-Za-z0-9_]*");

  private record Logical(Schema.Type stored, ColumnType type) {}

  private static final Map<String, Logical> LOGICAL =
      Map.of(
          "date", new Logical(Schema.Type.INT, ColumnType.DATE),
          "time-millis", new Logical(Schema.Type.INT, ColumnType.of(Kind.TIME, ColumnType.MILLIS)),
          "time-micros", new Logical(Schema.Type.LONG, ColumnType.TIME),
          "timestamp-millis", timestamp(Kind.INSTANT, ColumnType.MILLIS),
          "timestamp-micros", timestamp(Kind.INSTANT, ColumnType.MICROS),
          "timestamp-nanos", timestamp(Kind.INSTANT, ColumnType.NANOS),
          "local-timestamp-millis", timestamp(Kind.TIMESTAMP, ColumnType.MILLIS),
          "local-timestamp-micros", timestamp(Kind.TIMESTAMP, ColumnType.MICROS),
          "local-timestamp-nanos", timestamp(Kind.TIMESTAMP, ColumnType.NANOS));

  private int records;

  private AvroTypes() {}

  static Schema toSchema(TableSchema schema) {
    return new AvroTypes().record(schema.columns());
  }

  /** The type in which a column's values are stored, where Avro lacks the column's own. */
  static ColumnType stored(ColumnType type) {
    if (type.equals(ColumnType.INT96)) {
      return ColumnType.INSTANT;
    }
    return type.kind() == Kind.TIME && type.precision() == ColumnType.NANOS
        ? ColumnType.TIME
        : type;
  }

  static boolean isNativeMap(ColumnType type) {
    return type.kind() == Kind.MAP && type.child(0).kind() == Kind.TEXT;
  }

  /** A union of several types besides null is a struct with a field for each, as in Spark. */
  static ColumnType toColumnType(Schema schema, int depth) {
    if (depth > 2 * ColumnType.MAX_DEPTH) {
      throw new IllegalArgumentException(
          "its schema is recursive, or nested over " + ColumnType.MAX_DEPTH + " deep");
    }
    if (schema.getLogicalType() instanceof LogicalTypes.Decimal decimal) {
      return ColumnType.decimal(decimal.getPrecision(), decimal.getScale());
    }
    String logicalName = String.valueOf(schema.getProp(LOGICAL_TYPE));
    Logical logical = LOGICAL.get(logicalName);
    if (logical != null && logical.stored() == schema.getType()) {
      return logical.type();
    }
    return switch (schema.getType()) {
      case STRING, ENUM, NULL -> ColumnType.TEXT;
      case BYTES, FIXED -> ColumnType.BINARY;
      case BOOLEAN -> ColumnType.BOOLEAN;
      case INT -> ColumnType.INT32;
      case LONG -> ColumnType.INT64;
      case FLOAT -> ColumnType.FLOAT32;
      case DOUBLE -> ColumnType.FLOAT64;
      case MAP -> ColumnType.map(ColumnType.TEXT, toColumnType(schema.getValueType(), depth + 1));
      case ARRAY -> {
        ColumnType element = toColumnType(schema.getElementType(), depth + 1);
        yield logicalName.equals(MAP)
                && schema.getElementType().getType() == Schema.Type.RECORD
                && element.children().size() == 2
            ? ColumnType.map(element.child(0), element.child(1))
            : ColumnType.list(element);
      }
      case RECORD ->
          ColumnType.struct(
              schema.getFields().stream()
                  .map(field -> new Column(field.name(), toColumnType(field.schema(), depth + 1)))
                  .toList());
      case UNION -> {
        List<Column> members = new ArrayList<>();
        for (Schema member : schema.getTypes()) {
          if (member.getType() != Schema.Type.NULL) {
            members.add(new Column("member" + members.size(), toColumnType(member, depth + 1)));
          }
        }
        if (members.isEmpty()) {
          yield ColumnType.TEXT;
        }
        yield members.size() == 1 ? members.get(0).type() : ColumnType.struct(members);
      }
    };
  }

  private Schema record(List<Column> columns) {
    String name = records++ == 0 ? "Row" : "Struct" + records;
    List<Schema.Field> fields = new ArrayList<>();
    for (Column column : columns) {
      if (!NAME.matcher(column.name()).matches()) {
        throw new BadInputException(
            "Avro cannot name a column '%s': it allows only A-Z, a-z, _ and, after the first, digits. Every other format can."
                .formatted(column.name()));
      }
      fields.add(
          new Schema.Field(
              column.name(), nullable(column.type()), null, JsonProperties.NULL_VALUE));
    }
    return Schema.createRecord(name, null, null, false, fields);
  }

  private Schema nullable(ColumnType type) {
    return Schema.createUnion(Schema.create(Schema.Type.NULL), present(stored(type)));
  }

  private Schema present(ColumnType type) {
    for (Map.Entry<String, Logical> logical : LOGICAL.entrySet()) {
      if (logical.getValue().type().equals(type)) {
        return marked(Schema.create(logical.getValue().stored()), logical.getKey());
      }
    }
    boolean narrow = type.precision() <= Integer.SIZE;
    return switch (type.kind()) {
      case BOOLEAN -> Schema.create(Schema.Type.BOOLEAN);
      case INTEGER -> Schema.create(narrow ? Schema.Type.INT : Schema.Type.LONG);
      case FLOAT -> Schema.create(narrow ? Schema.Type.FLOAT : Schema.Type.DOUBLE);
      case DECIMAL ->
          LogicalTypes.decimal(type.precision(), type.scale())
              .addToSchema(Schema.create(Schema.Type.BYTES));
      case BINARY -> Schema.create(Schema.Type.BYTES);
      case LIST -> Schema.createArray(nullable(type.child(0)));
      case MAP ->
          isNativeMap(type)
              ? Schema.createMap(nullable(type.child(1)))
              : marked(Schema.createArray(record(type.children())), MAP);
      case STRUCT -> record(type.children());
      default -> Schema.create(Schema.Type.STRING);
    };
  }

  private static Schema marked(Schema schema, String logicalType) {
    schema.addProp(LOGICAL_TYPE, logicalType);
    return schema;
  }

  private static Logical timestamp(Kind kind, int digits) {
    return new Logical(Schema.Type.LONG, ColumnType.of(kind, digits));
  }
}
