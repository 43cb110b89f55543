package dev.unskew.transforms.blocks;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.bytes.Bytes;

/** Walks the rows of a {@link RowBlock} without copying them. */
public final class BlockCursor {
  private final byte[] bytes;
  private final ByteSource source;
  private int start;
  private int flags;
  private int keyOffset;
  private int keyLength;
  private int valueOffset;
  private int valueLength;
  private int suffix;

  public BlockCursor(RowBlock block) {
    this.bytes = block.bytes();
    this.source = new ByteSource(bytes);
  }

  /** Moves to the next row, if there is one. */
  public boolean next() {
    start = source.position();
    flags = source.read();
    if (flags < 0) {
      return false;
    }
    keyLength = source.readVarInt();
    keyOffset = source.take(keyLength);
    valueLength = source.readVarInt();
    valueOffset = source.take(valueLength);
    if (is(BlockFormat.SALTED | BlockFormat.COUNTED)) {
      suffix = Bytes.getInt(bytes, source.take(Integer.BYTES));
    }
    return true;
  }

  /** Moves onto the row that begins at this offset. */
  public BlockCursor moveTo(int offset) {
    source.reset(bytes, offset, bytes.length - offset);
    next();
    return this;
  }

  /** Whether the row has any of these flags. */
  public boolean is(int anyOf) {
    return (flags & anyOf) != 0;
  }

  public int flags() {
    return flags;
  }

  public byte[] bytes() {
    return bytes;
  }

  public int keyOffset() {
    return keyOffset;
  }

  public int keyLength() {
    return keyLength;
  }

  public int valueOffset() {
    return valueOffset;
  }

  public int valueLength() {
    return valueLength;
  }

  public long keyHash() {
    return Bytes.hash(bytes, keyOffset, keyLength);
  }

  public long valueHash() {
    return Bytes.hash(bytes, valueOffset, valueLength);
  }

  /** The salt of a {@link BlockFormat#SALTED} row, as a hash for {@link Bytes#bucket}. */
  public long salt() {
    return (long) suffix << 32;
  }

  public int count() {
    return is(BlockFormat.COUNTED) ? suffix : 1;
  }

  /** Appends the row as it is. */
  public void copyTo(ByteSink rows) {
    rows.write(bytes, start, source.position() - start);
  }

  /**
   * Appends the row with other flags. If the new flags call for a salt or a count, the caller
   * appends it.
   */
  public void copyTo(ByteSink rows, int newFlags) {
    rows.write(newFlags);
    if ((newFlags & BlockFormat.MARKER) == 0) {
      rows.write(bytes, start + 1, valueOffset + valueLength - start - 1);
    } else {
      rows.writeSized(bytes, keyOffset, keyLength);
      rows.writeVarLong(0);
    }
  }
}
