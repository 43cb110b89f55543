package dev.unskew.transforms.typed;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.detect.NullKeys;
import dev.unskew.transforms.engine.keys.AvroTimes;
import dev.unskew.transforms.engine.keys.CommonType;
import dev.unskew.transforms.engine.keys.Conversion;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.keys.RowKeys;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** A join of two collections with schemas: where their keys lie, and how they compare. */
public final class SchemaJoin {
  /** One field of the key, on both sides. */
  record Part(FieldPath left, FieldPath right, CommonType common, boolean nullSafe) {}

  private static final String NULL_SAFE = "<=>";

  private final Schema left;
  private final Schema right;
  private final List<Part> parts = new ArrayList<>();
  private final Schema key;
  private final Coder<Row> keyCoder;

  /**
   * Each of {@code fields} is a name on both sides, {@code leftName=rightName}, or {@code
   * leftName<=>rightName}. A null equals a null in the last form, and with {@code nullSafe} in all.
   */
  public SchemaJoin(
      Schema left,
      AvroTimes leftTimes,
      Schema right,
      AvroTimes rightTimes,
      List<String> fields,
      boolean nullSafe,
      Execution execution) {
    this.left = left;
    this.right = right;
    List<Schema.Field> keyFields = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    for (String field : fields) {
      String operator = field.contains(NULL_SAFE) ? NULL_SAFE : "=";
      String[] names = left.hasField(field) ? new String[] {field} : field.split(operator, 2);
      FieldPath leftPath = FieldPath.of(left, names[0], "The left side");
      FieldPath rightPath = FieldPath.of(right, names[names.length - 1], "The right side");
      Part part =
          new Part(
              leftPath,
              rightPath,
              CommonType.of(leftPath, leftTimes.of(leftPath), rightPath, rightTimes.of(rightPath)),
              nullSafe || (names.length > 1 && operator.equals(NULL_SAFE)));
      requireTrueNulls(part);
      parts.add(part);
      String name = leftPath.flatName();
      while (!taken.add(name)) {
        name += "_";
      }
      keyFields.add(Schema.Field.nullable(name, part.common().type()));
    }
    key = new Schema(keyFields);
    keyCoder = execution.firstRelease() ? firstReleaseCoder(key) : RowKeys.coder(key);
  }

  public Coder<Row> keyCoder() {
    return keyCoder;
  }

  public <T> TypedJoin.Input<T, Row, Row> leftInput(PCollection<T> elements) {
    return input(elements, Part::left, CommonType::left);
  }

  public <T> TypedJoin.Input<T, Row, Row> rightInput(PCollection<T> elements) {
    return input(elements, Part::right, CommonType::right);
  }

  public FlatRows output(JoinType type) {
    return new FlatRows(left, right, parts, type);
  }

  static Conversion reader(FieldPath path, Conversion conversion) {
    return row -> conversion.of(path.valueIn((Row) row));
  }

  private <T> TypedJoin.Input<T, Row, Row> input(
      PCollection<T> elements,
      Function<Part, FieldPath> path,
      Function<CommonType, Conversion> conversion) {
    List<Conversion> readers =
        parts.stream()
            .map(part -> reader(path.apply(part), conversion.apply(part.common())))
            .toList();
    for (Part part : parts) {
      if (part.common().byPosition()
          && elements.getCoder().getEncodedTypeDescriptor().getRawType() != Row.class) {
        throw new IllegalArgumentException(
            ("The keys %s and %s have fields of other names, and an object's fields have no order to pair them by."
                    + " Name each pair, as in a.x=b.y")
                .formatted(part.left().name(), part.right().name()));
      }
    }
    Schema schema = key;
    RowCodec.KeyOf<T, Row, Row> keyOf =
        (element, row) -> {
          @Nullable Object[] values = new Object[readers.size()];
          for (int part = 0; part < values.length; part++) {
            values[part] = readers.get(part).ofPresent(row);
          }
          return Row.withSchema(schema).attachValues(values);
        };
    return new TypedJoin.Input<>(
        elements,
        new RowCodec<>(
            keyOf,
            elements.getToRowFunction(),
            keyCoder,
            RowCoder.of(elements.getSchema()),
            nullRule(path)));
  }

  private RowCodec.NullRule<Row, Row> nullRule(Function<Part, FieldPath> side) {
    @Nullable FieldPath[] nullSafe = new FieldPath[parts.size()];
    Arrays.setAll(
        nullSafe, part -> parts.get(part).nullSafe() ? side.apply(parts.get(part)) : null);
    return (keyRow, row) -> {
      for (int part = 0; part < nullSafe.length; part++) {
        Object value = requireNonNull(keyRow).getValue(part);
        FieldPath field = nullSafe[part];
        // A value that the key's type cannot hold became null, and must not match a true null.
        if (field == null
            ? NullKeys.isOrHasNull(value)
            : value == null && field.valueIn(row) != null) {
          return true;
        }
      }
      return false;
    };
  }

  /** Inside a row or an array, a true null cannot be told from a value that did not convert. */
  private static void requireTrueNulls(Part part) {
    Schema.TypeName type = part.common().type().getTypeName();
    if (part.nullSafe()
        && !part.common().lossless()
        && (type.isCompositeType() || type.isCollectionType())) {
      throw new IllegalArgumentException(
          "The null-safe keys %s and %s hold values of other types. Convert one of them"
              .formatted(part.left().name(), part.right().name()));
    }
  }

  /**
   * The first release encoded keys with a plain {@code RowCoder}, so its checkpoints keep each
   * decimal's scale. It refused float keys, which therefore get today's coder.
   */
  private static Coder<Row> firstReleaseCoder(Schema key) {
    try {
      Coder<Row> plain = RowCoder.of(key);
      plain.verifyDeterministic();
      return plain;
    } catch (Coder.NonDeterministicException refusedThen) {
      return RowKeys.coder(key);
    }
  }
}
