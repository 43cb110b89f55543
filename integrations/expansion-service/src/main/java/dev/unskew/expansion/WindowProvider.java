package dev.unskew.expansion;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.SkewedWindowFunctions;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldDescription;
import org.apache.beam.sdk.schemas.annotations.SchemaFieldName;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.joda.time.Duration;
import org.jspecify.annotations.Nullable;

/** {@link SkewedWindowFunctions} as a schema transform. */
public final class WindowProvider extends Provider<WindowProvider.Config> {
  private static final String FORM =
      "[name=]function[(number)][:field][ ignore nulls][ rows(start, end)| range(start, end)]";
  private static final Pattern FUNCTION =
      Pattern.compile(
          "(?i)(?:(?<name>[^=:]+)=)?(?<function>\\w+)(?:\\((?<number>\\d{1,9})\\))?(?::(?<field>.+?))?(?<skips> ignore nulls)?"
              + "(?: (?<unit>rows|range)\\( *(?<start>[^ ,]+) *, *(?<end>[^ ,]+) *\\))?");
  private static final Pattern OFFSET =
      Pattern.compile("(?<count>[-+]?\\d{1,18})(?<unit>ms|s|m|h|d)?");
  private static final Map<String, TimeUnit> UNITS =
      Map.of(
          "ms",
          TimeUnit.MILLISECONDS,
          "s",
          TimeUnit.SECONDS,
          "m",
          TimeUnit.MINUTES,
          "h",
          TimeUnit.HOURS,
          "d",
          TimeUnit.DAYS);

  /** What a pipeline sets. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Config {
    @SchemaFieldDescription("The fields to partition by. Without them, all rows are one partition.")
    public @Nullable List<String> by;

    @SchemaFieldName("order_by")
    @SchemaFieldDescription("The fields to order by, as in seen or amount desc nulls first.")
    public @Nullable List<String> orderBy;

    @SchemaFieldDescription(
        "Each is "
            + FORM
            + ", as in row_number, lag(2):page, spent=sum:amount rows(-6, 0) or count range(-1h, 0)."
            + " An offset may be unbounded.")
    public List<String> functions = List.of();
  }

  public WindowProvider() {
    super("window", "input");
  }

  @Override
  public String description() {
    return "Adds the results of SQL's window functions to each row, and cuts a hot key's rows into slices that run in parallel.";
  }

  @Override
  PCollection<Row> apply(Config config, List<PCollection<Row>> tables) {
    SkewedWindowFunctions window =
        isSet(config.by)
            ? SkewedWindowFunctions.by(required("by", config.by))
            : SkewedWindowFunctions.globally();
    if (isSet(config.orderBy)) {
      window = window.orderBy(required("order_by", config.orderBy));
    }
    for (String function : required("functions", config.functions)) {
      Matcher parts = FUNCTION.matcher(function);
      if (!parts.matches()) {
        throw notAFunction(function);
      }
      window = with(window, parts);
      window = parts.group("skips") == null ? window : window.ignoringNulls();
      window = parts.group("unit") == null ? window : framed(window, parts);
      window = parts.group("name") == null ? window : window.as(parts.group("name"));
    }
    return tables.get(0).apply(window);
  }

  private static SkewedWindowFunctions with(SkewedWindowFunctions window, Matcher parts) {
    String field = parts.group("field");
    String given = parts.group("number");
    int number = given == null ? 1 : Integer.parseInt(given);
    return switch (parts.group("function").toLowerCase(Locale.ROOT)
        + (given == null ? "" : "()")
        + (field == null ? "" : ":")) {
      case "row_number" -> window.rowNumber();
      case "rank" -> window.rank();
      case "dense_rank" -> window.denseRank();
      case "percent_rank" -> window.percentRank();
      case "cume_dist" -> window.cumeDist();
      case "ntile()" -> window.ntile(number);
      case "lag:", "lag():" -> window.lag(field, number);
      case "lead:", "lead():" -> window.lead(field, number);
      case "first_value:" -> window.firstValue(field);
      case "last_value:" -> window.lastValue(field);
      case "nth_value():" -> window.nthValue(field, number);
      case "count" -> window.count();
      case "count:" -> window.count(field);
      case "sum:" -> window.sum(field);
      case "mean:" -> window.mean(field);
      case "min:" -> window.min(field);
      case "max:" -> window.max(field);
      default -> throw notAFunction(parts.group());
    };
  }

  private static SkewedWindowFunctions framed(SkewedWindowFunctions window, Matcher parts) {
    boolean ofRows = parts.group("unit").equalsIgnoreCase("rows");
    boolean ofTime =
        !ofRows
            && Stream.of("start", "end")
                .anyMatch(bound -> parts.group(bound).matches(".*\\d[a-z]+"));
    long start = offsetOf(parts.group("start"), SkewedWindowFunctions.UNBOUNDED_PRECEDING, ofTime);
    long end = offsetOf(parts.group("end"), SkewedWindowFunctions.UNBOUNDED_FOLLOWING, ofTime);
    if (ofTime) {
      return window.rangeBetween(Duration.millis(start), Duration.millis(end));
    }
    return ofRows ? window.rowsBetween(start, end) : window.rangeBetween(start, end);
  }

  /** A time is in milliseconds. */
  private static long offsetOf(String text, long unbounded, boolean ofTime) {
    if (text.equalsIgnoreCase("unbounded")) {
      return unbounded;
    }
    Matcher offset = OFFSET.matcher(text);
    if (!offset.matches() || (!text.equals("0") && ofTime == (offset.group("unit") == null))) {
      throw new IllegalArgumentException(
          "An offset is unbounded or a whole number, with one of ms, s, m, h and d in a range of times, but was "
              + text);
    }
    long count = Long.parseLong(offset.group("count"));
    return offset.group("unit") == null
        ? count
        : requireNonNull(UNITS.get(offset.group("unit"))).toMillis(count);
  }

  private static IllegalArgumentException notAFunction(String function) {
    return new IllegalArgumentException(
        "A function is "
            + FORM
            + ", of row_number, rank, dense_rank, percent_rank, cume_dist, ntile, lag, lead, first_value,"
            + " last_value, nth_value, count, sum, mean, min and max, but was "
            + function);
  }
}
