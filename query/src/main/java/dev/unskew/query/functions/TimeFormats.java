package dev.unskew.query.functions;

import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.tables.base.BadInputException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.format.SignStyle;
import java.time.format.TextStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.IsoFields;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalField;
import java.time.temporal.TemporalQueries;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.ObjIntConsumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Patterns for writing and reading times: those of {@code strftime}, and those of Spark's {@code
 * date_format}.
 */
final class TimeFormats {
  /** Two-digit years stand for this one and the 99 after it. */
  private static final int FIRST_SHORT_YEAR = 1969;

  private static final Pattern CODE = Pattern.compile("(?s)%-?.?|[^%]+");
  private static final Pattern LETTERS = Pattern.compile("(?s)'[^']*'|([a-zA-Z])\\1*|.");

  /** Spark's letters, as the codes of {@code strftime}. */
  private static final Map<String, String> SPARK_LETTERS =
      Stream.of(
              "yyyy=%Y yy=%y MMMM=%B MMM=%b MM=%m M=%-m dd=%d d=%-d DDD=%j EEEE=%A EEE=%a E=%a HH=%H H=%-H hh=%I h=%-I mm=%M m=%-M ss=%S s=%-S SSS=%g SSSSSS=%f a=%p"
                  .split(" "))
          .collect(
              Collectors.toUnmodifiableMap(
                  pair -> pair.substring(0, pair.indexOf('=')),
                  pair -> pair.substring(pair.indexOf('=') + 1)));

  private TimeFormats() {}

  static String format(Inputs in, LocalDateTime time, String pattern) {
    return in.parsed(pattern, DateTimeFormatter.class, unused -> compile(pattern, false))
        .format(time);
  }

  /** A field that the pattern lacks is that of the first moment of 1900. */
  static LocalDateTime parse(Inputs in, String text, String pattern) {
    TemporalAccessor parsed =
        in.parsed(pattern, DateTimeFormatter.class, unused -> compile(pattern, true))
            .parse(text.strip());
    LocalDate date = parsed.query(TemporalQueries.localDate());
    LocalTime time = parsed.query(TemporalQueries.localTime());
    if (time == null && parsed.isSupported(ChronoField.HOUR_OF_AMPM)) {
      throw new DateTimeException("hours up to 12 need %p, for AM or PM");
    }
    return LocalDateTime.of(
        date != null
            ? date
            : LocalDate.of(
                fieldOr(parsed, ChronoField.YEAR, 1900),
                fieldOr(parsed, ChronoField.MONTH_OF_YEAR, 1),
                fieldOr(parsed, ChronoField.DAY_OF_MONTH, 1)),
        time != null
            ? time
            : LocalTime.of(
                0,
                fieldOr(parsed, ChronoField.MINUTE_OF_HOUR, 0),
                fieldOr(parsed, ChronoField.SECOND_OF_MINUTE, 0)));
  }

  /** Turns a pattern of Spark's into one of {@code strftime}. */
  static Expr fromSpark(Expr pattern) {
    if (!(pattern instanceof Literal literal) || literal.field().isNull()) {
      throw new BadInputException(
          "The pattern of a time must be text in single quotes, not " + pattern + ".");
    }
    return Literal.of(
        LETTERS
            .matcher(literal.field().asText())
            .results()
            .map(TimeFormats::fromSpark)
            .collect(joining()));
  }

  private static String fromSpark(MatchResult piece) {
    if (piece.group(1) == null) {
      return (piece.group().equals("''") ? "'" : piece.group().replace("'", "")).replace("%", "%%");
    }
    String code = SPARK_LETTERS.get(piece.group());
    if (code == null) {
      throw new BadInputException(
          "'%s' is not supported in the pattern of a time. These are: %s."
              .formatted(piece.group(), String.join(", ", new TreeSet<>(SPARK_LETTERS.keySet()))));
    }
    return code;
  }

  private static int fieldOr(TemporalAccessor parsed, ChronoField field, int absent) {
    return parsed.isSupported(field) ? parsed.get(field) : absent;
  }

  private static DateTimeFormatter compile(String pattern, boolean forReading) {
    DateTimeFormatterBuilder format = new DateTimeFormatterBuilder().parseCaseInsensitive();
    List<String> codes =
        CODE.matcher(pattern.replace("%T", "%H:%M:%S").replace("%F", "%Y-%m-%d"))
            .results()
            .map(MatchResult::group)
            .toList();
    for (int at = 0; at < codes.size(); at++) {
      String code = codes.get(at);
      boolean touchesAnother =
          (at > 0 && codes.get(at - 1).startsWith("%"))
              || (at + 1 < codes.size() && codes.get(at + 1).startsWith("%"));
      if (code.startsWith("%")) {
        // Where numbers are set apart, one that is read may lack its leading zero.
        append(format, code, code.contains("-") || (forReading && !touchesAnother), forReading);
      } else {
        format.appendLiteral(code);
      }
    }
    return format.toFormatter(Locale.ENGLISH).withResolverStyle(ResolverStyle.STRICT);
  }

  private static void append(
      DateTimeFormatterBuilder format, String code, boolean unpadded, boolean forReading) {
    ObjIntConsumer<TemporalField> number =
        (field, width) ->
            format.appendValue(field, unpadded ? 1 : width, width, SignStyle.NOT_NEGATIVE);
    switch (code.length() == 1 ? ' ' : code.charAt(code.length() - 1)) {
      case 'Y' -> number.accept(ChronoField.YEAR, 4);
      case 'y' -> format.appendValueReduced(ChronoField.YEAR, 2, 2, FIRST_SHORT_YEAR);
      case 'G' -> number.accept(IsoFields.WEEK_BASED_YEAR, 4);
      case 'V' -> number.accept(IsoFields.WEEK_OF_WEEK_BASED_YEAR, 2);
      case 'm' -> number.accept(ChronoField.MONTH_OF_YEAR, 2);
      case 'd' -> number.accept(ChronoField.DAY_OF_MONTH, 2);
      case 'j' -> number.accept(ChronoField.DAY_OF_YEAR, 3);
      case 'u' -> number.accept(ChronoField.DAY_OF_WEEK, 1);
      case 'H' -> number.accept(ChronoField.HOUR_OF_DAY, 2);
      case 'I' -> number.accept(ChronoField.CLOCK_HOUR_OF_AMPM, 2);
      case 'M' -> number.accept(ChronoField.MINUTE_OF_HOUR, 2);
      case 'S' -> number.accept(ChronoField.SECOND_OF_MINUTE, 2);
      case 'g' -> format.appendFraction(ChronoField.NANO_OF_SECOND, forReading ? 1 : 3, 3, false);
      case 'f' -> format.appendFraction(ChronoField.NANO_OF_SECOND, forReading ? 1 : 6, 6, false);
      case 'B' -> format.appendText(ChronoField.MONTH_OF_YEAR, TextStyle.FULL);
      case 'b' -> format.appendText(ChronoField.MONTH_OF_YEAR, TextStyle.SHORT);
      case 'A' -> format.appendText(ChronoField.DAY_OF_WEEK, TextStyle.FULL);
      case 'a' -> format.appendText(ChronoField.DAY_OF_WEEK, TextStyle.SHORT);
      case 'p' -> format.appendText(ChronoField.AMPM_OF_DAY, TextStyle.SHORT);
      case '%' -> format.appendLiteral('%');
      default -> throw new IllegalArgumentException("the code " + code + " is not supported");
    }
  }
}
