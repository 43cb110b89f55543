package dev.unskew.transforms.engine.rows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;

/** A movable view of one encoded field. It reads what {@link Fields} wrote. */
public final class Field {
  private byte[] array = {};
  private int start;
  private int offset;
  private int end;
  private int limit;

  /** Moves onto the field that begins at {@code position}. */
  public Field at(byte[] bytes, int position) {
    array = bytes;
    start = position;
    offset = position;
    int prefix = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = bytes[offset++];
      prefix |= (next & 0x7F) << shift;
      if (next >= 0) {
        break;
      }
    }
    end = offset + Math.max(prefix - 1, 0);
    return this;
  }

  /** The encoded size of the field that begins at {@code position}, its prefix included. */
  public static int sizeAt(byte[] bytes, int position) {
    int prefix = bytes[position];
    return prefix >= 0 ? Math.max(prefix, 1) : new Field().at(bytes, position).end - position;
  }

  /** Moves to before the first of a run of fields, for {@link #next} to step through. */
  public Field before(byte[] bytes, int from, int to) {
    array = bytes;
    end = from;
    limit = to;
    return this;
  }

  public boolean next() {
    if (end >= limit) {
      return false;
    }
    at(array, end);
    return true;
  }

  /** A new view before a list's elements, a map's alternating keys and values, or the fields. */
  public Field children() {
    return new Field().before(array, offset, end);
  }

  /** A new view of one of a struct's fields. */
  public Field child(int position) {
    Field child = children();
    for (int passed = 0; passed <= position; passed++) {
      child.next();
    }
    return child;
  }

  public boolean isNull() {
    return array[start] == 0;
  }

  public byte[] array() {
    return array;
  }

  /** Where the value begins, after the length prefix. */
  public int offset() {
    return offset;
  }

  public int length() {
    return end - offset;
  }

  public int end() {
    return end;
  }

  /** Appends the encoded field. */
  public void copyTo(ByteSink out) {
    out.write(array, start, end - start);
  }

  /** A copy of the encoded field. */
  public byte[] encoded() {
    return Arrays.copyOfRange(array, start, end);
  }

  public String asText() {
    return new String(array, offset, length(), UTF_8);
  }

  public byte[] asBytes() {
    return Arrays.copyOfRange(array, offset, end);
  }

  public boolean asBoolean() {
    return array[offset] != 0;
  }

  /**
   * An integer, a date's epoch day, a time's nanosecond of the day, or the unscaled value of a
   * decimal that {@link #fitsLong}.
   */
  public long asLong() {
    int digits = length() - 1;
    if (digits <= Long.BYTES && offset < array.length - Long.BYTES) {
      // The same as the loop below, in one read.
      return Long.reverseBytes(Bytes.getLong(array, offset + 1))
          >> (Byte.SIZE * (Long.BYTES - digits));
    }
    long value = array[offset + 1];
    for (int position = offset + 2; position < end; position++) {
      value = value << 8 | (array[position] & 0xFF);
    }
    return value;
  }

  public boolean fitsLong() {
    return length() <= 1 + Long.BYTES;
  }

  /** The digits after the point that this integer or decimal was written with. */
  public int scale() {
    return array[offset] & 0xFF;
  }

  /** An integer or a decimal. */
  public BigDecimal asDecimal() {
    if (!fitsLong()
        && scale() == Fields.MAX_SCALE
        && array[offset + 1] == 0
        && array[offset + 2] == 0) {
      int digits = offset + Fields.WIDE_SCALE.length + Integer.BYTES;
      return new BigDecimal(
          new BigInteger(array, digits, end - digits), Bytes.getInt(array, digits - Integer.BYTES));
    }
    return fitsLong()
        ? BigDecimal.valueOf(asLong(), scale())
        : new BigDecimal(new BigInteger(array, offset + 1, length() - 1), scale());
  }

  public double asDouble() {
    return Double.longBitsToDouble(fixedLong());
  }

  /** A timestamp's seconds since 1970. One with no zone counts as UTC. */
  public long epochSecond() {
    return fixedLong();
  }

  /** A timestamp's nanosecond of the second. */
  public int nano() {
    return Bytes.getInt(array, offset + Long.BYTES);
  }

  private long fixedLong() {
    return Bytes.getLong(array, offset);
  }
}
