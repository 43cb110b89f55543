package dev.unskew.pipelines.stream;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.beam.sdk.coders.AtomicCoder;
import org.apache.beam.sdk.coders.CoderException;
import org.apache.beam.sdk.coders.ListCoder;
import org.apache.beam.sdk.io.UnboundedSource;

/**
 * A reader's checkpoint.
 *
 * @param rejects those that waited for this checkpoint
 * @param onComplete not saved
 */
record Positions(Map<Integer, Position> byPartition, List<Fetched> rejects, Runnable onComplete)
    implements UnboundedSource.CheckpointMark {
  private static final int FORMAT_VERSION = 1;

  /** The same, and then rejects. */
  private static final int VERSION_WITH_REJECTS = 2;

  Positions(Map<Integer, Position> byPartition, List<Fetched> rejects) {
    this(byPartition, rejects, () -> {});
  }

  static Map<Integer, Position> copyOf(Map<Integer, Position> byPartition) {
    Map<Integer, Position> copy = new TreeMap<>();
    byPartition.forEach(
        (partition, at) ->
            copy.put(partition, new Position(at.offset, at.end, at.watermarkMillis)));
    return copy;
  }

  /** Offsets live in the checkpoint alone, so there is nothing to tell the broker. */
  @Override
  public void finalizeCheckpoint() {
    onComplete.run();
  }

  static final class Coder extends AtomicCoder<Positions> {
    private static final long serialVersionUID = 1;
    private static final ListCoder<Fetched> REJECTS = ListCoder.of(new Fetched.Coder());

    @Override
    public void encode(Positions positions, OutputStream stream) throws IOException {
      DataOutputStream out = new DataOutputStream(stream);
      out.write(positions.rejects.isEmpty() ? FORMAT_VERSION : VERSION_WITH_REJECTS);
      out.writeInt(positions.byPartition.size());
      for (Map.Entry<Integer, Position> entry : positions.byPartition.entrySet()) {
        out.writeInt(entry.getKey());
        out.writeLong(entry.getValue().offset);
        out.writeLong(entry.getValue().end);
        out.writeLong(entry.getValue().watermarkMillis);
      }
      if (!positions.rejects.isEmpty()) {
        REJECTS.encode(positions.rejects, out);
      }
    }

    @Override
    public Positions decode(InputStream stream) throws IOException {
      DataInputStream in = new DataInputStream(stream);
      int version = in.read();
      if (version != FORMAT_VERSION && version != VERSION_WITH_REJECTS) {
        throw new CoderException("Positions were saved in the unknown format " + version);
      }
      Map<Integer, Position> byPartition = new TreeMap<>();
      for (int left = in.readInt(); left > 0; left--) {
        byPartition.put(in.readInt(), new Position(in.readLong(), in.readLong(), in.readLong()));
      }
      return new Positions(
          byPartition, version == VERSION_WITH_REJECTS ? REJECTS.decode(in) : List.of());
    }
  }
}
