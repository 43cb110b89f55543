package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.order.SortRows;

/**
 * The current row of a slice, with the entries at which its partition and its tie begin and end.
 */
final class Place {
  final SortedRows rows;

  /** Stays on the current row. */
  final SortedRows.Cursor cursor;

  long entry;
  long partitionStart;
  long partitionEnd;

  private final SortedRows.Cursor scout;
  private final ByteSink partition = new ByteSink(64);
  private final ByteSink tie = new ByteSink(64);
  private long rowsBeforePartition;
  private long partitionRows;
  private long tieStart;
  private long tieEnd;

  Place(SortedRows rows) {
    this.rows = rows;
    cursor = rows.new Cursor();
    scout = rows.new Cursor();
  }

  /** Moves to the next of the slice's own rows, if there is one. */
  boolean moveTo(long next) {
    for (entry = next; entry < rows.size(); entry++) {
      BlockCursor row = cursor.at(entry);
      if (entry >= partitionEnd) {
        enterPartition(row);
      }
      if (!row.is(BlockFormat.COPY | BlockFormat.MARKER)) {
        return true;
      }
    }
    return false;
  }

  /** The key of the current partition. */
  ByteSink partition() {
    return partition;
  }

  long partitionRows() {
    return partitionRows;
  }

  /** The rows of the partition before the current one. */
  long position() {
    return positionOf(entry, cursor);
  }

  long positionOf(long other, SortedRows.Cursor reader) {
    return reader.rowsBefore(other) - rowsBeforePartition;
  }

  /** The entry at a position, which may lie outside the partition. */
  long entryAt(long position, SortedRows.Cursor reader) {
    return position <= 0
        ? partitionStart
        : position >= partitionRows
            ? partitionEnd
            : reader.entryAfter(rowsBeforePartition + position);
  }

  long tieStart() {
    findTie();
    return tieStart;
  }

  long tieEnd() {
    findTie();
    return tieEnd;
  }

  private void enterPartition(BlockCursor row) {
    partition.clear();
    partition.write(
        row.bytes(), row.keyOffset(), SortRows.partitionLength(row.bytes(), row.keyOffset()));
    partitionStart = entry;
    partitionEnd = endOf(partition, rows.size());
    rowsBeforePartition = cursor.rowsBefore(entry);
    partitionRows = positionOf(partitionEnd, scout);
    tieEnd = entry;
  }

  private void findTie() {
    if (entry < tieEnd) {
      return;
    }
    BlockCursor row = cursor.at(entry);
    tie.clear();
    tie.write(row.bytes(), row.keyOffset(), row.keyLength() - SortRows.TAIL_BYTES);
    tieStart = entry;
    while (tieStart > tieEnd && scout.compare(tieStart - 1, tie) == 0) {
      tieStart--;
    }
    tieEnd = endOf(tie, partitionEnd);
  }

  /**
   * The first entry after the current one whose key does not begin so. It gallops, and then
   * bisects.
   */
  private long endOf(ByteSink prefix, long limit) {
    long low = entry + 1;
    long high = low;
    for (long step = 1; high < limit && scout.compare(high, prefix) == 0; step *= 2) {
      low = high + 1;
      high = Math.min(limit, high + step);
    }
    while (low < high) {
      long middle = (low + high) >>> 1;
      if (scout.compare(middle, prefix) == 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
