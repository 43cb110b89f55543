package dev.unskew.pipelines.table.file;

import dev.unskew.pipelines.table.row.RangeTest;
import dev.unskew.pipelines.table.row.TableSchema;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Set;

/** What the launcher has learned about one file: all that a worker needs to read any part of it. */
public interface FileLayout extends Serializable {
  StoredFile file();

  TableSchema schema();

  /** What was guessed, as phrases such as "separated by semicolons". */
  default List<String> guesses() {
    return List.of();
  }

  /** What looks wrong, as sentences with a cause and a remedy. */
  default List<String> warnings() {
    return List.of();
  }

  /** The columns in which the file is known to have no value, so that their types say nothing. */
  default Set<String> nullColumns() {
    return Set.of();
  }

  default boolean isSplittable() {
    return true;
  }

  /** Where it is best to begin a range that should begin at about this offset. */
  default long cutNear(long offset) {
    return offset;
  }

  /**
   * Reads the rows that belong to a range of bytes. Ranges that cover the file give every row once.
   *
   * @param wanted for each column, whether to read it; which rows are read never depends on this
   * @param test by the file's columns; rows that fail it may be left out
   */
  FrameReader open(long start, long end, boolean[] wanted, RangeTest test, SkippedRows skipped)
      throws IOException;
}
