package dev.unskew.query.functions;

import dev.unskew.tables.values.FieldText;
import dev.unskew.tables.values.Moment;
import dev.unskew.tables.values.ValueReader;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Casts to and from text, in DuckDB's spellings. */
final class TextCasts {
  /** A float is written with an exponent outside these powers of ten. */
  private static final int LEAST_PLAIN = -4;

  private static final int MOST_PLAIN = 15;

  private static final Pattern WITH_OFFSET =
      Pattern.compile("(.*:\\d\\d(?:\\.\\d+)?) ?[-+][\\d:]+");

  private TextCasts() {}

  static String toText(Field value, ColumnType type) {
    if (Interval.isType(type)) {
      return Interval.of(value).toString();
    }
    String text = FieldText.formatPresent(value, type);
    return switch (type.kind()) {
      case FLOAT -> floatText(value.asDouble(), text);
      case DECIMAL ->
          value.scale() < type.scale()
              ? value.asDecimal().setScale(type.scale()).toPlainString()
              : text;
      case TIMESTAMP, INSTANT -> text.replace('T', ' ').replace("Z", "+00");
      default -> text;
    };
  }

  /** Null if text cannot be cast to the type. */
  static Casts.@Nullable Converter fromText(ColumnType to) {
    if (Interval.isType(to)) {
      return (value, out) -> Interval.parse(value.asText()).writeTo(out);
    }
    return switch (to.kind()) {
      case TEXT, JSON -> Field::copyTo;
      case INTEGER, DECIMAL ->
          (value, out) -> Casts.writeExact(new BigDecimal(ascii(value)), to, out);
      case BOOLEAN ->
          (value, out) -> Fields.writeBoolean(out, truth(value.asText().toLowerCase(Locale.ROOT)));
      case DATE, TIME, TIMESTAMP, INSTANT ->
          (value, out) -> writeTime(value.asText().strip(), to, out);
      case FLOAT, UUID, BINARY -> (value, out) -> parse(value.asText(), to, out);
      case LIST, MAP, STRUCT -> null;
    };
  }

  /** BigDecimal would take the digits of other scripts too. */
  private static String ascii(Field value) {
    return new String(value.array(), value.offset(), value.length(), StandardCharsets.US_ASCII)
        .strip();
  }

  private static boolean truth(String text) {
    return switch (text) {
      case "true", "t", "yes", "y", "1" -> true;
      case "false", "f", "no", "n", "0" -> false;
      default -> throw new IllegalArgumentException(text);
    };
  }

  private static void writeTime(String text, ColumnType to, ByteSink out) {
    Moment moment = Moment.of(text);
    Matcher zoned = WITH_OFFSET.matcher(text);
    if (moment != null && to.kind() != Kind.INSTANT && zoned.matches()) {
      // A type with no zone takes the time as it is written, whatever the offset.
      moment = Moment.of(zoned.group(1));
    }
    if (moment == null || (moment.isClock() && to.kind() != Kind.TIME)) {
      parse(text, to, out);
    } else if (moment.isClock()) {
      moment.writeTo(out);
    } else {
      ByteSink instant = new ByteSink(16);
      moment.writeTo(instant);
      Field field = new Field().at(instant.array(), 0);
      Casts.writeTime(field.epochSecond(), field.nano(), to, out);
    }
  }

  private static void parse(String text, ColumnType to, ByteSink out) {
    if (!ValueReader.PLAIN.parse(text, to, out)) {
      throw new IllegalArgumentException(text);
    }
  }

  private static String floatText(double value, String shortest) {
    if (!Double.isFinite(value) || value == 0) {
      return shortest.replace("Infinity", "inf").replace("NaN", "nan");
    }
    BigDecimal number = new BigDecimal(shortest).stripTrailingZeros();
    int exponent = number.precision() - number.scale() - 1;
    if (exponent >= LEAST_PLAIN && exponent <= MOST_PLAIN) {
      return number.setScale(Math.max(1, number.scale())).toPlainString();
    }
    return String.format(
        Locale.ROOT,
        "%se%+03d",
        number.movePointLeft(exponent).stripTrailingZeros().toPlainString(),
        exponent);
  }
}
