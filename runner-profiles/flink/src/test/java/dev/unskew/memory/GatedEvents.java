package dev.unskew.memory;

import dev.unskew.pipelines.stream.GeneratedEvents;
import java.util.List;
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

/** A few events in each second, up to the second that the test lets through. The hot key moves. */
final class GatedEvents extends UnboundedSource<KV<String, Long>, GeneratedEvents.Next> {
  static final long END = -1;

  /** The source waits before this second, and ends at {@link #END}. */
  static volatile long gate;

  private final int perSecond;

  /** One of each second's events has a key of its own. */
  GatedEvents(int perSecond) {
    this.perSecond = perSecond;
  }

  @Override
  public List<GatedEvents> split(int desired, PipelineOptions options) {
    return List.of(this);
  }

  @Override
  public Coder<GeneratedEvents.Next> getCheckpointMarkCoder() {
    return SerializableCoder.of(GeneratedEvents.Next.class);
  }

  @Override
  public Coder<KV<String, Long>> getOutputCoder() {
    return KvCoder.of(StringUtf8Coder.of(), VarLongCoder.of());
  }

  @Override
  public UnboundedReader<KV<String, Long>> createReader(
      PipelineOptions options, GeneratedEvents.Next from) {
    return new UnboundedReader<>() {
      private long next = from == null ? 0 : from.event();

      @Override
      public boolean start() {
        return advance();
      }

      @Override
      public boolean advance() {
        boolean open = next / perSecond < gate;
        next += open ? 1 : 0;
        return open;
      }

      @Override
      public KV<String, Long> getCurrent() {
        long event = next - 1;
        return KV.of(
            event % perSecond == 0 ? "cold" + event : "hot" + event / perSecond / 250, event);
      }

      @Override
      public Instant getCurrentTimestamp() {
        return Instant.ofEpochSecond((next - 1) / perSecond);
      }

      @Override
      public Instant getWatermark() {
        return gate == END
            ? BoundedWindow.TIMESTAMP_MAX_VALUE
            : Instant.ofEpochSecond(next / perSecond);
      }

      @Override
      public CheckpointMark getCheckpointMark() {
        return new GeneratedEvents.Next(next);
      }

      @Override
      public GatedEvents getCurrentSource() {
        return GatedEvents.this;
      }

      @Override
      public void close() {}
    };
  }
}
