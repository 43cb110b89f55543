package dev.unskew.transforms.blocks;

import dev.unskew.transforms.engine.bytes.ByteSink;

/**
 * The layout of a {@link RowBlock}: encoded rows, one after another. A row is a byte of flags, the
 * key and the value with their lengths in front, and four more bytes if it is {@link #SALTED} or
 * {@link #COUNTED}. Streaming checkpoints hold blocks, so a change to the format needs a new flag.
 */
public final class BlockFormat {

  /** Large enough to hide Beam's cost per element, and small enough to stay in a CPU's cache. */
  public static final int TARGET_BYTES = 64 << 10;

  /** The key is null or has a null part, so it matches nothing. */
  public static final int NULL_KEY = 1;

  /** The row is followed by its salt. Other rows are salted by the hash of their value. */
  public static final int SALTED = 2;

  /** In a cell: the row is followed by the number of identical rows that it stands for. */
  public static final int COUNTED = 4;

  /** In a cell: the row is from the right side. */
  public static final int RIGHT = 8;

  /**
   * In a cell: the row is a copy. Only the cell with the original outputs the row if it has no
   * match.
   */
  public static final int COPY = 16;

  /**
   * In a join's cell: a key with no value, which says that this side has rows of that key in some
   * cell. In a slice: a summary of other slices' rows.
   */
  public static final int MARKER = 32;

  /**
   * In a cell of a join with a condition: the row is also tested in other places, so it may match
   * there.
   */
  public static final int IN_SEVERAL_CELLS = 64;

  private BlockFormat() {}

  /** Makes a block of the rows in the sink, and empties it. */
  public static RowBlock drain(ByteSink rows) {
    RowBlock block = new RowBlock(rows.toByteArray());
    rows.clear();
    return block;
  }

  /** Appends a row. If the flags call for a salt or a count, the caller appends it. */
  public static void append(ByteSink rows, int flags, ByteSink key, ByteSink value) {
    append(rows, flags, key, value.array(), 0, value.size());
  }

  public static void append(
      ByteSink rows, int flags, ByteSink key, byte[] value, int offset, int length) {
    rows.write(flags);
    rows.writeSized(key.array(), 0, key.size());
    rows.writeSized(value, offset, length);
  }

  /** Appends a row with no flags. */
  public static void append(ByteSink rows, byte[] key, int offset, int length, ByteSink value) {
    rows.write(0);
    rows.writeSized(key, offset, length);
    rows.writeSized(value.array(), 0, value.size());
  }
}
