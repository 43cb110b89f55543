package dev.unskew.tables.values;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.base.Setting;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.Field;
import java.io.Serializable;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * Reads one column's fields as numbers, whether they are typed or text. Threads may share it.
 *
 * @param unit the currency or "%" that text may have; null for none
 */
public record NumberReader(Column column, DecimalMark mark, @Nullable String unit)
    implements Serializable {
  /** What {@link #smallInteger} gives for any other field. */
  public static final long NOT_SMALL = Long.MIN_VALUE;

  private static final int SMALL_DIGITS = 18;

  /** The character before a number's fraction. */
  public enum DecimalMark {
    POINT,
    COMMA,
    /** A point is taken as the decimal mark, and a comma is refused. */
    POINT_ASSUMED,
    /** Either is taken, and a number such as 1.234, which has two readings, is refused. */
    UNKNOWN
  }

  /** Refuses a column whose type holds no numbers. */
  public NumberReader {
    if (!column.type().isNumber() && !column.type().isTextual()) {
      throw new BadInputException(
          "The column '%s' holds %s, not numbers.".formatted(column.name(), column.type()));
    }
  }

  /**
   * The fast path, which allocates nothing. Returns the value of a non-null field if it is a whole
   * number that surely fits a long. Otherwise returns {@link #NOT_SMALL}: call {@link #parse}.
   */
  public long smallInteger(Field field) {
    if (column.type().isNumber()) {
      return column.type().isExactNumber() && field.scale() == 0 && field.fitsLong()
          ? field.asLong()
          : NOT_SMALL;
    }
    if (field.length() == 0 || field.length() > SMALL_DIGITS || isPercent()) {
      return NOT_SMALL;
    }
    byte[] bytes = field.array();
    boolean negative = field.length() > 1 && bytes[field.offset()] == '-';
    long value = 0;
    for (int position = field.offset() + (negative ? 1 : 0); position < field.end(); position++) {
      int digit = bytes[position] - '0';
      if (digit < 0 || digit > 9) {
        return NOT_SMALL;
      }
      value = value * 10 + digit;
    }
    return negative ? -value : value;
  }

  /**
   * The number that text spells, without its unit; or null if it spells none. Refuses a number that
   * is in doubt.
   *
   * @param source the file to name in a refusal, from {@link RowCursor#source}
   */
  public @Nullable BigDecimal parse(String text, String source) {
    Amount amount = amountOf(text);
    if (amount == null) {
      if (Amount.isAmount(text)) {
        throw BadField.of(
            source,
            column,
            text,
            mark == DecimalMark.POINT || mark == DecimalMark.COMMA
                ? "whose decimal mark is in doubt, since the column's is a %s. Mend it, or change %s"
                    .formatted(mark == DecimalMark.POINT ? "point" : "comma", Setting.DECIMAL_MARK)
                : "whose decimal mark is in doubt. Set %s or %s"
                    .formatted(
                        Setting.DECIMAL_MARK.set("comma"), Setting.DECIMAL_MARK.set("point")));
      }
      return null;
    }
    String own = amount.unit();
    if (own == null ? isPercent() && amount.value().signum() != 0 : !own.equals(unit)) {
      throw BadField.of(
          source,
          column,
          text,
          unit == null
              ? "which has a unit, unlike the first rows. Set "
                  + Setting.CURRENCY.set("'" + own + "'")
              : "but other values are in "
                  + unit
                  + ", and mixed currencies or units do not compare or add up");
    }
    return amount.value();
  }

  private @Nullable Amount amountOf(String text) {
    return switch (mark) {
      case POINT -> Amount.parse(text, '.');
      case COMMA -> Amount.parse(text, ',');
      case POINT_ASSUMED -> text.indexOf(',') < 0 ? Amount.parse(text, '.') : null;
      case UNKNOWN -> {
        Amount withPoint = Amount.parse(text, '.');
        Amount withComma = Amount.parse(text, ',');
        if (withPoint == null || withComma == null) {
          yield withPoint == null ? withComma : withPoint;
        }
        yield withPoint.value().compareTo(withComma.value()) == 0 ? withPoint : null;
      }
    };
  }

  /** In a column of percentages a bare number is refused: 0.5 could mean 0.5% or 50%. */
  private boolean isPercent() {
    return "%".equals(unit);
  }
}
