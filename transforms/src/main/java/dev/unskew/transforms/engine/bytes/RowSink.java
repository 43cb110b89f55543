package dev.unskew.transforms.engine.bytes;

import org.jspecify.annotations.Nullable;

/** Takes the encoded rows of one side of a join. */
@FunctionalInterface
public interface RowSink {
  /** The row is salted by its value. */
  long NO_SALT = -1;

  /**
   * Takes a row, and keeps no reference to it.
   *
   * @param key null if the row can match nothing
   * @param salt an unsigned 32-bit hash, or {@link #NO_SALT}
   */
  void add(@Nullable ByteSink key, byte[] value, int offset, int length, long salt);
}
