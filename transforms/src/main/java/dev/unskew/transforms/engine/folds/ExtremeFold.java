package dev.unskew.transforms.engine.folds;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.SortKey;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The least or the greatest value, in the order of {@link SortKey}. */
final class ExtremeFold implements Fold {
  private static final int ARRAY_BYTES = 24;

  private final ColumnType type;
  private final int sign;

  private final Field view = new Field();
  private final Field otherView = new Field();

  /** Each group's best field so far, or null. */
  private byte[] @Nullable [] best = {};

  private long bestBytes;

  /** Holds two sort keys. It is made on first use, since a stream has a fold for each group. */
  private @Nullable ByteSink sortKeys;

  ExtremeFold(ColumnType type, boolean greatest) {
    this.type = type;
    this.sign = greatest ? 1 : -1;
  }

  @Override
  public void grow(int groups) {
    best = Arrays.copyOf(best, groups);
  }

  @Override
  public void add(int group, Field value) {
    if (isBetter(group, value)) {
      set(group, value.encoded());
    }
  }

  @Override
  public void save(int group, ByteSink out) {
    byte[] field = best[group];
    if (field == null) {
      Fields.writeNull(out);
    } else {
      out.write(field);
    }
  }

  @Override
  public void merge(int group, Field saved) {
    add(group, saved);
  }

  @Override
  public void merge(int group, int other) {
    byte[] field = best[other];
    if (field != null && isBetter(group, otherView.at(field, 0))) {
      set(group, field);
    }
  }

  @Override
  public void reset(int group) {
    set(group, null);
  }

  @Override
  public long heapBytes(int groups) {
    return (long) groups * Long.BYTES + bestBytes;
  }

  private boolean isBetter(int group, Field value) {
    byte[] old = best[group];
    return old == null || sign * compare(value, view.at(old, 0)) > 0;
  }

  private void set(int group, byte @Nullable [] field) {
    bestBytes += heapBytesOf(field) - heapBytesOf(best[group]);
    best[group] = field;
  }

  private static int heapBytesOf(byte @Nullable [] field) {
    return field == null ? 0 : ARRAY_BYTES + field.length;
  }

  private int compare(Field one, Field other) {
    if (type.kind() == ColumnType.Kind.TEXT) {
      // This is the order of their sort keys, found without copying them.
      return Arrays.compareUnsigned(
          one.array(), one.offset(), one.end(), other.array(), other.offset(), other.end());
    }
    if (type.isExactNumber()
        && one.fitsLong()
        && other.fitsLong()
        && one.scale() == other.scale()) {
      return Long.compare(one.asLong(), other.asLong());
    }
    ByteSink keys = sortKeys == null ? new ByteSink(0) : sortKeys;
    sortKeys = keys;
    keys.clear();
    SortKey.write(one, type, type, keys);
    int second = keys.size();
    SortKey.write(other, type, type, keys);
    int order = Arrays.compareUnsigned(keys.array(), 0, second, keys.array(), second, keys.size());
    if (order != 0) {
      return order;
    }
    // Equal values may be spelt in two ways, and the order of the rows must not choose the result.
    return switch (type.kind()) {
      case DECIMAL -> Integer.compare(one.asDecimal().scale(), other.asDecimal().scale());
      case FLOAT -> Double.compare(one.asDouble(), other.asDouble());
      default -> 0;
    };
  }
}
