package dev.unskew.pipelines.stream;

import dev.unskew.transforms.engine.bytes.Bytes;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.io.UnboundedSource;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.values.KV;
import org.joda.time.Instant;
import org.jspecify.annotations.Nullable;

/** An unbounded source of (key, event number) that ends by itself, and whose hot key changes. */
public final class GeneratedEvents extends UnboundedSource<KV<String, Long>, GeneratedEvents.Next> {
  private static final long serialVersionUID = 1;

  /**
   * The events, which are spread evenly over time and are the same in every run.
   *
   * @param hotPercent the share of the events that are on the hot key of the moment
   * @param hotMillis how long each hot key lasts
   */
  public record Shape(
      long events,
      long startMillis,
      long lengthMillis,
      int coldKeys,
      int hotPercent,
      long hotMillis)
      implements Serializable {
    public long millisOf(long event) {
      return startMillis + Math.multiplyExact(event, lengthMillis) / events;
    }

    public String keyOf(long event) {
      long random = Bytes.mix(event + 1) >>> 1;
      return random % 100 < hotPercent
          ? "trend-" + ((millisOf(event) - startMillis) / hotMillis + 1)
          : "user-" + random / 100 % coldKeys;
    }
  }

  /** The number of a reader's next event. */
  public record Next(long event) implements CheckpointMark, Serializable {
    @Override
    public void finalizeCheckpoint() {}
  }

  private final Shape shape;
  private final double speed;
  private final int first;
  private final int step;

  /** With event time passing {@code speed} times as fast as real time; infinity for no waiting. */
  public GeneratedEvents(Shape shape, double speed) {
    this(shape, speed, 0, 1);
  }

  private GeneratedEvents(Shape shape, double speed, int first, int step) {
    this.shape = shape;
    this.speed = speed;
    this.first = first;
    this.step = step;
  }

  @Override
  public List<GeneratedEvents> split(int desired, PipelineOptions options) {
    return IntStream.range(0, desired)
        .mapToObj(index -> new GeneratedEvents(shape, speed, first + index * step, step * desired))
        .toList();
  }

  @Override
  public UnboundedReader<KV<String, Long>> createReader(
      PipelineOptions options, @Nullable Next from) {
    return new EventReader(from == null ? first : from.event());
  }

  @Override
  public Coder<Next> getCheckpointMarkCoder() {
    return SerializableCoder.of(Next.class);
  }

  @Override
  public Coder<KV<String, Long>> getOutputCoder() {
    return KvCoder.of(StringUtf8Coder.of(), VarLongCoder.of());
  }

  private final class EventReader extends UnboundedReader<KV<String, Long>> {
    private final long startNanos = System.nanoTime();
    private final long firstMillis;
    private long next;

    EventReader(long next) {
      this.next = next;
      this.firstMillis = shape.millisOf(next);
    }

    @Override
    public boolean start() {
      return advance();
    }

    @Override
    public boolean advance() {
      if (next >= shape.events() || !isDue()) {
        return false;
      }
      next += step;
      return true;
    }

    @Override
    public KV<String, Long> getCurrent() {
      return KV.of(shape.keyOf(next - step), next - step);
    }

    @Override
    public Instant getCurrentTimestamp() {
      return Instant.ofEpochMilli(shape.millisOf(next - step));
    }

    @Override
    public Instant getWatermark() {
      return next >= shape.events()
          ? BoundedWindow.TIMESTAMP_MAX_VALUE
          : Instant.ofEpochMilli(shape.millisOf(next));
    }

    @Override
    public Next getCheckpointMark() {
      return new Next(next);
    }

    @Override
    public GeneratedEvents getCurrentSource() {
      return GeneratedEvents.this;
    }

    @Override
    public void close() {}

    private boolean isDue() {
      return Double.isInfinite(speed)
          || shape.millisOf(next) - firstMillis <= (System.nanoTime() - startNanos) / 1e6 * speed;
    }
  }
}
