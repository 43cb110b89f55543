package dev.unskew.transforms.join;

import dev.unskew.transforms.engine.bytes.TileCursor;
import java.io.Serializable;

/**
 * A few megabytes of a join's output in compact form, with matching rows listed but not yet paired.
 * Some runners hold all outputs of one call in memory. With these blocks a cell emits little, and
 * the step that expands a block emits a bounded amount.
 *
 * <p>A block is a series of tiles. A tile holds its {@linkplain TileCursor#KEYED kind}, the key,
 * some right rows and some left rows. It stands for every pair of a left and a right row or, if one
 * side is empty, for the other side's rows alone. A row is its count, length and value. A count of
 * zero ends a side.
 */
public final class MatchBlock implements Serializable {
  private static final long serialVersionUID = 1;

  private final byte[] bytes;

  MatchBlock(byte[] bytes) {
    this.bytes = bytes;
  }

  byte[] bytes() {
    return bytes;
  }

  public TileCursor tiles() {
    return new TileCursor(bytes);
  }
}
