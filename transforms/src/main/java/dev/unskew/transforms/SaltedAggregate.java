package dev.unskew.transforms;

import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.rows.Floats;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.engine.steps.Salting;
import dev.unskew.transforms.engine.window.Percentile;
import dev.unskew.transforms.typed.SchemaGrouping;
import dev.unskew.transforms.typed.SchemaTotals;
import dev.unskew.transforms.typed.TotalRequest;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * SQL's {@code GROUP BY} for any collection with a schema, which hot keys cannot stall.
 *
 * <pre>{@code
 * PCollection<Row> totals =
 *     purchases.apply(SaltedAggregate.by("address.zip").count().sum("amount").as("spent"));
 * }</pre>
 *
 * <p>A result has the group's fields, then the totals in the order asked, with names such as {@code
 * address_zip}, {@code count} and {@code sum_amount}. Groups and distinct values compare by value.
 * Null is a group, and totals skip nulls.
 *
 * <p><b>Windows</b> and metrics are those of {@link SaltedCombinePerKey}. With {@link
 * #countDistinct}, windows that merge or fire more than once are refused. A median or a percentile
 * needs a bounded input in the global window. It sorts each group in slices, so nothing is then
 * salted.
 */
public final class SaltedAggregate extends PTransform<PCollection<?>, PCollection<Row>> {
  private final List<String> groups;
  private final List<TotalRequest> totals;
  private final transient HotKeys<Row> hotKeys;
  private final @Nullable Integer saltFactor;

  /** Gives the source of the salts for rows of a schema; null to salt a row by its content. */
  private final @Nullable SerializableFunction<Schema, RowHash<Row>> saltSource;

  private SaltedAggregate(
      List<String> groups,
      List<TotalRequest> totals,
      HotKeys<Row> hotKeys,
      @Nullable Integer saltFactor,
      @Nullable SerializableFunction<Schema, RowHash<Row>> saltSource) {
    this.groups = groups;
    this.totals = totals;
    this.hotKeys = hotKeys;
    this.saltFactor = saltFactor;
    this.saltSource = saltSource;
  }

  /** Groups by these fields, which may be nested, as in {@code address.zip}. */
  public static SaltedAggregate by(String... fields) {
    return new SaltedAggregate(Arguments.names(fields), List.of(), HotKeys.auto(), null, null);
  }

  /** Totals all rows. A bounded input in the global window gives one row even if it is empty. */
  public static SaltedAggregate globally() {
    return new SaltedAggregate(List.of(), List.of(), HotKeys.auto(), null, null);
  }

  /** Adds the number of rows. */
  public SaltedAggregate count() {
    return with(totals, SchemaTotals.of(FoldFunction.COUNT, null));
  }

  /** Adds the number of rows in which the field is not null. */
  public SaltedAggregate count(String field) {
    return with(FoldFunction.COUNT, field);
  }

  /** Adds the exact number of the field's values. No worker holds all of a group's values. */
  public SaltedAggregate countDistinct(String field) {
    return with(FoldFunction.DISTINCT, field);
  }

  /**
   * Adds a sum. That of integers or booleans is an {@code INT64}, and fails the job if it does not
   * fit. That of decimals is exact. That of floats is a {@code DOUBLE}: each is added exactly, as
   * the decimal that it prints as.
   */
  public SaltedAggregate sum(String field) {
    return with(FoldFunction.SUM, field);
  }

  /** Adds a mean, as a {@code DOUBLE}. */
  public SaltedAggregate mean(String field) {
    return with(FoldFunction.MEAN, field);
  }

  /** Adds the least value. Text goes by code point, and NaN comes after every other number. */
  public SaltedAggregate min(String field) {
    return with(FoldFunction.MIN, field);
  }

  /** Adds the greatest value, in the order of {@link #min}. */
  public SaltedAggregate max(String field) {
    return with(FoldFunction.MAX, field);
  }

  /** Adds the exact median of numbers, as a {@code DOUBLE}. It may lie between two values. */
  public SaltedAggregate median(String field) {
    return withPercentile("median", field, 0.5, true);
  }

  /**
   * Adds SQL's {@code percentile_cont} of numbers, as a {@code DOUBLE}. The fraction is from 0 to
   * 1.
   */
  public SaltedAggregate percentileCont(String field, double fraction) {
    return withPercentile("percentile_cont", field, fraction, true);
  }

  /**
   * Adds SQL's {@code percentile_disc}: the first value that has this fraction of all values at or
   * before it.
   */
  public SaltedAggregate percentileDisc(String field, double fraction) {
    return withPercentile("percentile_disc", field, fraction, false);
  }

  /**
   * Adds the field's value from the row in which {@code by} is greatest. It skips rows in which
   * either is null. If rows tie, every run takes the same value.
   */
  public SaltedAggregate latest(String field, String by) {
    return with(
        totals,
        SchemaTotals.latest(
            Objects.requireNonNull(field, "field"), Objects.requireNonNull(by, "by")));
  }

  /**
   * Adds the result of your own function, which gets the field's values that are not null.
   *
   * @param resultType the Beam type of what the function gives
   */
  public SaltedAggregate combine(String field, CombineFn<?, ?, ?> fn, FieldType resultType) {
    Objects.requireNonNull(fn, "fn");
    Objects.requireNonNull(resultType, "resultType");
    return with(
        totals, SchemaTotals.combined(Objects.requireNonNull(field, "field"), fn, resultType));
  }

  /** Names the total that was added last. */
  public SaltedAggregate as(String name) {
    Objects.requireNonNull(name, "name");
    if (totals.isEmpty()) {
      throw new IllegalArgumentException(
          "as(\"" + name + "\") must follow a total, such as count()");
    }
    return with(totals.subList(0, totals.size() - 1), totals.get(totals.size() - 1).as(name));
  }

  /**
   * Says which groups are salted. A key is a row of the groups' fields. The default is {@link
   * HotKeys#auto}.
   */
  public SaltedAggregate withHotKeys(HotKeys<Row> hotKeys) {
    return new SaltedAggregate(
        groups, totals, Objects.requireNonNull(hotKeys, "hotKeys"), saltFactor, saltSource);
  }

  /** As {@link SaltedCombinePerKey#withSaltFactor}. */
  public SaltedAggregate withSaltFactor(int saltFactor) {
    Arguments.requireSaltFactor(saltFactor);
    return new SaltedAggregate(groups, totals, hotKeys, saltFactor, saltSource);
  }

  /** Takes the salt from a field, such as an id, in place of the whole row and its timestamp. */
  public SaltedAggregate withSaltBy(String field) {
    Objects.requireNonNull(field, "field");
    return new SaltedAggregate(
        groups,
        totals,
        hotKeys,
        saltFactor,
        schema -> RowHash.<Row>ofField(FieldPath.of(schema, field, "The input")::valueIn));
  }

  /** As {@link SaltedCombinePerKey#withRandomSalt}, and with the same risk. */
  public SaltedAggregate withRandomSalt(long seed) {
    return new SaltedAggregate(groups, totals, hotKeys, saltFactor, schema -> RowHash.random(seed));
  }

  @Override
  public PCollection<Row> expand(PCollection<?> input) {
    Schema schema = Arguments.schemaOf(input, "The input");
    Arguments.require(
        !groups.isEmpty() || !totals.isEmpty(),
        "The totals",
        "none",
        "one or more, such as count()");
    RowHash<Row> source = saltSource == null ? null : saltSource.apply(schema);
    return new SchemaGrouping(schema, groups, totals, input.getPipeline().getCoderRegistry())
        .expand(input, keys -> new Salting<>(hotKeys.rule(keys), saltFactor, source));
  }

  @Override
  public void populateDisplayData(DisplayData.Builder builder) {
    builder
        .add(DisplayData.item("by", groups.toString()).withLabel("Groups"))
        .add(DisplayData.item("totals", totals.toString()).withLabel("Totals"));
  }

  private SaltedAggregate with(FoldFunction function, String field) {
    return with(totals, SchemaTotals.of(function, Objects.requireNonNull(field, "field")));
  }

  private SaltedAggregate with(List<TotalRequest> earlier, TotalRequest total) {
    return new SaltedAggregate(
        groups, Arguments.plus(earlier, total), hotKeys, saltFactor, saltSource);
  }

  private SaltedAggregate withPercentile(
      String name, String field, double fraction, boolean isContinuous) {
    Arguments.require(fraction >= 0 && fraction <= 1, "fraction", fraction, "from 0 to 1");
    Percentile percentile = new Percentile(Floats.shortest(fraction), isContinuous);
    return with(
        totals, SchemaTotals.percentile(name, Objects.requireNonNull(field, "field"), percentile));
  }
}
