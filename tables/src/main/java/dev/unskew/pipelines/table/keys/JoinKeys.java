package dev.unskew.pipelines.table.keys;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.ColumnType.Kind;
import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.FieldText;
import dev.unskew.pipelines.table.row.Floats;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.pipelines.table.row.TextColumn;
import dev.unskew.pipelines.table.row.Widening;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How the key columns of two tables are compared. Text compares exactly, text against another type
 * is parsed to that type, and numbers compare by value. Threads may share an instance.
 */
public final class JoinKeys implements Serializable {
  private static final long serialVersionUID = 1;

  private final List<KeyColumn> left = new ArrayList<>();
  private final List<KeyColumn> right = new ArrayList<>();
  private final List<ColumnType> outputTypes = new ArrayList<>();
  private final List<Boolean> rightIsCopied = new ArrayList<>();
  private final Set<Looseness> looseness;

  private JoinKeys(Set<Looseness> looseness) {
    this.looseness = Set.copyOf(looseness);
  }

  /** One table's key columns, and the means to learn how those that are text spell values. */
  public record Columns(List<Column> columns, Function<Column, TextColumn> texts) {
    private KeyColumn key(int part, ColumnType common, Set<Looseness> looseness) {
      Column column = columns.get(part);
      if (!column.type().isTextual() || common.isTextual()) {
        return new KeyColumn(column, common, looseness, null);
      }
      boolean settled = Looseness.coversDates(looseness) && !common.isNumber();
      TextColumn text = settled ? TextColumn.unseen(column) : texts.apply(column);
      return new KeyColumn(column, common, looseness, text.asKey(common));
    }
  }

  /** Pairs the two lists of key columns in order, or refuses types that cannot be compared. */
  public static JoinKeys of(Columns leftSide, Columns rightSide, Set<Looseness> looseness) {
    List<Column> left = leftSide.columns();
    List<Column> right = rightSide.columns();
    JoinKeys keys = new JoinKeys(looseness);
    for (int part = 0; part < left.size(); part++) {
      ColumnType leftType = left.get(part).type();
      ColumnType rightType = right.get(part).type();
      ColumnType common = commonType(left.get(part), right.get(part));
      keys.left.add(leftSide.key(part, common, looseness));
      keys.right.add(rightSide.key(part, common, looseness));
      ColumnType widened = widen(leftType, rightType);
      keys.rightIsCopied.add(widened != null);
      keys.outputTypes.add(widened != null ? widened : roomiest(leftType));
    }
    return keys;
  }

  /** The encoder for left rows of the given schema, which may be any projection with the keys. */
  public KeyEncoder leftEncoder(TableSchema rows) {
    return new KeyEncoder(left, indexes(left, rows), false);
  }

  public KeyEncoder rightEncoder(TableSchema rows) {
    return new KeyEncoder(right, indexes(right, rows), false);
  }

  /**
   * The type of a key column in the output of a right or full join. The left's fields are valid in
   * it as they are. In other joins the column keeps the left's type.
   */
  public ColumnType outputType(int part) {
    return outputTypes.get(part);
  }

  /**
   * Appends the right's own field of one key column as a field of {@link #outputType}, for a row
   * that only the right has. A value that the type cannot hold is refused.
   */
  public void writeRightAsOutput(int part, Field field, ByteSink out) {
    if (field.isNull() || rightIsCopied.get(part)) {
      field.copyTo(out);
      return;
    }
    Column from = right.get(part).column();
    ColumnType to = outputTypes.get(part);
    String text = FieldText.formatPresent(field, from.type());
    if (to.isTextual()) {
      FieldText.parse(text, to, out);
      return;
    }
    ByteSink converted = new ByteSink(16);
    boolean parsed =
        from.type().isTextual()
            ? right.get(part).parse(text, to, converted)
            : FieldText.parse(text, to, converted);
    if (!parsed || !fits(new Field().at(converted.array(), 0), to, field, from.type())) {
      throw new BadInputException(
          ("The right table's key '%s' has no match, and does not fit the left's column '%s' (%s)."
                  + " Swap the two tables, so that the column has the right's type.")
              .formatted(FieldText.shorten(text), left.get(part).column().name(), to));
    }
    out.write(converted.array(), 0, converted.size());
  }

  List<KeyColumn> side(boolean isLeft) {
    return isLeft ? left : right;
  }

  Set<Looseness> looseness() {
    return looseness;
  }

  static int[] indexes(List<KeyColumn> keys, TableSchema rows) {
    return keys.stream().mapToInt(key -> rows.indexOf(key.column().name(), "The table")).toArray();
  }

  private static boolean fits(Field converted, ColumnType to, Field original, ColumnType from) {
    if (to.kind() == Kind.DECIMAL) {
      BigDecimal number = converted.asDecimal().stripTrailingZeros();
      return number.scale() <= to.scale()
          && number.precision() - number.scale() <= to.precision() - to.scale();
    }
    return !(to.kind() == Kind.FLOAT && from.isExactNumber()) || Floats.holds(original.asDecimal());
  }

  /** The left's type with all the room that its kind has, for values that come from elsewhere. */
  private static ColumnType roomiest(ColumnType type) {
    return switch (type.kind()) {
      case INTEGER -> ColumnType.INT64;
      case DECIMAL ->
          ColumnType.decimal(
              Math.max(type.precision(), ColumnType.PORTABLE_DECIMAL_DIGITS), type.scale());
      default -> type;
    };
  }

  private static @Nullable ColumnType widen(ColumnType left, ColumnType right) {
    return left.isTimestamp() && right.isTimestamp()
        ? ColumnType.of(
            right.equals(ColumnType.INT96) ? Kind.INSTANT : left.kind(),
            Math.max(left.precision(), right.precision()))
        : Widening.of(left, right);
  }

  private static ColumnType commonType(Column leftColumn, Column rightColumn) {
    ColumnType left = leftColumn.type();
    ColumnType right = rightColumn.type();
    if (left.isTextual() && right.isTextual()) {
      return ColumnType.TEXT;
    }
    ColumnType widened = widen(left, right);
    if (widened != null && (!left.isNested() || left.equals(right))) {
      return widened;
    }
    if (left.isNumber() && right.isNumber()) {
      return ColumnType.FLOAT64;
    }
    if ((left.isTextual() && !right.isNested()) || (right.isTextual() && !left.isNested())) {
      return left.isTextual() ? right : left;
    }
    throw new BadInputException(
        "The left key '%s' (%s) cannot be compared with the right key '%s' (%s)."
            .formatted(leftColumn.name(), left, rightColumn.name(), right));
  }
}
