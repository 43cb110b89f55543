package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.Fields;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.SaltedCombinePerKey;
import dev.unskew.transforms.SaltedCountPerKey;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.util.Arrays;
import java.util.List;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.joda.time.Instant;

/**
 * Turns frames of prepared rows into each group's key and saved {@link Totals}. A stream's
 * checkpoints know these steps by name.
 *
 * <p>A distinct count holds no set. Pairs of key and value are made unique by a shuffle, which
 * spreads a hot key's values over all workers, and are then counted.
 */
public final class AggregateRows
    extends PTransform<PCollection<Frame>, PCollection<KV<byte[], byte[]>>> {
  /** The step whose metrics describe the rows. */
  static final String COMBINE_STEP = "Fold rows";

  private static final KvCoder<byte[], byte[]> PAIRS =
      KvCoder.of(ByteArrayCoder.of(), ByteArrayCoder.of());

  private final BoundQuery query;
  private final transient HotKeyChoice choice;

  public AggregateRows(BoundQuery query, HotKeyChoice choice) {
    this.query = query;
    this.choice = choice;
  }

  @Override
  public PCollection<KV<byte[], byte[]>> expand(PCollection<Frame> prepared) {
    List<Measure> measures = query.measures();
    PCollection<KV<byte[], byte[]>> totals =
        unpack(prepared, "rows", new RowsFn(query)).apply(COMBINE_STEP, saltedCombine());
    if (measures.stream().noneMatch(Measure::isShuffledByValue)) {
      return totals;
    }
    PCollection<KV<byte[], byte[]>> distinctValues =
        unpack(prepared, "values", new ValuesFn(query))
            .apply(
                "Drop repeats",
                SaltedCountPerKey.<byte[], byte[]>create().withHotKeys(HotKeys.none()))
            .apply("Count each value", ParDo.of(new OneValueFn()))
            .setCoder(PAIRS);
    return PCollectionList.of(totals)
        .and(distinctValues)
        .apply("Rejoin", Flatten.pCollections())
        .apply("Add distinct counts", SaltedCombinePerKey.of(Totals.Fn.ofTotals(measures)));
  }

  private SaltedCombinePerKey<byte[], byte[], byte[]> saltedCombine() {
    SaltedCombinePerKey<byte[], byte[], byte[]> combine =
        SaltedCombinePerKey.<byte[], byte[], byte[]>of(Totals.Fn.ofRows(query.measures()))
            .withHotKeys(choice.hotKeys());
    if (choice.saltFactor() != null) {
      combine = combine.withSaltFactor(choice.saltFactor());
    }
    return query.query().saltBy() == null
        ? combine
        : combine.withSaltBy(values -> Arrays.copyOf(values, new Field().at(values, 0).end()));
  }

  private PCollection<KV<byte[], byte[]>> unpack(
      PCollection<Frame> prepared, String what, UnpackFn fn) {
    PCollection<KV<byte[], byte[]>> pairs =
        prepared.apply("Unpack " + what, ParDo.of(fn)).setCoder(PAIRS);
    TimeWindows windows = query.query().windows();
    return windows == null ? pairs : pairs.apply("Window " + what, Window.into(windows.windowFn()));
  }

  private abstract static class UnpackFn extends DoFn<Frame, KV<byte[], byte[]>> {
    final List<Measure> measures;
    private final boolean timed;

    UnpackFn(BoundQuery query) {
      this.measures = query.measures();
      this.timed = query.query().windows() != null;
    }

    @ProcessElement
    public void unpack(ProcessContext context) {
      RowCursor row = new RowCursor(BoundQuery.PREPARED_COLUMNS).reset(context.element());
      while (row.next()) {
        unpackRow(row, context);
      }
    }

    abstract void unpackRow(RowCursor row, ProcessContext context);

    final void emit(byte[] key, byte[] value, RowCursor row, ProcessContext context) {
      if (timed) {
        Instant time = Instant.ofEpochMilli(row.field(BoundQuery.TIME).asLong());
        context.outputWithTimestamp(KV.of(key, value), time);
      } else {
        context.output(KV.of(key, value));
      }
    }
  }

  private static final class RowsFn extends UnpackFn {
    private final boolean dropsValues;

    RowsFn(BoundQuery query) {
      super(query);
      dropsValues = measures.stream().anyMatch(Measure::isShuffledByValue);
    }

    @Override
    void unpackRow(RowCursor row, ProcessContext context) {
      byte[] key = row.field(BoundQuery.KEY).asBytes();
      Field values = row.field(BoundQuery.VALUES);
      emit(key, dropsValues ? withoutDistinct(values) : values.asBytes(), row, context);
    }

    private byte[] withoutDistinct(Field values) {
      ByteSink kept = new ByteSink(values.length());
      Field value = values.children();
      for (int measure = -1; value.next(); measure++) {
        if (measure >= 0 && measures.get(measure).isShuffledByValue()) {
          Fields.writeNull(kept);
        } else {
          value.copyTo(kept);
        }
      }
      return kept.toByteArray();
    }
  }

  /** Keys each value by three fields: the group's key, the measure's number, and the value. */
  private static final class ValuesFn extends UnpackFn {
    private static final byte[] NOTHING = {};

    ValuesFn(BoundQuery query) {
      super(query);
    }

    @Override
    void unpackRow(RowCursor row, ProcessContext context) {
      Field value = row.field(BoundQuery.VALUES).children();
      value.next();
      for (int measure = 0; value.next(); measure++) {
        if (measures.get(measure).isShuffledByValue() && !value.isNull()) {
          ByteSink pair = new ByteSink(64);
          row.copyField(BoundQuery.KEY, pair);
          Fields.writeLong(pair, measure);
          value.copyTo(pair);
          emit(pair.toByteArray(), NOTHING, row, context);
        }
      }
    }
  }

  private static final class OneValueFn extends DoFn<KV<byte[], Long>, KV<byte[], byte[]>> {
    @ProcessElement
    public void count(ProcessContext context) {
      byte[] pair = context.element().getKey();
      Field field = new Field().at(pair, 0);
      byte[] key = field.asBytes();
      int measure = (int) field.at(pair, field.end()).asLong();
      context.output(KV.of(key, Totals.oneDistinctValue(measure)));
    }
  }
}
