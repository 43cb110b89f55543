package dev.unskew.transforms.typed;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.engine.BlockCombine;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.steps.FireOnce;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.Salting;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.InstantCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Gives each joined row the timestamp that {@code CoGroupByKey} gives its key under a timestamp
 * combiner: the earliest or the latest of the key's rows on both sides. A salted join never has all
 * of those rows in one place, so a combine finds each key's timestamp, and a second join brings it
 * to the rows.
 */
final class KeyTimestamps<T> extends PTransform<PCollectionTuple, PCollection<T>> {
  private static final TupleTag<KV<byte[], Long>> LEFT = new TupleTag<>("left");
  private static final TupleTag<KV<byte[], Long>> RIGHT = new TupleTag<>("right");
  private static final KvCoder<byte[], Long> COUNTS =
      KvCoder.of(ByteArrayCoder.of(), VarLongCoder.of());

  private final TupleTag<KV<byte[], T>> joined = new TupleTag<>("joined");
  private final TimestampCombiner combiner;
  private final Coder<T> coder;
  private final PlanSettings settings;

  KeyTimestamps(TimestampCombiner combiner, Coder<T> coder, long broadcastThreshold) {
    this.combiner = combiner;
    this.coder = coder;
    this.settings = PlanSettings.defaults(JoinType.LEFT).withBroadcastThreshold(broadcastThreshold);
  }

  /**
   * Stamps a join's result.
   *
   * @param rows the result, with each row under its encoded key
   */
  PCollection<T> stamp(
      PCollection<KV<byte[], T>> rows,
      TypedJoin.Input<?, ?, ?> left,
      TypedJoin.Input<?, ?, ?> right) {
    return PCollectionTuple.of(joined, rows)
        .and(LEFT, keysOf("left", left))
        .and(RIGHT, keysOf("right", right))
        .apply("Timestamps of keys", this);
  }

  @Override
  public PCollection<T> expand(PCollectionTuple inputs) {
    PCollection<KV<byte[], Long>> counts =
        PCollectionList.of(inputs.get(LEFT))
            .and(inputs.get(RIGHT))
            .apply("Both sides", Flatten.pCollections())
            .apply("Combine timestamps", withCombiner())
            .apply(
                "Each key",
                BlockCombine.ofPairs(COUNTS, Sum.ofLongs(), JobValue.fixed(Salting.none())));
    PCollection<KV<byte[], Instant>> timestamps =
        counts
            .apply("Read timestamps", ParDo.of(new ReadTimestampFn()))
            .setCoder(KvCoder.of(ByteArrayCoder.of(), InstantCoder.of()));
    PCollection<KV<@Nullable Instant, T>> dated =
        new TypedJoin<>(
                TypedJoin.Input.ofPairs(inputs.get(joined), ByteArrayCoder.of(), coder, false),
                TypedJoin.Input.ofPairs(timestamps, ByteArrayCoder.of(), InstantCoder.of(), false),
                new TypedJoin.Options<>(settings, null, null, 1, null))
            .join(
                (key, hasRow, row, hasTimestamp, timestamp) -> KV.of(timestamp, row),
                KvCoder.of(NullableCoder.of(InstantCoder.of()), coder));
    boolean holds = keepsWatermark(Execution.of(dated));
    return (holds ? WatermarkHold.at(counts, dated) : dated)
        .apply("Move timestamps", ParDo.of(new MoveTimestampFn<T>(holds)))
        .setCoder(coder)
        .apply("Keep the combiner", withCombiner());
  }

  private <E> Window<E> withCombiner() {
    return Window.<E>configure().withTimestampCombiner(combiner);
  }

  /** In a batch job, Spark, Flink and Dataflow drop no row as late. */
  private static boolean keepsWatermark(Execution execution) {
    return execution.streaming()
        || !(execution.isOnSpark()
            || execution.isOnFlink()
            || execution.runner().contains("Dataflow"));
  }

  private static <E, K, V> PCollection<KV<byte[], Long>> keysOf(
      String name, TypedJoin.Input<E, K, V> side) {
    return side.elements()
        .apply("Keys of the " + name, ParDo.of(new KeyFn<>(side.codec())))
        .setCoder(COUNTS)
        .apply("Align the keys of the " + name, new FireOnce<>());
  }

  /**
   * The default for keys that are left out of the table of timestamps. Rows from a source without
   * timestamps all have the minimum one, so for them the table is empty and the second join is
   * cheap.
   */
  private static Instant usualTimestamp(BoundedWindow window) {
    return window instanceof GlobalWindow
        ? BoundedWindow.TIMESTAMP_MIN_VALUE
        : window.maxTimestamp();
  }

  private static final class KeyFn<E, K, V> extends DoFn<E, KV<byte[], Long>> {
    private final RowCodec<E, K, V> codec;

    KeyFn(RowCodec<E, K, V> codec) {
      this.codec = codec;
    }

    @ProcessElement
    public void key(ProcessContext context) {
      E element = context.element();
      K key = codec.keyOf().apply(element, codec.valueOf().apply(element));
      context.output(KV.of(codec.bytesOf(key), 1L));
    }
  }

  private static final class ReadTimestampFn extends DoFn<KV<byte[], Long>, KV<byte[], Instant>> {
    @ProcessElement
    public void read(ProcessContext context, BoundedWindow window) {
      if (!context.timestamp().equals(usualTimestamp(window))) {
        context.output(KV.of(context.element().getKey(), context.timestamp()));
      }
    }
  }

  private static final class MoveTimestampFn<T> extends DoFn<KV<@Nullable Instant, T>, T> {
    private final boolean watermarkIsHeld;

    MoveTimestampFn(boolean watermarkIsHeld) {
      this.watermarkIsHeld = watermarkIsHeld;
    }

    /** A runner turns to streaming by itself if any part of the finished graph is unbounded. */
    @StartBundle
    public void refuseLateRows(PipelineOptions options) {
      if (!watermarkIsHeld && options.as(StreamingOptions.class).isStreaming()) {
        throw new IllegalStateException(
            "A join was built for a batch job, and its rows could be late in this streaming one. Pass --streaming=true");
      }
    }

    @ProcessElement
    public void move(ProcessContext context, BoundedWindow window) {
      Instant timestamp = context.element().getKey();
      context.outputWithTimestamp(
          context.element().getValue(), timestamp == null ? usualTimestamp(window) : timestamp);
    }

    @Override
    @SuppressWarnings("deprecation") // Beam has no other way to move a timestamp back.
    public Duration getAllowedTimestampSkew() {
      return Duration.millis(Long.MAX_VALUE);
    }
  }
}
