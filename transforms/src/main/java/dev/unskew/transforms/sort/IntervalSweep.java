package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.blocks.SpilledBlocks;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Field;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Reads sorted points and intervals, and pairs each point with the intervals that are open. */
public final class IntervalSweep implements AutoCloseable {
  private static final int INTERVAL_BYTES = 64;

  /**
   * An open interval.
   *
   * @param end its partition and its end, as a key begins
   */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Interval(byte[] end, byte[] fields) {
    long heapBytes() {
      return (long) INTERVAL_BYTES + end.length + fields.length;
    }
  }

  private final int pointColumns;
  private final Spill spill;
  private final MatchedPoints matches;
  private final Field field = new Field();
  private final PriorityQueue<Interval> open =
      new PriorityQueue<>(Comparator.comparing(Interval::end, Arrays::compareUnsigned));
  private long roomBytes;

  /** The intervals for which the heap had no room, and their number. Some may have ended. */
  private @Nullable SpilledBlocks overflow;

  private long overflowRows;

  public IntervalSweep(int pointColumns, Spill spill, MatchedPoints matches) {
    this.pointColumns = pointColumns;
    this.spill = spill;
    this.matches = matches;
    roomBytes = spill.budget() / 2;
  }

  public void add(BlockCursor row) {
    while (!open.isEmpty() && hasEnded(open.element().end(), row)) {
      roomBytes += open.remove().heapBytes();
    }
    if (field.at(row.bytes(), row.valueOffset()).isNull()) {
      addPoint(row);
    } else {
      addInterval(row);
    }
  }

  @Override
  public void close() {
    if (overflow != null) {
      overflow.close();
    }
  }

  private void addInterval(BlockCursor row) {
    Interval interval = intervalOf(row);
    if (interval.heapBytes() <= roomBytes) {
      roomBytes -= interval.heapBytes();
      open.add(interval);
      return;
    }
    overflow = overflow == null ? new SpilledBlocks(spill, BlockFormat.TARGET_BYTES) : overflow;
    overflow.add(row);
    overflowRows++;
  }

  private void addPoint(BlockCursor row) {
    if (overflow != null && open.isEmpty()) {
      dropEnded(overflow, row);
    }
    int start = row.valueOffset() + 1;
    matches.startPoint(row.bytes(), start, afterPointColumns(row.bytes(), start) - start);
    for (Iterator<Interval> each = open.iterator(); each.hasNext() && matches.wantsMore(); ) {
      matches.add(each.next().fields());
    }
    if (overflow != null && matches.wantsMore()) {
      matchSpilled(overflow, row);
    }
    matches.endPoint();
  }

  private void matchSpilled(SpilledBlocks spilled, BlockCursor point) {
    long[] ended = {0};
    spilled.forEachRow(
        row -> {
          Interval interval = intervalOf(row);
          if (hasEnded(interval.end(), point)) {
            ended[0]++;
          } else if (matches.wantsMore()) {
            matches.add(interval.fields());
          }
        });
    if (2 * ended[0] > overflowRows) {
      dropEnded(spilled, point);
    }
  }

  /** Adds anew the spilled intervals that are still open at a point. */
  private void dropEnded(SpilledBlocks spilled, BlockCursor point) {
    overflow = null;
    overflowRows = 0;
    try (spilled) {
      spilled.forEachRow(
          row -> {
            if (!hasEnded(intervalOf(row).end(), point)) {
              addInterval(row);
            }
          });
    }
  }

  private Interval intervalOf(BlockCursor row) {
    byte[] bytes = row.bytes();
    int partition = SortRows.partitionLength(bytes, row.keyOffset());
    field.at(bytes, row.valueOffset());
    byte[] end = new byte[partition + field.length()];
    System.arraycopy(bytes, row.keyOffset(), end, 0, partition);
    System.arraycopy(bytes, field.offset(), end, partition, field.length());
    return new Interval(
        end,
        Arrays.copyOfRange(
            bytes, afterPointColumns(bytes, field.end()), row.valueOffset() + row.valueLength()));
  }

  private int afterPointColumns(byte[] bytes, int start) {
    int position = start;
    for (int column = 0; column < pointColumns; column++) {
      position += Field.sizeAt(bytes, position);
    }
    return position;
  }

  private static boolean hasEnded(byte[] end, BlockCursor row) {
    int start = row.keyOffset();
    return Arrays.compareUnsigned(end, 0, end.length, row.bytes(), start, start + row.keyLength())
        < 0;
  }
}
