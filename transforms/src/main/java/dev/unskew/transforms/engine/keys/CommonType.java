package dev.unskew.transforms.engine.keys;

import dev.unskew.transforms.engine.keys.Scalar.Kind;
import dev.unskew.transforms.engine.model.Floats;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.jspecify.annotations.Nullable;

/**
 * The type in which two fields are compared, and how each side's values get there.
 *
 * @param lossless whether it holds every value of both. A value that it does not hold equals none
 *     on the other side, and becomes null.
 * @param byPosition whether rows in it have other names on the two sides
 */
public record CommonType(
    FieldType type, Conversion left, Conversion right, boolean lossless, boolean byPosition)
    implements Serializable {

  /** Refuses types that cannot be compared. */
  public static CommonType of(FieldPath left, FieldPath right) {
    ByValueCoder.requireComparable(left);
    ByValueCoder.requireComparable(right);
    CommonType common = of(left.type(), right.type());
    if (common == null) {
      throw new IllegalArgumentException(
          "Key fields must have types that compare, but %s is %s on the left and %s is %s on the right. Convert one of them"
              .formatted(
                  left.name(),
                  TypeNames.of(left.type()),
                  right.name(),
                  TypeNames.of(right.type())));
    }
    return common;
  }

  private static @Nullable CommonType of(FieldType left, FieldType right) {
    CommonType common = ofPresent(left, right);
    if (common == null) {
      return null;
    }
    boolean nullable =
        FieldPath.isNullable(left) || FieldPath.isNullable(right) || !common.lossless;
    return new CommonType(
        common.type.withNullable(nullable),
        common.left,
        common.right,
        common.lossless,
        common.byPosition);
  }

  private static @Nullable CommonType ofPresent(FieldType left, FieldType right) {
    if (areSame(left, right)) {
      return new CommonType(left, Conversion.NONE, Conversion.NONE, true, false);
    }
    if (left.getRowSchema() != null && right.getRowSchema() != null) {
      return ofRows(left.getRowSchema(), right.getRowSchema());
    }
    if (left.getCollectionElementType() != null && right.getCollectionElementType() != null) {
      CommonType element = of(left.getCollectionElementType(), right.getCollectionElementType());
      return element == null
          ? null
          : new CommonType(
              left.getTypeName() == Schema.TypeName.ARRAY
                  ? FieldType.array(element.type)
                  : FieldType.iterable(element.type),
              element.left.ofEachElement(),
              element.right.ofEachElement(),
              element.lossless,
              element.byPosition);
    }
    Scalar one = Scalar.of(left);
    Scalar other = Scalar.of(right);
    return one == null || other == null ? null : ofScalars(one, other);
  }

  private static boolean areSame(FieldType left, FieldType right) {
    return left.getTypeName().isPrimitiveType()
        ? left.getTypeName() == right.getTypeName()
        : left.withNullable(true).equals(right.withNullable(true));
  }

  /**
   * Fields pair by name. If the rows have other names, they pair by position, unless that parts two
   * of one name.
   */
  private static @Nullable CommonType ofRows(Schema left, Schema right) {
    int count = left.getFieldCount();
    if (count != right.getFieldCount()) {
      return null;
    }
    int[] positions = IntStream.range(0, count).toArray();
    boolean byName = left.getFieldNames().stream().allMatch(right::hasField);
    int[] partners =
        byName ? left.getFieldNames().stream().mapToInt(right::indexOf).toArray() : positions;
    List<CommonType> fields = new ArrayList<>();
    Schema.Builder builder = Schema.builder();
    for (int index = 0; index < count; index++) {
      CommonType field =
          of(left.getField(index).getType(), right.getField(partners[index]).getType());
      String name = left.nameOf(index);
      if (field == null || (right.hasField(name) && right.indexOf(name) != partners[index])) {
        return null;
      }
      fields.add(field);
      builder.addField(name, field.type);
    }
    Schema schema = builder.build();
    return new CommonType(
        FieldType.row(schema),
        Conversion.ofFields(schema, positions, fields.stream().map(CommonType::left).toList()),
        Conversion.ofFields(schema, partners, fields.stream().map(CommonType::right).toList()),
        fields.stream().allMatch(CommonType::lossless),
        !byName || fields.stream().anyMatch(CommonType::byPosition));
  }

  private static @Nullable CommonType ofScalars(Scalar left, Scalar right) {
    if (left.kind() != right.kind() && !(left.kind().isNumber() && right.kind().isNumber())) {
      return null;
    }
    Kind wider = Collections.max(List.of(left.kind(), right.kind()));
    Kind narrower = Collections.min(List.of(left.kind(), right.kind()));
    return new CommonType(
        wider.type(),
        widening(left, wider),
        widening(right, wider),
        wider != Kind.FLOAT || narrower == Kind.FLOAT || narrower == Kind.SMALL_INTEGER,
        false);
  }

  private static Conversion widening(Scalar from, Kind to) {
    if (from.kind() == to || to == Kind.INTEGER) {
      return from.plain();
    }
    if (from.kind() == Kind.SMALL_INTEGER && to == Kind.FLOAT) {
      return from.plain().then(n -> ((Long) n).doubleValue());
    }
    Conversion decimal =
        from.kind().isInteger()
            ? from.plain().then(n -> BigDecimal.valueOf((Long) n))
            : from.plain();
    return to == Kind.DECIMAL
        ? decimal
        : decimal.then(n -> Floats.holds((BigDecimal) n) ? ((BigDecimal) n).doubleValue() : null);
  }
}
