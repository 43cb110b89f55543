package dev.unskew.pipelines.table.file;

import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.Closeable;
import java.io.IOException;

/** The rows of part of one file. */
public interface RowReader extends Closeable {
  /**
   * Replaces the contents of {@code row} with the next row's wanted fields, in the file's order.
   */
  boolean next(ByteSink row) throws IOException;
}
