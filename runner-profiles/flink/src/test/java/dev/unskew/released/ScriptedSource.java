package dev.unskew.released;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.io.UnboundedSource;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.values.KV;
import org.joda.time.Instant;

/**
 * Gives rows written as "SECOND KEY VALUE": some in the first run, which then waits for ever, and
 * the rest once resumed. The checkpoint holds this object, so its name and fields must stay.
 */
final class ScriptedSource extends UnboundedSource<KV<String, String>, ScriptedSource.Next> {
  private static final long serialVersionUID = 1;

  static volatile boolean resumed;

  private final List<String> rows;
  private final int firstRun;

  record Next(int row) implements CheckpointMark, Serializable {
    @Override
    public void finalizeCheckpoint() {}
  }

  ScriptedSource(List<String> before, List<String> after) {
    rows = Stream.concat(before.stream(), after.stream()).toList();
    firstRun = before.size();
  }

  @Override
  public List<ScriptedSource> split(int desired, PipelineOptions options) {
    return List.of(this);
  }

  @Override
  public UnboundedReader<KV<String, String>> createReader(PipelineOptions options, Next from) {
    if (resumed && !new Next(firstRun).equals(from)) {
      throw new IllegalStateException("The first run's rows are gone, and reading is at " + from);
    }
    return new Reader(resumed ? firstRun : 0, resumed ? rows.size() : firstRun);
  }

  @Override
  public Coder<Next> getCheckpointMarkCoder() {
    return SerializableCoder.of(Next.class);
  }

  @Override
  public Coder<KV<String, String>> getOutputCoder() {
    return KvCoder.of(StringUtf8Coder.of(), StringUtf8Coder.of());
  }

  private final class Reader extends UnboundedReader<KV<String, String>> {
    private final int end;
    private int next;

    Reader(int next, int end) {
      this.next = next;
      this.end = end;
    }

    @Override
    public boolean start() {
      return advance();
    }

    @Override
    public boolean advance() {
      if (next == end) {
        return false;
      }
      next++;
      return true;
    }

    @Override
    public KV<String, String> getCurrent() {
      return KV.of(cell(1), cell(2));
    }

    @Override
    public Instant getCurrentTimestamp() {
      return Instant.ofEpochSecond(Long.parseLong(cell(0)));
    }

    @Override
    public Instant getWatermark() {
      if (next == rows.size()) {
        return BoundedWindow.TIMESTAMP_MAX_VALUE;
      }
      return next == 0 ? BoundedWindow.TIMESTAMP_MIN_VALUE : getCurrentTimestamp();
    }

    @Override
    public Next getCheckpointMark() {
      return new Next(next);
    }

    @Override
    public ScriptedSource getCurrentSource() {
      return ScriptedSource.this;
    }

    @Override
    public void close() {}

    private String cell(int index) {
      return rows.get(next - 1).split(" ")[index];
    }
  }
}
