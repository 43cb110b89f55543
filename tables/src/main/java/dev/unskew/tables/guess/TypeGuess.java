package dev.unskew.tables.guess;

import static java.util.Objects.requireNonNull;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.values.Amount;
import dev.unskew.tables.values.ValueReader;
import dev.unskew.tables.values.ValueReader.Meaning;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.math.BigDecimal;
import java.util.List;
import java.util.regex.Pattern;

/** Picks the narrowest usual type that holds all of a text column's first values. */
final class TypeGuess {
  /**
   * Numbers with more digits after the point are measurements, whose later rows may have more
   * still.
   */
  private static final int MOST_SCALE = 6;

  private static final int SHORT_DECIMAL_DIGITS = 18;

  /**
   * A short decimal is chosen only if it has room for numbers this many digits longer than the
   * sample's.
   */
  private static final int SPARE_DIGITS = 6;

  private static final Pattern ZONED =
      Pattern.compile("(?i).*:\\d\\d(\\.\\d+)? ?(Z|UTC|[-+]\\d\\d(:?\\d\\d)?)\\s*");
  private static final Pattern NANOS = Pattern.compile(".*:\\d\\d\\.\\d{7}.*");

  private TypeGuess() {}

  /** Text, if no type of that meaning will do. Refuses dates whose day and month are in doubt. */
  static ColumnType of(List<String> values, Meaning meaning, Notation notation) {
    if (meaning == Meaning.NUMBER
        && !values.stream().allMatch(text -> Amount.isAmount(text) || isNotFinite(text))) {
      return ColumnType.TEXT;
    }
    if (meaning == Meaning.DATE
        && !values.stream().allMatch(text -> Looks.isTime(text) || ValueReader.isInfinite(text))) {
      return ColumnType.TEXT;
    }
    ValueReader reader;
    try {
      reader = notation.reader(meaning);
    } catch (BadInputException inDoubt) {
      if (meaning == Meaning.DATE) {
        throw inDoubt;
      }
      return ColumnType.TEXT;
    }
    return candidates(values, reader).stream()
        .filter(type -> holdsAll(type, values, reader))
        .findFirst()
        .orElse(ColumnType.TEXT);
  }

  private static List<ColumnType> candidates(List<String> values, ValueReader reader) {
    int digits =
        values.stream().anyMatch(NANOS.asMatchPredicate()) ? ColumnType.NANOS : ColumnType.MICROS;
    return switch (reader.meaning()) {
      case NUMBER -> numberTypes(values, reader);
      case DATE ->
          values.stream().noneMatch(text -> text.contains(":"))
              ? List.of(ColumnType.DATE)
              : List.of(
                  ColumnType.of(
                      values.stream().anyMatch(ZONED.asMatchPredicate())
                          ? Kind.INSTANT
                          : Kind.TIMESTAMP,
                      digits));
      case CLOCK -> List.of(ColumnType.of(Kind.TIME, digits));
      default -> List.of(reader.meaning().type());
    };
  }

  private static List<ColumnType> numberTypes(List<String> values, ValueReader reader) {
    ColumnType widest = ColumnType.decimal(ColumnType.PORTABLE_DECIMAL_DIGITS, MOST_SCALE);
    if (values.stream().anyMatch(text -> text.matches(".*\\d[eE][-+]?\\d.*"))
        || !holdsAll(widest, values, reader)) {
      return List.of(ColumnType.FLOAT64);
    }
    int scale = 0;
    int wholeDigits = 0;
    for (String text : values) {
      BigDecimal number = requireNonNull(reader.numbers().parse(text, ""));
      scale = Math.max(scale, Math.min(number.scale(), MOST_SCALE));
      wholeDigits = Math.max(wholeDigits, number.precision() - number.scale());
    }
    boolean isShort = wholeDigits + SPARE_DIGITS + scale <= SHORT_DECIMAL_DIGITS;
    ColumnType decimal =
        ColumnType.decimal(
            isShort ? SHORT_DECIMAL_DIGITS : ColumnType.PORTABLE_DECIMAL_DIGITS, scale);
    return scale == 0 ? List.of(ColumnType.INT64, decimal) : List.of(decimal);
  }

  private static boolean isNotFinite(String text) {
    return ValueReader.isInfinite(text) || text.strip().equalsIgnoreCase("nan");
  }

  private static boolean holdsAll(ColumnType type, List<String> values, ValueReader reader) {
    ByteSink cell = new ByteSink(64);
    ByteSink unused = new ByteSink(64);
    return values.stream()
        .allMatch(
            text -> {
              cell.clear();
              unused.clear();
              Fields.writeText(cell, text);
              return reader.readExactly(new Field().at(cell.array(), 0), type, unused);
            });
  }
}
