package dev.unskew.transforms;

import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.typed.SchemaWindow;
import dev.unskew.transforms.typed.WindowRequest;
import dev.unskew.transforms.typed.WindowRequest.Bounds;
import dev.unskew.transforms.typed.WindowRequest.Function;
import dev.unskew.transforms.typed.WindowRequest.Unit;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.joda.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * SQL's window functions, those with {@code OVER}, for any collection with a schema. A hot key's
 * rows are cut into slices, which are sorted and computed in parallel.
 *
 * <pre>{@code
 * PCollection<Row> numbered =
 *     clicks.apply(
 *         SkewedWindowFunctions.by("user")
 *             .orderBy("seen")
 *             .rowNumber()
 *             .lag("page").as("came_from")
 *             .sum("amount").as("spent")
 *             .mean("amount").rowsBetween(-6, 0).as("recent"));
 * }</pre>
 *
 * <p>A result has the row's fields, then the functions' in the order asked, with names such as
 * {@code row_number} and {@code lag_page}. Keys compare by value, and null is a key. Rows that tie
 * have the same order in every run. Totals have the types of {@link SaltedAggregate}'s.
 *
 * <p>As in SQL, a function's <i>frame</i> is by default every row up to the current one, with those
 * that tie with it. With no order, that is all of the key's rows.
 *
 * <p>The input must be bounded and in the global window. The results have that window's last
 * timestamp, as those of {@code GroupByKey} do.
 */
public final class SkewedWindowFunctions extends PTransform<PCollection<?>, PCollection<Row>> {
  /** As the start of a frame, the key's first row. */
  public static final long UNBOUNDED_PRECEDING = Long.MIN_VALUE;

  /** As the end of a frame, the key's last row. */
  public static final long UNBOUNDED_FOLLOWING = Long.MAX_VALUE;

  private final List<String> keys;
  private final List<String> order;
  private final List<WindowRequest> functions;

  private SkewedWindowFunctions(
      List<String> keys, List<String> order, List<WindowRequest> functions) {
    this.keys = keys;
    this.order = order;
    this.functions = functions;
  }

  /** SQL's {@code PARTITION BY}. A field may be nested, as in {@code address.zip}. */
  public static SkewedWindowFunctions by(String... fields) {
    return new SkewedWindowFunctions(Arguments.names(fields), List.of(), List.of());
  }

  /** Takes all rows as one key's. */
  public static SkewedWindowFunctions globally() {
    return new SkewedWindowFunctions(List.of(), List.of(), List.of());
  }

  /**
   * Orders each key's rows. Each is a field, as in {@code seen} or {@code amount desc nulls first}.
   * Nulls come last by default.
   */
  public SkewedWindowFunctions orderBy(String... fields) {
    return new SkewedWindowFunctions(keys, Arguments.names(fields), functions);
  }

  /** Adds the row's number, from 1. */
  public SkewedWindowFunctions rowNumber() {
    return with(Function.ROW_NUMBER, null, 0);
  }

  /** Adds the number of the first row that ties with this one. */
  public SkewedWindowFunctions rank() {
    return with(Function.RANK, null, 0);
  }

  /** Adds a rank that leaves no gap after a tie. */
  public SkewedWindowFunctions denseRank() {
    return with(Function.DENSE_RANK, null, 0);
  }

  /** Adds the share of the key's other rows that come before this one's tie. */
  public SkewedWindowFunctions percentRank() {
    return with(Function.PERCENT_RANK, null, 0);
  }

  /** Adds the share of the key's rows that come before this one or tie with it. */
  public SkewedWindowFunctions cumeDist() {
    return with(Function.CUME_DIST, null, 0);
  }

  /** Adds which of this many equal parts the row is in, from 1. */
  public SkewedWindowFunctions ntile(long tiles) {
    Arguments.require(tiles >= 1, "tiles", tiles, "at least 1");
    return with(Function.NTILE, null, tiles);
  }

  /** Adds the field of the row before, or null if there is none. */
  public SkewedWindowFunctions lag(String field) {
    return lag(field, 1);
  }

  /** Adds the field of the row that is this many before. */
  public SkewedWindowFunctions lag(String field, long rows) {
    Arguments.require(rows >= 0, "rows", rows, "at least 0");
    return with(Function.LAG, named(field), rows);
  }

  /** Adds the field of the row after, or null if there is none. */
  public SkewedWindowFunctions lead(String field) {
    return lead(field, 1);
  }

  /** Adds the field of the row that is this many after. */
  public SkewedWindowFunctions lead(String field, long rows) {
    Arguments.require(rows >= 0, "rows", rows, "at least 0");
    return with(Function.LEAD, named(field), rows);
  }

  /** Adds the field of the frame's first row. */
  public SkewedWindowFunctions firstValue(String field) {
    return with(Function.FIRST_VALUE, named(field), 1);
  }

  /** Adds the field of the frame's last row. */
  public SkewedWindowFunctions lastValue(String field) {
    return with(Function.LAST_VALUE, named(field), 1);
  }

  /** Adds the field of the frame's nth row, from 1 to 10,000. */
  public SkewedWindowFunctions nthValue(String field, int nth) {
    return with(Function.NTH_VALUE, named(field), WindowCall.nth(nth));
  }

  /** Adds the number of rows in the frame. */
  public SkewedWindowFunctions count() {
    return with(Function.COUNT, null, 0);
  }

  /** Adds the number of the frame's rows in which the field is not null. */
  public SkewedWindowFunctions count(String field) {
    return with(Function.COUNT, named(field), 0);
  }

  /** Adds the frame's sum. */
  public SkewedWindowFunctions sum(String field) {
    return with(Function.SUM, named(field), 0);
  }

  /** Adds the frame's mean. */
  public SkewedWindowFunctions mean(String field) {
    return with(Function.MEAN, named(field), 0);
  }

  /** Adds the frame's least value. */
  public SkewedWindowFunctions min(String field) {
    return with(Function.MIN, named(field), 0);
  }

  /** Adds the frame's greatest value. */
  public SkewedWindowFunctions max(String field) {
    return with(Function.MAX, named(field), 0);
  }

  /**
   * Sets the last function's frame, by offsets from the current row: {@code (-6, 0)} is that row
   * and the six before it.
   */
  public SkewedWindowFunctions rowsBetween(long start, long end) {
    return within("rowsBetween", new Bounds(Unit.ROWS, start, end));
  }

  /**
   * Sets the last function's frame to the rows whose order value is within these offsets of the
   * current row's. Unless each offset is zero or unbounded, the order must be one number.
   */
  public SkewedWindowFunctions rangeBetween(long start, long end) {
    return within("rangeBetween", new Bounds(Unit.VALUES, start, end));
  }

  /**
   * The same for an order of one date or timestamp. An offset before the current row is negative.
   * For no bound, pass {@code Duration.millis(UNBOUNDED_PRECEDING)} or its opposite.
   */
  public SkewedWindowFunctions rangeBetween(Duration start, Duration end) {
    return within(
        "rangeBetween", new Bounds(Unit.MILLISECONDS, start.getMillis(), end.getMillis()));
  }

  /** Makes the last function, which gives another row's value, skip the rows where that is null. */
  public SkewedWindowFunctions ignoringNulls() {
    return changeLast(
        "ignoringNulls",
        Function::picks,
        "lag, lead, firstValue, lastValue or nthValue",
        WindowRequest::ignoringNulls);
  }

  /**
   * Sets what the last lag or lead gives where there is no such row. It must have the field's Java
   * class.
   */
  public SkewedWindowFunctions orElse(Object value) {
    Objects.requireNonNull(value, "value");
    return changeLast("orElse", Function::shifts, "lag or lead", last -> last.orElse(value));
  }

  /** Names the function that was added last. */
  public SkewedWindowFunctions as(String name) {
    Objects.requireNonNull(name, "name");
    return changeLast("as", any -> true, "a function, such as rowNumber()", last -> last.as(name));
  }

  @Override
  public PCollection<Row> expand(PCollection<?> input) {
    Arguments.require(
        !functions.isEmpty(), "The functions", "none", "one or more, such as rowNumber()");
    return new SchemaWindow(Arguments.schemaOf(input, "The input"), keys, order, functions)
        .expand(input);
  }

  @Override
  public void populateDisplayData(DisplayData.Builder builder) {
    builder
        .add(DisplayData.item("by", keys.toString()).withLabel("Keys"))
        .add(DisplayData.item("orderBy", order.toString()).withLabel("Order"))
        .add(DisplayData.item("functions", functions.toString()).withLabel("Functions"));
  }

  private static String named(String field) {
    return Objects.requireNonNull(field, "field");
  }

  private SkewedWindowFunctions with(Function function, @Nullable String field, long number) {
    return new SkewedWindowFunctions(
        keys, order, Arguments.plus(functions, WindowRequest.of(function, field, number)));
  }

  private SkewedWindowFunctions within(String method, Bounds bounds) {
    Arguments.require(
        bounds.start() <= bounds.end(),
        "start",
        bounds.start(),
        "at most the end, " + bounds.end());
    return changeLast(
        method,
        Function::takesFrame,
        "a total, firstValue, lastValue or nthValue",
        last -> last.within(bounds));
  }

  private SkewedWindowFunctions changeLast(
      String method,
      Predicate<Function> takes,
      String suitable,
      UnaryOperator<WindowRequest> change) {
    int last = functions.size() - 1;
    if (last < 0 || !takes.test(functions.get(last).function())) {
      throw new IllegalArgumentException(method + " must follow " + suitable);
    }
    return new SkewedWindowFunctions(
        keys, order, Arguments.plus(functions.subList(0, last), change.apply(functions.get(last))));
  }
}
