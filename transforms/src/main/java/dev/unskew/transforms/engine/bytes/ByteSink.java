package dev.unskew.transforms.engine.bytes;

import java.io.OutputStream;
import java.io.Serializable;
import java.util.Arrays;

/**
 * A growing buffer that takes no lock and exposes its array, so rows are encoded without copies.
 */
public final class ByteSink extends OutputStream implements Serializable {
  private static final long serialVersionUID = 1;

  /** The largest array that every JVM allocates. */
  private static final int MAX_CAPACITY = Integer.MAX_VALUE - 8;

  private byte[] bytes;
  private int size;

  public ByteSink(int capacity) {
    bytes = new byte[capacity];
  }

  @Override
  public void write(int value) {
    reserve(1);
    bytes[size++] = (byte) value;
  }

  @Override
  public void write(byte[] source) {
    write(source, 0, source.length);
  }

  @Override
  public void write(byte[] source, int offset, int length) {
    reserve(length);
    // Most fields are this short, and for them a move of a word or two beats a call.
    if (length <= Long.BYTES
        && source != bytes
        && offset <= source.length - Long.BYTES
        && size <= bytes.length - Long.BYTES) {
      Bytes.putLong(bytes, size, Bytes.getLong(source, offset));
    } else if (length > Long.BYTES && length <= 2 * Long.BYTES && source != bytes) {
      int last = length - Long.BYTES;
      Bytes.putLong(bytes, size, Bytes.getLong(source, offset));
      Bytes.putLong(bytes, size + last, Bytes.getLong(source, offset + last));
    } else {
      System.arraycopy(source, offset, bytes, size, length);
    }
    size += length;
  }

  /** Writes seven bits a byte, lowest first. */
  public void writeVarLong(long value) {
    long rest = value;
    while ((rest & ~0x7FL) != 0) {
      write((int) (rest | 0x80));
      rest >>>= 7;
    }
    write((int) rest);
  }

  /** Writes the length, then the bytes. */
  public void writeSized(byte[] source, int offset, int length) {
    writeVarLong(length);
    write(source, offset, length);
  }

  /** Writes a word's lowest bytes, the lowest first. */
  public void writeWord(long word, int length) {
    reserve(Long.BYTES);
    Bytes.putLong(bytes, size, word);
    size += length;
  }

  public void writeLong(long value) {
    writeWord(value, Long.BYTES);
  }

  public void writeInt(int value) {
    reserve(Integer.BYTES);
    Bytes.putInt(bytes, size, value);
    size += Integer.BYTES;
  }

  /** The backing array: valid up to {@link #size}, and only until the next write. */
  public byte[] array() {
    return bytes;
  }

  public int size() {
    return size;
  }

  public void clear() {
    size = 0;
  }

  /** Takes back everything written after the first {@code length} bytes. */
  public void truncate(int length) {
    size = length;
  }

  public byte[] toByteArray() {
    return Arrays.copyOf(bytes, size);
  }

  private void reserve(int length) {
    if (length > bytes.length - size) {
      long doubled = Math.min(2L * bytes.length, MAX_CAPACITY);
      bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, length), (int) doubled));
    }
  }
}
