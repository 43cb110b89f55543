package dev.unskew.tables.parquet;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.RecordConsumer;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;

/** Values of one primitive column, in Parquet's plain encoding. A boolean takes a byte here. */
final class PlainValues extends RecordConsumer {
  private final ColumnType type;
  private final PrimitiveTypeName stored;
  private final Field field = new Field();
  private final ByteSink bytes = new ByteSink(256);

  /** Value {@code n} lies between {@code offsets[n]} and {@code offsets[n + 1]}. */
  private int[] offsets = new int[16];

  private int count;

  PlainValues(ColumnType type, PrimitiveTypeName stored) {
    this.type = type;
    this.stored = stored;
  }

  /** Adds the encoded field that begins at an offset. A null gets an index, but takes no bytes. */
  void add(byte[] fields, int start) {
    if (!field.at(fields, start).isNull()) {
      FieldWriteSupport.writePrimitive(field, type, this);
    }
    end();
  }

  void add(PlainValues other, int value) {
    bytes.write(other.bytes.array(), other.offsets[value], other.size(value));
    end();
  }

  int count() {
    return count;
  }

  int size(int value) {
    return offsets[value + 1] - offsets[value];
  }

  ByteSink bytes() {
    return bytes;
  }

  void clear() {
    bytes.clear();
    count = 0;
  }

  /**
   * Finds the least and the greatest here where it can, since the library takes long over each
   * value.
   */
  void widenByAll(Statistics<?> bounds) {
    boolean isBinary = stored == PrimitiveTypeName.BINARY;
    boolean isDecimal =
        stored == PrimitiveTypeName.FIXED_LEN_BYTE_ARRAY && type.kind() == ColumnType.Kind.DECIMAL;
    if (count == 0
        || !(stored == PrimitiveTypeName.INT64 || isDecimal || (isBinary && type.isTextual()))) {
      for (int value = 0; value < count; value++) {
        widen(bounds, value);
      }
      return;
    }
    int least = 0;
    int greatest = 0;
    for (int value = 1; value < count; value++) {
      if (compare(value, greatest) > 0) {
        greatest = value;
      } else if (compare(value, least) < 0) {
        least = value;
      }
    }
    widen(bounds, least);
    widen(bounds, greatest);
  }

  /** For longs, text, and decimals of a fixed length, whose first byte has a sign. */
  private int compare(int one, int other) {
    byte[] array = bytes.array();
    if (stored == PrimitiveTypeName.INT64) {
      return Long.compare(Bytes.getLong(array, offsets[one]), Bytes.getLong(array, offsets[other]));
    }
    int prefix = stored == PrimitiveTypeName.BINARY ? Integer.BYTES : 0;
    if (prefix == 0 && array[offsets[one]] != array[offsets[other]]) {
      return Byte.compare(array[offsets[one]], array[offsets[other]]);
    }
    return Arrays.compareUnsigned(
        array,
        offsets[one] + prefix,
        offsets[one + 1],
        array,
        offsets[other] + prefix,
        offsets[other + 1]);
  }

  void widen(Statistics<?> bounds, int value) {
    byte[] array = bytes.array();
    int start = offsets[value];
    switch (stored) {
      case BOOLEAN -> bounds.updateStats(array[start] != 0);
      case INT32 -> bounds.updateStats(Bytes.getInt(array, start));
      case INT64 -> bounds.updateStats(Bytes.getLong(array, start));
      case FLOAT -> bounds.updateStats(Float.intBitsToFloat(Bytes.getInt(array, start)));
      case DOUBLE -> bounds.updateStats(Double.longBitsToDouble(Bytes.getLong(array, start)));
      default -> {
        int prefix = stored == PrimitiveTypeName.BINARY ? Integer.BYTES : 0;
        // The library copies a bound, then drops it if it is this long. Cutting it saves the copy.
        int length = Math.min(size(value) - prefix, (int) ParquetMetadataConverter.MAX_STATS_SIZE);
        bounds.updateStats(Binary.fromReusedByteArray(array, start + prefix, length));
      }
    }
  }

  private void end() {
    if (++count == offsets.length) {
      offsets = Arrays.copyOf(offsets, 2 * count);
    }
    offsets[count] = bytes.size();
  }

  @Override
  public void addBoolean(boolean value) {
    bytes.write(value ? 1 : 0);
  }

  @Override
  public void addInteger(int value) {
    bytes.writeInt(value);
  }

  @Override
  public void addLong(long value) {
    bytes.writeLong(value);
  }

  @Override
  public void addFloat(float value) {
    bytes.writeInt(Float.floatToIntBits(value));
  }

  @Override
  public void addDouble(double value) {
    bytes.writeLong(Double.doubleToLongBits(value));
  }

  @Override
  public void addBinary(Binary value) {
    if (stored == PrimitiveTypeName.BINARY) {
      bytes.writeInt(value.length());
    }
    ByteBuffer view = value.toByteBuffer();
    bytes.write(view.array(), view.arrayOffset() + view.position(), view.remaining());
  }

  // A primitive has no structure.

  @Override
  public void startMessage() {}

  @Override
  public void endMessage() {}

  @Override
  public void startField(String name, int index) {}

  @Override
  public void endField(String name, int index) {}

  @Override
  public void startGroup() {}

  @Override
  public void endGroup() {}
}
