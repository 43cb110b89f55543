package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/** Rows in memory, to be read in the order of their keys' bytes. No key may begin with another. */
final class SortRun {
  /** While they are sorted, a row's number and some bytes of its key share a long. */
  private static final int NUMBER_BITS = 23;

  private static final int DIGIT_BYTES = 5;
  private static final int MOST_ROWS = 1 << NUMBER_BITS;

  /** What the arrays take for each row, while they grow and while they are sorted. */
  private static final int BYTES_PER_ROW = 32;

  /** Rows, in the format of a block. */
  private final ByteSink rows = new ByteSink(1024);

  private int[] starts = new int[16];
  private int count;

  void add(BlockCursor row) {
    startRow();
    row.copyTo(rows);
  }

  void add(ByteSink key, ByteSink value) {
    startRow();
    BlockFormat.append(rows, 0, key, value);
  }

  int size() {
    return count;
  }

  long heapBytes() {
    return rows.array().length + (long) count * BYTES_PER_ROW;
  }

  /** Leaves room for the array of rows to double. */
  boolean exceeds(long budget) {
    return count == MOST_ROWS || 2L * rows.size() + (long) count * BYTES_PER_ROW > budget;
  }

  /** Gives at most this many rows, from the least key up, and forgets all rows. */
  void drain(long most, Consumer<BlockCursor> action) {
    BlockCursor row = new BlockCursor(new RowBlock(rows.array()));
    long[] order = sort(row);
    for (int index = 0; index < Math.min(count, most); index++) {
      action.accept(row.moveTo(starts[numberIn(order[index])]));
    }
    rows.clear();
    count = 0;
  }

  private void startRow() {
    starts = count < starts.length ? starts : Arrays.copyOf(starts, 2 * count);
    starts[count++] = rows.size();
  }

  /** The positions of rows whose keys agree in their first {@code depth} bytes. */
  private record Tie(int from, int to, int depth) {}

  /**
   * Sorts by the first few bytes of each key, and then each tie by the next few. Sorting longs is
   * several times as quick as comparing keys where they lie.
   */
  private long[] sort(BlockCursor row) {
    long[] order = LongStream.range(0, count).toArray();
    Deque<Tie> ties = new ArrayDeque<>(List.of(new Tie(0, count, 0)));
    while (!ties.isEmpty()) {
      Tie tie = ties.pop();
      int next = tie.depth() + DIGIT_BYTES;
      boolean keysGoOn = false;
      for (int index = tie.from(); index < tie.to(); index++) {
        int number = numberIn(order[index]);
        order[index] = digitAt(row.moveTo(starts[number]), tie.depth()) << NUMBER_BITS | number;
        keysGoOn |= row.keyLength() > next;
      }
      Arrays.sort(order, tie.from(), tie.to());
      for (int from = tie.from(); keysGoOn && from < tie.to(); ) {
        int to = from + 1;
        while (to < tie.to() && order[to] >>> NUMBER_BITS == order[from] >>> NUMBER_BITS) {
          to++;
        }
        if (to - from > 1) {
          ties.push(new Tie(from, to, next));
        }
        from = to;
      }
    }
    return order;
  }

  private static long digitAt(BlockCursor row, int depth) {
    long digit = 0;
    for (int at = depth; at < depth + DIGIT_BYTES; at++) {
      digit =
          digit << Byte.SIZE
              | (at < row.keyLength() ? row.bytes()[row.keyOffset() + at] & 0xFF : 0);
    }
    return digit;
  }

  private static int numberIn(long entry) {
    return (int) entry & (MOST_ROWS - 1);
  }
}
