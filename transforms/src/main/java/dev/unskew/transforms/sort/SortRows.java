package dev.unskew.transforms.sort;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.Vector;

/** Encodes the rows of frames whose first column is a sort key. One thread uses one instance. */
final class SortRows {
  final ByteSink key = new ByteSink(64);
  final ByteSink value = new ByteSink(64);
  private final int width;
  private final Field field = new Field();

  SortRows(int width) {
    this.width = width;
  }

  /** A row's sort key, without the tail that {@link #encode} adds. */
  Field keyOf(Frame frame, int row) {
    Vector keys = frame.vector(0, width);
    return field.at(keys.bytes(), keys.start(row));
  }

  /**
   * Fills {@link #key} and {@link #value}. The key ends in a hash of the value, so that a large tie
   * is cut into ranges too, and has the same order in every run.
   */
  void encode(Frame frame, int row) {
    value.clear();
    for (int column = 1; column < width; column++) {
      frame.vector(column, width).copyField(row, value);
    }
    Field own = keyOf(frame, row);
    key.clear();
    key.write(own.array(), own.offset(), own.length());
    key.writeLong(Bytes.hash(value.array(), 0, value.size()));
  }
}
