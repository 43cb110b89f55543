package dev.unskew.query.expr;

import dev.unskew.tables.schema.RangeTest;
import dev.unskew.tables.schema.ValueRange;
import dev.unskew.tables.values.Moment;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.ToIntBiFunction;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells from the least and greatest values of some rows that a condition is true for none of them,
 * so that a file or a row group need not be read.
 *
 * @param columns the table's columns, in order
 */
public record RangeCheck(Expr condition, List<Symbol> columns) implements RangeTest {
  private static final Pattern ISO_DATE = Pattern.compile("(?s)\\d{4}-\\d\\d-\\d\\d.*");
  private static final int DATE_LENGTH = "2024-01-31".length();
  private static final int MONTH_TENS = "2024-".length();
  private static final int DAY_TENS = "2024-01-".length();

  /** An offset moves a time by less than this from the day that it is written with. */
  private static final long MOST_OFFSET_SECONDS = TimeUnit.HOURS.toSeconds(19);

  @Override
  public boolean mayMatch(IntFunction<ValueRange> ranges) {
    return mayBeTrue(condition, symbol -> ranges.apply(columns.indexOf(symbol)));
  }

  private static boolean mayBeTrue(Expr condition, Function<Symbol, ValueRange> ranges) {
    if (!(condition instanceof Call call)) {
      return true;
    }
    if (call.isJunction()) {
      Predicate<Expr> may = part -> mayBeTrue(part, ranges);
      return call.function() == SqlFunction.AND
          ? call.arguments().stream().allMatch(may)
          : call.arguments().stream().anyMatch(may);
    }
    List<Symbol> symbols = List.copyOf(call.symbols());
    if (call.function() == SqlFunction.IS_NULL && call.arguments().equals(symbols)) {
      return ranges.apply(symbols.get(0)).mayHoldNull();
    }
    if (symbols.isEmpty() || !call.rejectsNulls()) {
      return true;
    }
    if (symbols.stream().noneMatch(symbol -> ranges.apply(symbol).mayHoldValue())) {
      return false;
    }
    return symbols.size() > 1 || mayBeTrue(call, symbols.get(0), ranges.apply(symbols.get(0)));
  }

  private static boolean mayBeTrue(Call call, Symbol column, ValueRange range) {
    byte[] least = range.least();
    if (least != null && Arrays.equals(least, range.greatest())) {
      Values only = Evaluator.of(call, List.of(column)).evaluate(new Frame("", 1, least), null);
      // Rows with a bad value must be read, so that they are rejected or stop the job.
      return only.is(true, 0) || only.fault(0) != null;
    }
    SqlFunction function =
        call.function() instanceof TextOrTime times
            ? times.asText()
            : call.function() instanceof SqlFunction own ? own : null;
    if (function == null
        || !(function.isSign() || function == SqlFunction.IN)
        || !call.arguments().get(0).equals(column)) {
      return true;
    }
    SqlFunction sign = function.isSign() ? function : SqlFunction.EQUAL;
    return call.arguments().stream()
            .skip(1)
            .anyMatch(
                other ->
                    !(other instanceof Literal literal) || mayHold(sign, column, range, literal))
        || (call.function() instanceof TextOrTime
            && TextOrTime.timesIn(call).stream()
                .anyMatch(time -> mayHoldAsTime(sign, range, time)));
  }

  private static boolean mayHold(
      SqlFunction sign, Symbol column, ValueRange range, Literal literal) {
    if (literal.field().isNull()) {
      return false;
    }
    ToIntBiFunction<Field, Field> order = Comparisons.order(column, literal);
    ToIntFunction<byte[]> against =
        bound -> order.applyAsInt(new Field().at(bound, 0), literal.field());
    return mayHold(
        sign,
        range.least() == null ? -1 : against.applyAsInt(range.least()),
        range.greatest() == null ? 1 : against.applyAsInt(range.greatest()));
  }

  /**
   * {@code low} and {@code high} are a comparator's results for the range's bounds against the
   * literal.
   */
  private static boolean mayHold(SqlFunction sign, int low, int high) {
    return sign.holds(low) || sign.holds(high) || (low < 0 && high > 0 && sign.holds(0));
  }

  /**
   * For text that is compared as a time: false if no time between the two text bounds can match.
   */
  private static boolean mayHoldAsTime(SqlFunction sign, ValueRange range, Moment time) {
    String least = dateOf(range.least());
    String greatest = dateOf(range.greatest());
    if (least == null || greatest == null || time.isClock()) {
      return true;
    }
    // As text, 2024-3-1 comes after 2024-12-01, and 2024-06-2 after 2024-06-15. So the earliest
    // date may be the first of the year or month in which the bounds differ.
    int parting = Arrays.mismatch(least.toCharArray(), greatest.toCharArray());
    LocalDate earliest = LocalDate.parse(least);
    if (parting >= 0 && parting <= DAY_TENS) {
      earliest = parting <= MONTH_TENS ? earliest.withDayOfYear(1) : earliest.withDayOfMonth(1);
    }
    long from = TimeUnit.DAYS.toSeconds(earliest.toEpochDay()) - MOST_OFFSET_SECONDS;
    long to =
        TimeUnit.DAYS.toSeconds(LocalDate.parse(greatest).toEpochDay() + 1) + MOST_OFFSET_SECONDS;
    return mayHold(sign, Long.compare(from, time.seconds()), Long.compare(to, time.seconds()));
  }

  /** The ISO date with which a bound begins, or null. */
  private static @Nullable String dateOf(byte @Nullable [] bound) {
    String text = bound == null ? "" : new Field().at(bound, 0).asText();
    return ISO_DATE.matcher(text).matches() && Moment.of(text.substring(0, DATE_LENGTH)) != null
        ? text.substring(0, DATE_LENGTH)
        : null;
  }
}
