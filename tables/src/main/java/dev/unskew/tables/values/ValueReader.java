package dev.unskew.tables.values;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.base.Setting;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.FieldValues;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.FloatMatch;
import dev.unskew.transforms.engine.rows.Infinity;
import dev.unskew.transforms.engine.rows.Widening;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalAccessor;
import java.util.HexFormat;
import java.util.Locale;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns text into values, with one rule for each type. It reads the spelling that {@link FieldText}
 * writes, and for its column's {@link Meaning} that column's own notation too. Threads may share
 * it.
 *
 * @param dateOrder null if neither the column nor the user says whether the day or the month is
 *     first
 */
public record ValueReader(Meaning meaning, NumberReader numbers, @Nullable DateOrder dateOrder)
    implements Serializable {
  /** Reads only what {@link FieldText} writes. It suits a literal or a folder's name. */
  public static final ValueReader PLAIN =
      new ValueReader(
          Meaning.TEXT,
          new NumberReader(Column.text(""), NumberReader.DecimalMark.POINT, null),
          null);

  /** Stands for an infinite decimal. It lies beyond every other that text can spell. */
  public static final BigDecimal INFINITY = BigDecimal.ONE.scaleByPowerOfTen(1000);

  private static final Pattern INFINITE = Pattern.compile("(?i)\\s*[+-]?inf(inity)?\\s*");

  /**
   * Text with a digit is likely a real value, except for a spreadsheet's error and MySQL's date.
   */
  private static final Pattern MAY_BE_NULL = Pattern.compile("(?s)#.*|\\P{Nd}*|0000-00-00[ 0:]*");

  private static final Pattern PLAIN_TRUTH = Pattern.compile("(?i)true|false|[01]");
  private static final Pattern UUID = Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
  private static final DateTimeFormatter TIMESTAMP =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .append(DateTimeFormatter.ISO_LOCAL_DATE)
          .optionalStart()
          .appendPattern("['T'][' ']")
          .append(DateTimeFormatter.ISO_LOCAL_TIME)
          .appendPattern("[' '][XXX][X]['UTC']")
          .toFormatter(Locale.ROOT)
          .withResolverStyle(ResolverStyle.STRICT);

  /** What text stands for. */
  public enum Meaning {
    TEXT("text"),
    NUMBER("a number"),
    BOOLEAN("a boolean"),
    DATE("a date"),
    CLOCK("a time of day");

    private final String description;

    Meaning(String description) {
      this.description = description;
    }

    /** A type that holds every such value. */
    public ColumnType type() {
      return switch (this) {
        case TEXT -> ColumnType.TEXT;
        case NUMBER -> ColumnType.decimal(ColumnType.PORTABLE_DECIMAL_DIGITS, 0);
        case BOOLEAN -> ColumnType.BOOLEAN;
        case DATE -> ColumnType.INSTANT;
        case CLOCK -> ColumnType.TIME;
      };
    }
  }

  /** Whether text is infinity or its negative, as databases and languages write them. */
  public static boolean isInfinite(String text) {
    return INFINITE.matcher(text).matches();
  }

  /**
   * Appends a cell's value, or null if the cell is blank. Refuses text that is not of the type. A
   * decimal may be {@link #INFINITY}, with a sign, and a time may exceed a day.
   */
  public void read(Field cell, ColumnType type, String source, Remedies remedies, ByteSink out) {
    long small =
        meaning == Meaning.NUMBER && type.isExactNumber()
            ? numbers.smallInteger(cell)
            : NumberReader.NOT_SMALL;
    if (small != NumberReader.NOT_SMALL) {
      Fields.writeLong(out, small);
      return;
    }
    String text = FieldText.formatPresent(cell, numbers.column().type());
    Object value = valueOf(text, type, source);
    if (value == null && meaning == Meaning.NUMBER && isInfinite(text)) {
      value = text.contains("-") ? INFINITY.negate() : INFINITY;
    }
    if (value == null && (meaning == Meaning.TEXT || !text.isBlank())) {
      throw BadField.of(source, numbers.column(), text, whyNot(text, type, remedies));
    }
    write(value, type, out);
  }

  /**
   * Tries to read text, such as a key, and appends its value. Returns false, and appends nothing,
   * if a column of the type cannot hold it.
   */
  public boolean parse(String text, ColumnType type, ByteSink out) {
    // In a column with no currency, a key such as $5 or (4) is a code, and matches no number.
    boolean isCode =
        meaning == Meaning.NUMBER && numbers.unit() == null && !NumberText.isNumber(text);
    Object value = (isCode ? PLAIN : this).valueOf(text, type, "");
    // 24:00:00 is a time of day to PostgreSQL and DuckDB.
    boolean fits =
        value instanceof Duration clock
            ? !clock.isNegative() && clock.compareTo(Duration.ofDays(1)) <= 0
            : value != null
                && !(value instanceof BigDecimal number && number.scale() > Fields.MAX_SCALE);
    if (fits) {
      write(value, type, out);
    }
    return fits;
  }

  /**
   * Appends a cell's value, or null if it is blank. Returns false, and appends nothing, if the type
   * cannot hold exactly that value.
   */
  public boolean readExactly(Field cell, ColumnType type, ByteSink out) {
    long small =
        type.equals(ColumnType.INT64) ? numbers.smallInteger(cell) : NumberReader.NOT_SMALL;
    if (small != NumberReader.NOT_SMALL) {
      Fields.writeLong(out, small);
      return true;
    }
    String text = FieldText.formatPresent(cell, numbers.column().type());
    if (text.isBlank()) {
      Fields.writeNull(out);
      return true;
    }
    try {
      if (!type.isExactNumber()) {
        return type.kind() == Kind.FLOAT
            ? writeIfPresent(floatingPoint(text, type, ""), type, out)
            : parse(text, type, out);
      }
      BigDecimal number = number(text, "");
      return number != null && writeIfPresent(heldBy(type, number.stripTrailingZeros()), type, out);
    } catch (BadInputException inDoubt) {
      return false;
    }
  }

  private static boolean writeIfPresent(@Nullable Object value, ColumnType type, ByteSink out) {
    if (value != null) {
      write(value, type, out);
    }
    return value != null;
  }

  /** The number with an exact type's scale, or null if the type cannot hold it. */
  private static @Nullable BigDecimal heldBy(ColumnType type, BigDecimal number) {
    if (number.scale() > type.scale()
        || (number.signum() != 0
            && number.precision() - number.scale() > Widening.wholeDigits(type))) {
      return null;
    }
    return type.kind() == Kind.INTEGER && number.toBigInteger().bitLength() >= type.precision()
        ? null
        : number.setScale(type.scale());
  }

  /** The time that text spells, in UTC if it has no offset; or null. Refuses a date in doubt. */
  public @Nullable Instant instant(String text, String source) {
    SpelledTime spelled = SpelledTime.parse(text);
    if (spelled == null) {
      return null;
    }
    if (dateOrder == null
        ? spelled.isAmbiguous()
        : spelled.order() != null && spelled.order() != dateOrder) {
      throw BadField.of(
          source,
          numbers.column(),
          text,
          dateOrder == null
              ? "whose day and month are in doubt. Set %s or %s"
                  .formatted(
                      Setting.DATE_ORDER.set("dayFirst"), Setting.DATE_ORDER.set("monthFirst"))
              : "which has day and month the other way round than the rest ("
                  + Setting.DATE_ORDER
                  + ")");
    }
    return spelled.resolve(dateOrder).toInstant(ZoneOffset.UTC);
  }

  /** Returns null if the text spells no value of the type. Nested values cannot be spelt. */
  private @Nullable Object valueOf(String text, ColumnType type, String source) {
    try {
      return switch (type.kind()) {
        case TEXT -> text;
        case JSON -> FieldJson.quote(text);
        case BINARY -> parseBinary(text);
        case UUID -> uuid(text.strip().toLowerCase(Locale.ROOT));
        case BOOLEAN -> truth(text);
        case DECIMAL -> number(text, source);
        case INTEGER -> {
          BigDecimal number = number(text, source);
          yield number == null ? null : (Object) number.longValueExact();
        }
        case FLOAT -> floatingPoint(text, type, source);
        case DATE, TIMESTAMP, INSTANT -> dated(text.strip(), type, source);
        case TIME -> clock(text);
        case LIST, MAP, STRUCT -> null;
      };
    } catch (DateTimeException | ArithmeticException notOfThatType) {
      return null;
    }
  }

  private static @Nullable String uuid(String text) {
    return UUID.matcher(text).matches() ? text : null;
  }

  private @Nullable Boolean truth(String text) {
    boolean isTruth = meaning == Meaning.BOOLEAN || PLAIN_TRUTH.matcher(text.strip()).matches();
    return isTruth ? Truths.parse(text) : null;
  }

  /** In a column of booleans, true is 1. */
  private @Nullable BigDecimal number(String text, String source) {
    if (meaning == Meaning.BOOLEAN) {
      Boolean truth = truth(text);
      return truth == null ? null : truth ? BigDecimal.ONE : BigDecimal.ZERO;
    }
    return meaning == Meaning.NUMBER
        ? numbers.parse(text, source)
        : NumberText.parsePlain(text.strip());
  }

  private @Nullable Double floatingPoint(String text, ColumnType type, String source) {
    BigDecimal number = number(text, source);
    double sign = text.contains("-") ? -1 : 1;
    if (number != null) {
      // A decimal has no negative zero.
      return number.signum() == 0 && text.strip().startsWith("-")
          ? -0.0
          : FloatMatch.nearest(number, type);
    }
    if (isInfinite(text)) {
      return sign * Double.POSITIVE_INFINITY;
    }
    return text.strip().equalsIgnoreCase("nan") ? Double.NaN : null;
  }

  /** Under {@link Meaning#DATE}, a timestamp at midnight also reads as a date. */
  private @Nullable Object dated(String text, ColumnType type, String source) {
    Instant time = meaning == Meaning.DATE ? instant(text, source) : null;
    if (time == null) {
      boolean infinite = meaning == Meaning.DATE && isInfinite(text);
      LocalDate day =
          Infinity.parse(infinite ? text.contains("-") ? "-infinity" : "infinity" : text);
      day = day == null && type.kind() == Kind.DATE ? LocalDate.parse(text) : day;
      time = day == null ? isoInstant(text) : day.atStartOfDay().toInstant(ZoneOffset.UTC);
    }
    LocalDateTime local = LocalDateTime.ofInstant(time, ZoneOffset.UTC);
    if (type.kind() == Kind.DATE) {
      return local.toLocalTime().equals(LocalTime.MIDNIGHT) ? local.toLocalDate() : null;
    }
    return type.kind() == Kind.INSTANT ? time : local;
  }

  /** An ISO 8601 date or timestamp, with {@code T} or a space. With no offset it counts as UTC. */
  private static Instant isoInstant(String text) {
    TemporalAccessor parsed =
        TIMESTAMP.parseBest(text, OffsetDateTime::from, LocalDateTime::from, LocalDate::from);
    if (parsed instanceof LocalDate date) {
      return date.atStartOfDay().toInstant(ZoneOffset.UTC);
    }
    return parsed instanceof LocalDateTime local
        ? local.toInstant(ZoneOffset.UTC)
        : Instant.from(parsed);
  }

  private @Nullable Duration clock(String text) {
    return meaning == Meaning.CLOCK
        ? SpelledTime.parseClock(text)
        : Duration.ofNanos(LocalTime.parse(text.strip()).toNanoOfDay());
  }

  private static byte[] parseBinary(String text) {
    byte[] spelled = text.getBytes(UTF_8);
    ByteSink bytes = new ByteSink(spelled.length);
    int position = 0;
    while (position < spelled.length) {
      if (position + 3 < spelled.length
          && spelled[position] == '\\'
          && spelled[position + 1] == 'x'
          && HexFormat.isHexDigit(spelled[position + 2])
          && HexFormat.isHexDigit(spelled[position + 3])) {
        bytes.write(HexFormat.fromHexDigits(new String(spelled, position + 2, 2, UTF_8)));
        position += 4;
      } else {
        bytes.write(spelled[position++]);
      }
    }
    return bytes.toByteArray();
  }

  private static void write(@Nullable Object value, ColumnType type, ByteSink out) {
    if (value instanceof Duration sinceMidnight) {
      Fields.writeLong(out, sinceMidnight.toNanos());
    } else {
      FieldValues.write(out, type, value);
    }
  }

  private String whyNot(String text, ColumnType type, Remedies remedies) {
    if (meaning == Meaning.TEXT) {
      return "which is no value of the type " + type;
    }
    return "which is not %s. %s%s"
        .formatted(
            meaning.description,
            MAY_BE_NULL.matcher(text).matches() && !isInfinite(text)
                ? remedies.forNullWord(text)
                : "Mend it, or set such rows aside with " + Setting.REJECTS.set("FILE"),
            remedies.textColumns() && numbers.column().type().kind() == Kind.TEXT
                ? ". For a minimum or maximum as text, use " + Setting.TEXT_COLUMNS
                : "");
  }
}
