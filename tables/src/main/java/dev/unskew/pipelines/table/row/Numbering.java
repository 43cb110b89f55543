package dev.unskew.pipelines.table.row;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.KeyTable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the distinct values of a column, or of several together, across frames. An entry of a
 * dictionary is hashed once, however many rows have it. One thread uses one instance.
 */
public final class Numbering {
  private final KeyTable values = new KeyTable();
  private final ByteSink joined = new ByteSink(64);
  private int @Nullable [] entries;

  /** For each of the entries, its number plus one, or zero if no row has had it. */
  private int[] known = {};

  /** Each row's number. A new value gets the next one. */
  public int[] number(Vector vector) {
    int[] numbers = new int[vector.rows()];
    int[] ids = vector.ids();
    if (ids == null) {
      for (int row = 0; row < numbers.length; row++) {
        numbers[row] = add(vector, row);
      }
      return numbers;
    }
    if (vector.entries() != entries) {
      entries = vector.entries();
      known = new int[vector.entries().length];
    }
    for (int row = 0; row < numbers.length; row++) {
      if (known[ids[row]] == 0) {
        known[ids[row]] = add(vector, row) + 1;
      }
      numbers[row] = known[ids[row]] - 1;
    }
    return numbers;
  }

  /** Each row's number, for the fields of these columns one after another. */
  public int[] number(Frame frame, int width, int[] columns) {
    if (columns.length == 1) {
      return number(frame.vector(columns[0], width));
    }
    Vector[] parts =
        IntStream.of(columns)
            .mapToObj(column -> frame.vector(column, width))
            .toArray(Vector[]::new);
    int[] numbers = new int[frame.rowCount()];
    for (int row = 0; row < numbers.length; row++) {
      joined.clear();
      for (Vector part : parts) {
        part.copyField(row, joined);
      }
      numbers[row] = values.add(joined.array(), 0, joined.size());
    }
    return numbers;
  }

  /** The encoded fields of each number. */
  public KeyTable values() {
    return values;
  }

  /** Starts again from zero. */
  public void clear() {
    values.clear();
    entries = null;
  }

  private int add(Vector vector, int row) {
    int start = vector.start(row);
    return values.add(vector.bytes(), start, Field.sizeAt(vector.bytes(), start));
  }
}
