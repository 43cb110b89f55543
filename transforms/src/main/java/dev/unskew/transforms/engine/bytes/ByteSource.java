package dev.unskew.transforms.engine.bytes;

import java.io.InputStream;

/** A stream over part of an array that takes no lock and can be pointed at another part. */
public final class ByteSource extends InputStream {
  private byte[] bytes = {};
  private int position;
  private int end;

  public ByteSource() {}

  public ByteSource(byte[] bytes) {
    reset(bytes, 0, bytes.length);
  }

  public ByteSource reset(byte[] source, int offset, int length) {
    bytes = source;
    position = offset;
    end = offset + length;
    return this;
  }

  @Override
  public int read() {
    return position < end ? bytes[position++] & 0xFF : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) {
    int count = Math.min(length, end - position);
    if (count == 0 && length > 0) {
      return -1;
    }
    System.arraycopy(bytes, position, target, offset, count);
    position += count;
    return count;
  }

  @Override
  public int available() {
    return end - position;
  }

  /** Reads what {@link ByteSink#writeVarLong} wrote. */
  public long readVarLong() {
    long value = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = bytes[position++];
      value |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return value;
      }
    }
  }

  public int readVarInt() {
    return (int) readVarLong();
  }

  /** Steps over {@code length} bytes and returns the offset of the first. */
  public int take(int length) {
    int start = position;
    position += length;
    return start;
  }

  public byte[] array() {
    return bytes;
  }

  public int position() {
    return position;
  }
}
