package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.Serializable;
import java.util.Arrays;

/** Wants only the rows whose number or rank in their partition is at most {@code count}. */
public record Top(long count, Counting counting) implements Serializable {
  /** How rows are numbered, as by the SQL function of the same name. */
  public enum Counting {
    ROW_NUMBER,
    RANK,
    DENSE_RANK
  }

  /** Numbers sorted rows. One thread uses one instance. */
  public final class Counter {
    private final ByteSink tie = new ByteSink(64);
    private long rows;
    private long number;

    /** Takes the next row, and says whether it is wanted. */
    public boolean admits(BlockCursor row) {
      int length = row.keyLength() - SortRows.TAIL_BYTES;
      int start = row.keyOffset();
      int shared = Arrays.mismatch(tie.array(), 0, tie.size(), row.bytes(), start, start + length);
      if (shared >= 0 && shared < SortRows.partitionLength(row.bytes(), start)) {
        rows = 0;
        number = 0;
      }
      rows++;
      if (shared >= 0 || counting == Counting.ROW_NUMBER) {
        number = counting == Counting.DENSE_RANK ? number + 1 : rows;
        tie.clear();
        tie.write(row.bytes(), start, length);
      }
      return number <= count;
    }
  }
}
