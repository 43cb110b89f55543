package dev.unskew.transforms.engine.rows;

import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds a type that can hold the encoded fields of two types without converting them, such as int64
 * for int32 and int64.
 */
public final class Widening {
  private Widening() {}

  /** The narrowest such type, or null if there is none. */
  public static @Nullable ColumnType of(ColumnType first, ColumnType second) {
    if (first.equals(second)) {
      return first;
    }
    boolean integers = first.kind() == Kind.INTEGER && second.kind() == Kind.INTEGER;
    if (first.isExactNumber() && second.isExactNumber() && !integers) {
      int scale = Math.max(first.scale(), second.scale());
      int digits = Math.max(wholeDigits(first), wholeDigits(second)) + scale;
      return ColumnType.decimal(digits, scale);
    }
    if (integers) {
      DurationUnit unit = DurationUnit.of(DurationUnit.of(first) == null ? second : first);
      int bits = Math.max(first.precision(), second.precision());
      if (DurationUnit.differ(first, second)) {
        return null;
      }
      return unit == null ? ColumnType.of(Kind.INTEGER, bits) : unit.type(bits);
    }
    if (first.kind() != second.kind() || first.children().size() != second.children().size()) {
      return null;
    }
    List<Column> children = new ArrayList<>();
    for (int index = 0; index < first.children().size(); index++) {
      String name = first.children().get(index).name();
      ColumnType child = of(first.child(index), second.child(index));
      if (child == null || !name.equals(second.children().get(index).name())) {
        return null;
      }
      children.add(new Column(name, child));
    }
    return new ColumnType(
        first.kind(), Math.max(first.precision(), second.precision()), 0, children);
  }

  /** The digits before the point that an integer or a decimal of a type can have. */
  public static int wholeDigits(ColumnType type) {
    return type.kind() == Kind.DECIMAL
        ? type.precision() - type.scale()
        : Long.toString(-1L >>> (Long.SIZE + 1 - type.precision())).length();
  }
}
