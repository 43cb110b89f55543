package dev.unskew.transforms.totals;

import dev.unskew.transforms.engine.BlockCombine;
import dev.unskew.transforms.engine.keys.ByValueCoder;
import dev.unskew.transforms.engine.keys.GroupKey;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.steps.FireOnce;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.Salting;
import dev.unskew.transforms.engine.steps.Splitter;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.ListCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/**
 * Groups rows by fields and totals them.
 *
 * <p>To count distinct values, a first shuffle has a wider key: the group, then a slot for each
 * such measure. A row goes once under empty slots, for the other measures, and once under each of
 * its values. The second shuffle counts those keys, so no worker holds a group's values.
 */
public final class SchemaAggregation implements Serializable {
  private final Schema input;
  private final GroupKey groups;
  private final List<Measure> measures;

  /** The measure of each slot. */
  private final int[] distinct;

  private final Schema key;
  private final Schema wideKey;
  private final Schema output;

  public SchemaAggregation(Schema input, List<String> by, List<Aggregate> aggregates) {
    this.input = input;
    groups = GroupKey.of(input, by);
    measures = aggregates.stream().map(aggregate -> new Measure(aggregate, input)).toList();
    distinct =
        IntStream.range(0, measures.size()).filter(at -> measures.get(at).isDistinct()).toArray();
    List<Schema.Field> keyFields = groups.fields();
    groups.paths().forEach(ByValueCoder::requireComparable);
    IntStream.of(distinct).forEach(at -> ByValueCoder.requireComparable(measures.get(at).field()));
    output = schemaOf(keyFields, measures.stream().map(Measure::result));
    key = schemaOf(keyFields, Stream.empty());
    wideKey =
        schemaOf(
            keyFields,
            IntStream.of(distinct)
                .mapToObj(measures::get)
                .map(
                    measure ->
                        measure.result().withType(measure.field().type().withNullable(true))));
  }

  public <T> PCollection<Row> expand(PCollection<T> elements) {
    SerializableFunction<T, Row> toRow = elements.getToRowFunction();
    PCollection<KV<Row, Total[]>> totals =
        combine(
            "Total rows",
            distinct.length == 0 ? elements : firingOnce(elements),
            (element, rows) -> split(toRow.apply(element), rows),
            KvCoder.of(ByValueCoder.of(wideKey), ListCoder.of(RowCoder.of(input))),
            new TotalsFn.OfRows(measures));
    if (distinct.length > 0) {
      totals =
          combine(
              "Count distinct values",
              totals,
              this::narrow,
              KvCoder.of(ByValueCoder.of(key), new TotalsCoder(measures)),
              new TotalsFn.OfTotals(measures));
    }
    return totals
        .apply("Make rows", MapElements.into(TypeDescriptors.rows()).via(this::result))
        .setRowSchema(output);
  }

  private void split(Row row, Splitter.Receiver<Row, List<Row>> rows) throws IOException {
    @Nullable Object[] group = groups.valuesIn(row, wideKey.getFieldCount());
    rows.accept(Row.withSchema(wideKey).attachValues(group), List.of(row));
    for (int slot = 0; slot < distinct.length; slot++) {
      Object value = measures.get(distinct[slot]).field().valueIn(row);
      if (value != null) {
        @Nullable Object[] withValue = group.clone();
        withValue[groups.size() + slot] = value;
        rows.accept(Row.withSchema(wideKey).attachValues(withValue), List.of());
      }
    }
  }

  private void narrow(KV<Row, Total[]> wide, Splitter.Receiver<Row, Total[]> rows)
      throws IOException {
    Total[] totals = wide.getValue();
    for (int slot = 0; slot < distinct.length; slot++) {
      if (wide.getKey().getValue(groups.size() + slot) != null) {
        totals = Total.empty(measures.size());
        totals[distinct[slot]].count = 1;
      }
    }
    rows.accept(Row.withSchema(key).attachValues(groupOf(wide.getKey(), key)), totals);
  }

  private Row result(KV<Row, Total[]> group) {
    @Nullable Object[] values = groupOf(group.getKey(), output);
    for (int index = 0; index < measures.size(); index++) {
      values[groups.size() + index] = measures.get(index).resultOf(group.getValue()[index]);
    }
    return Row.withSchema(output).attachValues(values);
  }

  /** The values for a row of {@code schema}, with the group's filled in. */
  private @Nullable Object[] groupOf(Row anyKey, Schema schema) {
    return Arrays.copyOf(
        anyKey.getValues().subList(0, groups.size()).toArray(), schema.getFieldCount());
  }

  private static <T, V> PCollection<KV<Row, Total[]>> combine(
      String name,
      PCollection<T> elements,
      Splitter<T, Row, V> splitter,
      KvCoder<Row, V> coder,
      TotalsFn<V> fn) {
    Salting<V> salting = new Salting<>(HotKeyRule.AUTO, null, null);
    return elements.apply(
        name, BlockCombine.of(splitter, coder, fn).withSalting(JobValue.fixed(salting)));
  }

  private static <T> PCollection<T> firingOnce(PCollection<T> elements) {
    String obstacle = FireOnce.obstacleIn(elements);
    if (obstacle != null) {
      throw new IllegalArgumentException(
          "Cannot count distinct values exactly: the input " + obstacle + ".");
    }
    return elements.apply("Fire once", new FireOnce<>());
  }

  private static Schema schemaOf(List<Schema.Field> first, Stream<Schema.Field> rest) {
    List<Schema.Field> fields = Stream.concat(first.stream(), rest).toList();
    Set<String> names = new HashSet<>();
    for (Schema.Field field : fields) {
      if (!names.add(field.getName())) {
        throw new IllegalArgumentException(
            "The result would have two fields named "
                + field.getName()
                + ". Name a total otherwise");
      }
    }
    return new Schema(fields);
  }
}
