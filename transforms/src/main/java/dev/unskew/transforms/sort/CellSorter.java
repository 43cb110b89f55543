package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.blocks.SpillFile;
import dev.unskew.transforms.blocks.SpilledBlocks;
import dev.unskew.transforms.blocks.UnskewMetrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Consumer;

/** Sorts one cell. Past its budget it writes sorted runs to disk, and merges them at the end. */
public final class CellSorter implements AutoCloseable {
  /** A merge holds one block of each run. */
  private static final int RUN_BLOCK_BYTES = 16 << 10;

  private final long budget;
  private final long mostRows;
  private final SortRun held = new SortRun();
  private final SpilledBlocks runs;
  private final List<Long> runEnds = new ArrayList<>();
  private long added;
  private long passed;

  /** Only the first {@code mostRows} rows are wanted. */
  public CellSorter(Spill spill, long mostRows) {
    this.budget = spill.budget();
    this.mostRows = mostRows;
    this.runs = new SpilledBlocks(spill, RUN_BLOCK_BYTES);
  }

  public void add(RowBlock block) {
    for (BlockCursor row = new BlockCursor(block); row.next(); ) {
      add(row);
    }
  }

  public void add(BlockCursor row) {
    added++;
    held.add(row);
    if (held.exceeds(budget)) {
      spill();
    }
  }

  public long size() {
    return added;
  }

  /** Gives the rows in order, after the first {@code skipped}. */
  public void drain(long skipped, Consumer<BlockCursor> action) {
    drain(
        row -> {
          if (passed++ >= skipped) {
            action.accept(row);
          }
        });
  }

  /** Gives the rows in order. */
  public void drain(Consumer<BlockCursor> action) {
    UnskewMetrics.CELL_INPUT_ROWS.update(added);
    if (runEnds.isEmpty()) {
      held.drain(mostRows, action);
      return;
    }
    UnskewMetrics.SPILLED_CELLS.inc();
    spill();
    PriorityQueue<RunReader> readers =
        new PriorityQueue<>((one, other) -> compareKeys(one.row, other.row));
    long start = 0;
    for (long end : runEnds) {
      RunReader reader = new RunReader(start, end);
      if (reader.next()) {
        readers.add(reader);
      }
      start = end;
    }
    for (long given = 0; given < mostRows && !readers.isEmpty(); given++) {
      RunReader least = readers.remove();
      action.accept(least.row);
      if (least.next()) {
        readers.add(least);
      }
    }
  }

  @Override
  public void close() {
    runs.close();
  }

  private void spill() {
    held.drain(mostRows, runs::add);
    runEnds.add(runs.size());
  }

  private static int compareKeys(BlockCursor one, BlockCursor other) {
    return Arrays.compareUnsigned(
        one.bytes(),
        one.keyOffset(),
        one.keyOffset() + one.keyLength(),
        other.bytes(),
        other.keyOffset(),
        other.keyOffset() + other.keyLength());
  }

  private final class RunReader {
    private final long end;
    private long position;
    BlockCursor row = new BlockCursor(new RowBlock(new byte[0]));

    RunReader(long start, long end) {
      this.position = start;
      this.end = end;
    }

    boolean next() {
      if (row.next()) {
        return true;
      }
      if (position == end) {
        return false;
      }
      RowBlock block = runs.blockAt(position);
      position = SpillFile.after(position, block.bytes());
      row = new BlockCursor(block);
      return row.next();
    }
  }
}
