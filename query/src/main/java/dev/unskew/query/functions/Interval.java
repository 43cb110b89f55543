package dev.unskew.query.functions;

import static java.util.Objects.requireNonNullElse;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A length of time. Its three parts do not add up, because months and days vary in length. */
public record Interval(long months, long days, long micros) {
  public static final ColumnType TYPE =
      ColumnType.struct(
          List.of(
              new Column("months", ColumnType.INT64),
              new Column("days", ColumnType.INT64),
              new Column("microseconds", ColumnType.INT64)));

  static final long DAY_MICROS = TimeUnit.DAYS.toMicros(1);

  /** For comparing and dividing only. */
  static final int MONTH_DAYS = 30;

  private static final Pattern PART =
      Pattern.compile(
          "\\G\\s*(?:([-+]?)(\\d+):(\\d\\d)(?::(\\d\\d(?:\\.\\d+)?))?|([-+]?\\d+(?:\\.\\d+)?)\\s*([a-zA-Z]+))\\s*");

  public static boolean isType(ColumnType type) {
    return type.equals(TYPE);
  }

  static Interval of(Field field) {
    Field part = field.children();
    part.next();
    long months = part.asLong();
    part.next();
    long days = part.asLong();
    part.next();
    return new Interval(months, days, part.asLong());
  }

  /** Whole days, and the rest. */
  static Interval between(LocalDateTime start, LocalDateTime end) {
    long micros = ChronoUnit.MICROS.between(start, end);
    return new Interval(0, micros / DAY_MICROS, micros % DAY_MICROS);
  }

  /** Reads text such as {@code 1 year 2 days 03:00:00}. */
  static Interval parse(String text) {
    Interval sum = new Interval(0, 0, 0);
    int end = 0;
    for (Matcher part = PART.matcher(text); part.find(); end = part.end()) {
      if (part.group(5) != null) {
        sum =
            sum.plus(
                TimePart.named(part.group(6)).length().times(Double.parseDouble(part.group(5))));
      } else {
        BigDecimal seconds =
            new BigDecimal(requireNonNullElse(part.group(4), "0"))
                .add(
                    BigDecimal.valueOf(
                        TimeUnit.HOURS.toSeconds(Long.parseLong(part.group(2)))
                            + TimeUnit.MINUTES.toSeconds(Long.parseLong(part.group(3)))));
        long micros = seconds.movePointRight(ColumnType.MICROS).toBigInteger().longValueExact();
        sum = sum.plus(new Interval(0, 0, part.group(1).equals("-") ? -micros : micros));
      }
    }
    if (end == 0 || end < text.length()) {
      throw new IllegalArgumentException(text);
    }
    return sum;
  }

  void writeTo(ByteSink out) {
    int start = Fields.startNested(out);
    Fields.writeLong(out, months);
    Fields.writeLong(out, days);
    Fields.writeLong(out, micros);
    Fields.endNested(out, start);
  }

  Interval plus(Interval other) {
    return new Interval(
        Math.addExact(months, other.months),
        Math.addExact(days, other.days),
        Math.addExact(micros, other.micros));
  }

  Interval times(long factor) {
    return new Interval(
        Math.multiplyExact(months, factor),
        Math.multiplyExact(days, factor),
        Math.multiplyExact(micros, factor));
  }

  /** A fraction of a month becomes days, and a fraction of a day microseconds. */
  Interval times(double factor) {
    BigDecimal exact = BigDecimal.valueOf(factor);
    return scaled(part -> part.multiply(exact));
  }

  Interval dividedBy(BigDecimal divisor) {
    return scaled(part -> part.divide(divisor, MathContext.DECIMAL128));
  }

  LocalDateTime addedTo(LocalDateTime time) {
    return time.plusMonths(months).plusDays(days).plus(micros, ChronoUnit.MICROS);
  }

  /** The length by which intervals compare. */
  long totalMicros() {
    return Math.addExact(
        Math.multiplyExact(Math.addExact(Math.multiplyExact(months, MONTH_DAYS), days), DAY_MICROS),
        micros);
  }

  /** As DuckDB writes it: {@code 1 year 2 days 03:00:00}. */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(" ");
    addPart(text, months / 12, "year");
    addPart(text, months % 12, "month");
    addPart(text, days, "day");
    if (micros != 0 || text.length() == 0) {
      Duration clock = Duration.of(Math.abs(micros), ChronoUnit.MICROS);
      text.add(
          String.format(
                  Locale.ROOT,
                  "%s%02d:%02d:%02d.%09d",
                  micros < 0 ? "-" : "",
                  clock.toHours(),
                  clock.toMinutesPart(),
                  clock.toSecondsPart(),
                  clock.toNanosPart())
              .replaceFirst("\\.?0{1,9}$", ""));
    }
    return text.toString();
  }

  private static void addPart(StringJoiner text, long count, String unit) {
    if (count != 0) {
      text.add(count + " " + unit + (Math.abs(count) == 1 ? "" : "s"));
    }
  }

  private Interval scaled(UnaryOperator<BigDecimal> scale) {
    BigDecimal allMonths = scale.apply(BigDecimal.valueOf(months));
    BigDecimal allDays =
        tidied(scale.apply(BigDecimal.valueOf(days)).add(fractionOf(allMonths, MONTH_DAYS)), 20);
    BigDecimal allMicros =
        tidied(scale.apply(BigDecimal.valueOf(micros)).add(fractionOf(allDays, DAY_MICROS)), 6);
    return new Interval(
        allMonths.toBigInteger().longValueExact(),
        allDays.toBigInteger().longValueExact(),
        allMicros.setScale(0, RoundingMode.HALF_UP).longValueExact());
  }

  /** So that a third of 30 days is 10 days, and not 9.999. */
  private static BigDecimal tidied(BigDecimal number, int digits) {
    return number.setScale(digits, RoundingMode.HALF_UP);
  }

  private static BigDecimal fractionOf(BigDecimal number, long unit) {
    return number.remainder(BigDecimal.ONE).multiply(BigDecimal.valueOf(unit));
  }
}
