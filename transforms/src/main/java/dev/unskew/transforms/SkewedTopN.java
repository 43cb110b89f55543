package dev.unskew.transforms;

import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.typed.SchemaWindow;
import dev.unskew.transforms.typed.WindowRequest;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * Keeps each key's first rows in some order, for any collection with a schema. Each task drops most
 * of a hot key's rows before the shuffle, so no worker sorts them all.
 *
 * <pre>{@code
 * PCollection<Row> best = sales.apply(SkewedTopN.by("shop").orderBy("amount desc").limit(3));
 * PCollection<Row> current = changes.apply(SkewedTopN.by("id").latest("changed"));
 * }</pre>
 *
 * <p>Keys compare by value, and null is a key. Among rows that tie, every run keeps the same ones.
 *
 * <p>The input must be bounded and in the global window. The results have that window's last
 * timestamp, as those of {@code GroupByKey} do.
 */
public final class SkewedTopN extends PTransform<PCollection<?>, PCollection<Row>> {
  private final List<String> keys;
  private final List<String> order;
  private final long limit;
  private final boolean withTies;
  private final @Nullable String rankField;

  private SkewedTopN(
      List<String> keys,
      List<String> order,
      long limit,
      boolean withTies,
      @Nullable String rankField) {
    this.keys = keys;
    this.order = order;
    this.limit = limit;
    this.withTies = withTies;
    this.rankField = rankField;
  }

  /** Keeps rows for each value of these fields, which may be nested, as in {@code address.zip}. */
  public static SkewedTopN by(String... fields) {
    return new SkewedTopN(Arguments.names(fields), List.of(), 1, false, null);
  }

  /** Keeps the first of all rows. */
  public static SkewedTopN globally() {
    return new SkewedTopN(List.of(), List.of(), 1, false, null);
  }

  /** Sets the order, as {@link SkewedWindowFunctions#orderBy} does. */
  public SkewedTopN orderBy(String... fields) {
    return new SkewedTopN(keys, Arguments.names(fields), limit, withTies, rankField);
  }

  /**
   * Orders by one field, from its greatest value down. So by default each key's latest row is kept.
   */
  public SkewedTopN latest(String field) {
    return orderBy(Objects.requireNonNull(field, "field") + " desc");
  }

  /** Sets how many rows of each key are kept. The default is one. */
  public SkewedTopN limit(long rows) {
    Arguments.require(rows >= 0, "rows", rows, "at least 0");
    return new SkewedTopN(keys, order, rows, withTies, rankField);
  }

  /** Also keeps the rows that tie with the last one. */
  public SkewedTopN withTies() {
    return new SkewedTopN(keys, order, limit, true, rankField);
  }

  /**
   * Adds an {@code INT64} field with each row's place, from 1. With {@link #withTies}, rows that
   * tie share a place.
   */
  public SkewedTopN withRank(String field) {
    return new SkewedTopN(keys, order, limit, withTies, Objects.requireNonNull(field, "field"));
  }

  @Override
  public PCollection<Row> expand(PCollection<?> input) {
    Arguments.require(!order.isEmpty(), "The order", "not set", "set by orderBy or latest");
    WindowRequest place =
        WindowRequest.of(
            withTies ? WindowRequest.Function.RANK : WindowRequest.Function.ROW_NUMBER, null, 0);
    return new SchemaWindow(
            Arguments.schemaOf(input, "The input"),
            keys,
            order,
            List.of(rankField == null ? place : place.as(rankField)))
        .expandTop(
            input,
            new Top(limit, withTies ? Top.Counting.RANK : Top.Counting.ROW_NUMBER),
            rankField != null);
  }

  @Override
  public void populateDisplayData(DisplayData.Builder builder) {
    builder
        .add(DisplayData.item("by", keys.toString()).withLabel("Keys"))
        .add(DisplayData.item("orderBy", order.toString()).withLabel("Order"))
        .add(DisplayData.item("limit", limit).withLabel("Rows for each key"));
  }
}
