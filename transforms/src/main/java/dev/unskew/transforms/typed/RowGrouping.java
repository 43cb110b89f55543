package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.BlockCombine;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.Totals;
import dev.unskew.transforms.engine.folds.TotalsFn;
import dev.unskew.transforms.engine.folds.TotalsFn.Partial;
import dev.unskew.transforms.engine.keys.RowKeys;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.steps.FireOnce;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.engine.steps.Salting;
import dev.unskew.transforms.engine.steps.Splitter;
import dev.unskew.transforms.stored.StoredCoders;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.DelegateCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.ListCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.SerializableBiConsumer;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/**
 * A {@code SaltedAggregate} of a stream or of windows. Each row has a window and a timestamp of its
 * own, so rows cannot share a frame. They go to the engine's folds one by one. Released checkpoints
 * hold these steps' names and keys.
 *
 * <p>To count distinct values, a first shuffle has a wider key: the group, then a slot for each
 * such measure. A row goes once under empty slots, and once under each of its values.
 */
final class RowGrouping implements Serializable {
  private final SchemaGrouping grouping;
  private final List<SchemaTotal> totals;
  private final int keyFields;

  /** The measure of each slot. */
  private final int[] distinct;

  private final Schema key;
  private final Schema wideKey;
  private final TotalsFn<List<Row>> fn;
  private final Coder<Partial> coder;

  RowGrouping(SchemaGrouping grouping) {
    this.grouping = grouping;
    totals = grouping.totals();
    keyFields = grouping.key().size();
    distinct = grouping.layout().distinctMeasures();
    List<Schema.Field> fields = new ArrayList<>(grouping.key().fields());
    key = new Schema(List.copyOf(fields));
    for (int measure : distinct) {
      SchemaTotal total = totals.get(measure);
      fields.add(total.result().withType(total.path().type().withNullable(true)));
    }
    wideKey = new Schema(fields);
    coder = StoredCoders.totals(totals);
    fn = new TotalsFn<>(grouping.layout().measures(), false, adderOf(totals), coder);
  }

  <T> PCollection<Row> expand(PCollection<T> elements, Function<Coder<Row>, Salting<Row>> salting) {
    // The user's hot keys have no slots. Under a key with empty slots go all of a group's rows.
    Salting<Row> wide =
        salting.apply(
            DelegateCoder.of(
                RowKeys.coder(wideKey),
                group -> withSchema(group, wideKey),
                any -> withSchema(any, key)));
    SerializableFunction<T, Row> toRow = elements.getToRowFunction();
    PCollection<KV<Row, Partial>> groups =
        combine(
            "Total rows",
            distinct.length == 0 ? elements : firingOnce(elements),
            (element, rows) -> split(toRow.apply(element), rows),
            KvCoder.of(RowKeys.coder(wideKey), ListCoder.of(RowCoder.of(elements.getSchema()))),
            fn,
            new Salting<>(wide.rule(), wide.factor(), ofFirstRow(wide.source())));
    if (distinct.length > 0) {
      groups =
          combine(
              "Count distinct values",
              groups,
              this::narrow,
              KvCoder.of(RowKeys.coder(key), coder),
              fn.ofPartials(),
              new Salting<>(salting.apply(RowKeys.coder(key)).rule(), wide.factor(), null));
    }
    return groups
        .apply("Make rows", MapElements.into(TypeDescriptors.rows()).via(this::result))
        .setRowSchema(grouping.output());
  }

  /** A distinct count takes two shuffles, so each window must fire exactly once. */
  private static <T> PCollection<T> firingOnce(PCollection<T> elements) {
    String obstacle = FireOnce.obstacleIn(elements);
    if (obstacle != null) {
      throw new IllegalArgumentException(
          "Cannot count distinct values exactly: the input " + obstacle + ".");
    }
    return elements.apply("Fire once", new FireOnce<>());
  }

  private void split(Row row, Splitter.Receiver<Row, List<Row>> rows) throws IOException {
    @Nullable Object[] group = grouping.key().valuesIn(row, wideKey.getFieldCount());
    rows.accept(Row.withSchema(wideKey).attachValues(group), List.of(row));
    for (int slot = 0; slot < distinct.length; slot++) {
      Object value = totals.get(distinct[slot]).path().valueIn(row);
      if (value != null) {
        @Nullable Object[] withValue = group.clone();
        withValue[keyFields + slot] = value;
        rows.accept(Row.withSchema(wideKey).attachValues(withValue), List.of());
      }
    }
  }

  private void narrow(KV<Row, Partial> wide, Splitter.Receiver<Row, Partial> rows)
      throws IOException {
    Partial partial = wide.getValue();
    for (int slot = 0; slot < distinct.length; slot++) {
      if (wide.getKey().getValue(keyFields + slot) != null) {
        partial = TotalsFn.oneDistinctValue(distinct[slot]);
      }
    }
    rows.accept(withSchema(wide.getKey(), key), partial);
  }

  private Row result(KV<Row, Partial> group) {
    @Nullable Object[] values = keyOf(group.getKey(), grouping.output());
    ByteSink results = new ByteSink(64);
    fn.finish(group.getValue(), results);
    return grouping.withTotals(values, new Field().before(results.array(), 0, results.size()));
  }

  private Row withSchema(Row anyKey, Schema schema) {
    return Row.withSchema(schema).attachValues(keyOf(anyKey, schema));
  }

  private static @Nullable RowHash<List<Row>> ofFirstRow(@Nullable RowHash<Row> source) {
    return source == null
        ? null
        : () -> {
          RowHash.Hasher<Row> hasher = source.newHasher();
          return (rows, millis) -> rows.isEmpty() ? 0 : hasher.hash(rows.get(0), millis);
        };
  }

  /** The values for a row of {@code schema}, with the group's filled in. */
  private @Nullable Object[] keyOf(Row anyKey, Schema schema) {
    return Arrays.copyOf(
        anyKey.getValues().subList(0, keyFields).toArray(), schema.getFieldCount());
  }

  private static <T, V> PCollection<KV<Row, Partial>> combine(
      String name,
      PCollection<T> elements,
      Splitter<T, Row, V> splitter,
      KvCoder<Row, V> coder,
      TotalsFn<V> fn,
      Salting<V> salting) {
    return elements.apply(name, BlockCombine.of(splitter, coder, fn, JobValue.fixed(salting)));
  }

  /** Adds a list of one row. The list is empty under a key that stands for a distinct value. */
  private static SerializableBiConsumer<List<Row>, Totals> adderOf(List<SchemaTotal> totals) {
    return (rows, state) -> {
      for (Row row : rows) {
        ByteSink values = new ByteSink(32);
        for (SchemaTotal total : totals) {
          if (total.measure().function() == FoldFunction.DISTINCT) {
            Fields.writeNull(values);
          } else {
            total.writer().accept(row, values);
          }
        }
        state.addRow(0, new Field().before(values.array(), 0, values.size()));
      }
    };
  }
}
