package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/** Rows in memory, to be read in the order of their keys' bytes. No key may begin with another. */
final class SortRun {
  /** While they are sorted, a row's number and some bytes of its key share a long. */
  private static final int NUMBER_BITS = 23;

  private static final int DIGIT_BYTES = 5;
  private static final int MOST_ROWS = 1 << NUMBER_BITS;
  private static final int LEAST_FOR_RADIX = 256;

  /** What the arrays take for each row, while they grow and while they are sorted. */
  private static final int BYTES_PER_ROW = 48;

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
   * Sorts by the first few bytes in which the keys differ, and then each tie by the next few.
   * Sorting longs is several times as quick as comparing keys where they lie.
   */
  private long[] sort(BlockCursor row) {
    long[] order = new long[count];
    int[] keyStarts = new int[count];
    int[] keyEnds = new int[count];
    for (int number = 0; number < count; number++) {
      order[number] = number;
      keyStarts[number] = row.moveTo(starts[number]).keyOffset();
      keyEnds[number] = row.keyOffset() + row.keyLength();
    }
    Deque<Tie> ties = new ArrayDeque<>(count > 1 ? List.of(new Tie(0, count, 0)) : List.of());
    while (!ties.isEmpty()) {
      Tie tie = ties.pop();
      int depth = firstDifference(tie, order, keyStarts, keyEnds);
      if (depth == Integer.MAX_VALUE) {
        continue;
      }
      for (int index = tie.from(); index < tie.to(); index++) {
        int number = numberIn(order[index]);
        order[index] = digitAt(keyStarts[number] + depth, keyEnds[number]) << NUMBER_BITS | number;
      }
      sortByDigits(order, tie.from(), tie.to());
      for (int from = tie.from(); from < tie.to(); ) {
        int to = from + 1;
        while (to < tie.to() && order[to] >>> NUMBER_BITS == order[from] >>> NUMBER_BITS) {
          to++;
        }
        int number = numberIn(order[from]);
        if (to - from > 1 && keyStarts[number] + depth + DIGIT_BYTES < keyEnds[number]) {
          ties.push(new Tie(from, to, depth + DIGIT_BYTES));
        }
        from = to;
      }
    }
    return order;
  }

  /** Many entries are sorted by a radix sort, a byte of their digits at a time. */
  private static void sortByDigits(long[] order, int from, int to) {
    if (to - from < LEAST_FOR_RADIX) {
      Arrays.sort(order, from, to);
      return;
    }
    long[] source = Arrays.copyOfRange(order, from, to);
    long[] target = new long[source.length];
    for (int shift = NUMBER_BITS;
        shift < NUMBER_BITS + DIGIT_BYTES * Byte.SIZE;
        shift += Byte.SIZE) {
      if (distribute(source, target, shift)) {
        long[] sorted = target;
        target = source;
        source = sorted;
      }
    }
    System.arraycopy(source, 0, order, from, source.length);
  }

  /**
   * Copies the entries in the order of one byte. Returns false, and copies none, if all have the
   * same.
   */
  private static boolean distribute(long[] source, long[] target, int shift) {
    int[] places = new int[(1 << Byte.SIZE) + 1];
    for (long entry : source) {
      places[((int) (entry >>> shift) & 0xFF) + 1]++;
    }
    for (int value = 1; value < places.length; value++) {
      if (places[value] == source.length) {
        return false;
      }
      places[value] += places[value - 1];
    }
    for (long entry : source) {
      target[places[(int) (entry >>> shift) & 0xFF]++] = entry;
    }
    return true;
  }

  /** The first position at which a tie's keys differ, or the greatest int if they are all equal. */
  private int firstDifference(Tie tie, long[] order, int[] keyStarts, int[] keyEnds) {
    byte[] bytes = rows.array();
    int first = numberIn(order[tie.from()]);
    int depth = Integer.MAX_VALUE;
    for (int index = tie.from() + 1; index < tie.to() && depth > tie.depth(); index++) {
      int other = numberIn(order[index]);
      int shared =
          Arrays.mismatch(
              bytes,
              keyStarts[first] + tie.depth(),
              keyEnds[first],
              bytes,
              keyStarts[other] + tie.depth(),
              keyEnds[other]);
      depth = shared < 0 ? depth : Math.min(depth, tie.depth() + shared);
    }
    return depth;
  }

  /** Bytes after the key's end count as zeros. */
  private long digitAt(int start, int keyEnd) {
    byte[] bytes = rows.array();
    if (start + Long.BYTES <= keyEnd) {
      return Long.reverseBytes(Bytes.getLong(bytes, start))
          >>> (Byte.SIZE * (Long.BYTES - DIGIT_BYTES));
    }
    long digit = 0;
    for (int at = start; at < start + DIGIT_BYTES; at++) {
      digit = digit << Byte.SIZE | (at < keyEnd ? bytes[at] & 0xFF : 0);
    }
    return digit;
  }

  private static int numberIn(long entry) {
    return (int) entry & (MOST_ROWS - 1);
  }
}
