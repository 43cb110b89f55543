package dev.unskew.pipelines.table.row;

import java.util.Arrays;
import org.apache.beam.sdk.coders.Coder;
import org.jspecify.annotations.Nullable;

/** Encoded rows of one schema. This is the element of a pipeline, as Beam's cost is per element. */
public final class Frame {
  private final String source;
  private final int rowCount;
  private final byte[] bytes;

  /** Takes over {@code bytes}, which must hold exactly {@code rowCount} rows. */
  public Frame(String source, int rowCount, byte[] bytes) {
    this.source = source;
    this.rowCount = rowCount;
    this.bytes = bytes;
  }

  public static Coder<Frame> coder() {
    return RowBatchCoder.of();
  }

  /** The file that the rows came from, for messages; empty if they were computed. */
  public String source() {
    return source;
  }

  public int rowCount() {
    return rowCount;
  }

  /** The rows, not copied. Never change them. */
  public byte[] bytes() {
    return bytes;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Frame frame
        && rowCount == frame.rowCount
        && source.equals(frame.source)
        && Arrays.equals(bytes, frame.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }
}
