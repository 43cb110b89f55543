package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.blocks.SpilledBlocks;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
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
  private final List<Interval> open = new ArrayList<>();
  private long roomBytes;

  /** The open intervals for which the heap had no room, and the last of their ends. */
  private @Nullable SpilledBlocks overflow;

  private byte[] overflowEnd = {};

  /** With this many open, the ended ones are dropped, even if no point has come. */
  private int tidyAt = 1;

  public IntervalSweep(int pointColumns, Spill spill, MatchedPoints matches) {
    this.pointColumns = pointColumns;
    this.spill = spill;
    this.matches = matches;
    roomBytes = spill.budget() / 2;
  }

  public void add(BlockCursor row) {
    if (overflow != null && hasEnded(overflowEnd, row)) {
      close();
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
      overflow = null;
      overflowEnd = new byte[0];
    }
  }

  private void addInterval(BlockCursor row) {
    if (open.size() >= tidyAt) {
      dropEnded(row);
      tidyAt = 2 * open.size() + 1;
    }
    Interval interval = intervalOf(row);
    if (interval.heapBytes() <= roomBytes) {
      roomBytes -= interval.heapBytes();
      open.add(interval);
      return;
    }
    overflow = overflow == null ? new SpilledBlocks(spill, BlockFormat.TARGET_BYTES) : overflow;
    overflow.add(row);
    overflowEnd =
        Arrays.compareUnsigned(interval.end(), overflowEnd) > 0 ? interval.end() : overflowEnd;
  }

  private void addPoint(BlockCursor row) {
    dropEnded(row);
    int start = row.valueOffset() + 1;
    matches.startPoint(row.bytes(), start, afterPointColumns(row.bytes(), start) - start);
    for (int at = 0; at < open.size() && matches.wantsMore(); at++) {
      matches.add(open.get(at).fields());
    }
    if (overflow != null && matches.wantsMore()) {
      overflow.forEachRow(
          spilled -> {
            Interval interval = intervalOf(spilled);
            if (!hasEnded(interval.end(), row) && matches.wantsMore()) {
              matches.add(interval.fields());
            }
          });
    }
    matches.endPoint();
  }

  private void dropEnded(BlockCursor row) {
    for (int at = open.size() - 1; at >= 0; at--) {
      if (hasEnded(open.get(at).end(), row)) {
        roomBytes += open.get(at).heapBytes();
        open.set(at, open.get(open.size() - 1));
        open.remove(open.size() - 1);
      }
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
