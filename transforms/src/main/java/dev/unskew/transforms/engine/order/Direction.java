package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.SortKey;
import java.io.Serializable;

/** How one value of an ORDER BY sorts. */
public record Direction(boolean descending, boolean nullsFirst) implements Serializable {
  private static final int NULL_FIRST = 0;
  private static final int NULL_LAST = 0xFF;

  /** Appends the value's {@link SortKey}, turned this way. */
  public void write(Field value, ColumnType type, ByteSink key) {
    if (value.isNull()) {
      key.write(nullsFirst ? NULL_FIRST : NULL_LAST);
      return;
    }
    int start = key.size();
    SortKey.write(value, type, type, key);
    for (int position = start; descending && position < key.size(); position++) {
      key.array()[position] = (byte) ~key.array()[position];
    }
  }

  /** What follows the value in SQL. */
  @Override
  public String toString() {
    return (descending ? " DESC" : "") + (nullsFirst ? " NULLS FIRST" : "");
  }
}
