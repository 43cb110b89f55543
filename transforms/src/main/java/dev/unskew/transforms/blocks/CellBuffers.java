package dev.unskew.transforms.blocks;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.util.Arrays;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.KV;
import org.jspecify.annotations.Nullable;

/**
 * Packs routed rows into one block for each cell (a shuffle partition). One row may be copied to
 * any number of cells, so memory is checked after every row: a block is emitted as soon as it is
 * full, and all blocks are emitted when they exceed the budget.
 */
public final class CellBuffers {
  /**
   * More buffers would not fit the budget. With more cells than this, cells share slots, and a cell
   * flushes the buffer that it finds in its slot.
   */
  private static final int MAX_SLOTS = 1 << 16;

  /** The heap that a buffer takes besides its array. */
  private static final int BUFFER_OVERHEAD = 128;

  /**
   * Identical rows get the same salt, so they are sent once, with a count. Each cell remembers this
   * many such rows.
   */
  private static final int COUNTED_ROWS = 8;

  private final @Nullable Buffer[] slots;
  private final long budget;
  private long heldBytes;

  private static final class Buffer {
    final int cell;
    final ByteSink rows = new ByteSink(128);

    /** The offsets of recent counted rows, indexed by the hash of the row's value. */
    final int[] counted = new int[COUNTED_ROWS];

    Buffer(int cell) {
      this.cell = cell;
    }
  }

  public CellBuffers(int cells, long budget) {
    this.budget = budget;
    slots = new Buffer[Math.min(MAX_SLOTS, Integer.highestOneBit(Math.min(cells, MAX_SLOTS)) * 2)];
    heldBytes = (long) slots.length * Integer.BYTES;
  }

  public void add(int cell, BlockCursor row, int flags, Consumer<KV<Integer, RowBlock>> output) {
    Buffer buffer = bufferOf(cell, output);
    int capacity = buffer.rows.array().length;
    row.copyTo(buffer.rows, flags);
    settle(buffer, capacity, output);
  }

  public void add(
      int cell, int flags, ByteSink key, ByteSink value, Consumer<KV<Integer, RowBlock>> output) {
    Buffer buffer = bufferOf(cell, output);
    int capacity = buffer.rows.array().length;
    BlockFormat.append(buffer.rows, flags, key, value);
    settle(buffer, capacity, output);
  }

  /** Adds a row with no flags. */
  public void add(
      int cell,
      byte[] key,
      int offset,
      int length,
      ByteSink value,
      Consumer<KV<Integer, RowBlock>> output) {
    Buffer buffer = bufferOf(cell, output);
    int capacity = buffer.rows.array().length;
    BlockFormat.append(buffer.rows, key, offset, length, value);
    settle(buffer, capacity, output);
  }

  /**
   * Adds a row. If this method recently added an identical row to the cell, raises that row's count
   * instead.
   */
  public void addOrCount(
      int cell,
      BlockCursor row,
      int flags,
      long valueHash,
      Consumer<KV<Integer, RowBlock>> output) {
    Buffer buffer = bufferOf(cell, output);
    ByteSink rows = buffer.rows;
    int capacity = rows.array().length;
    int start = rows.size();
    row.copyTo(rows, flags | BlockFormat.COUNTED);
    int length = rows.size() - start;
    int slot = (int) valueHash & (COUNTED_ROWS - 1);
    int twin = buffer.counted[slot];
    byte[] bytes = rows.array();
    // Rows start with their flags and lengths, so an equal prefix is an equal, counted row.
    if (twin < start
        && Arrays.equals(bytes, twin, twin + length, bytes, start, start + length)
        && Bytes.getInt(bytes, twin + length) < Integer.MAX_VALUE) {
      Bytes.putInt(bytes, twin + length, Bytes.getInt(bytes, twin + length) + 1);
      rows.truncate(start);
    } else {
      buffer.counted[slot] = start;
      rows.writeInt(1);
    }
    settle(buffer, capacity, output);
  }

  public long heldBytes() {
    return heldBytes;
  }

  public void drain(Consumer<KV<Integer, RowBlock>> output) {
    for (Buffer buffer : slots) {
      if (buffer != null) {
        close(buffer, output);
      }
    }
  }

  private Buffer bufferOf(int cell, Consumer<KV<Integer, RowBlock>> output) {
    Buffer buffer = slots[cell & (slots.length - 1)];
    if (buffer != null && buffer.cell == cell) {
      return buffer;
    }
    if (buffer != null) {
      close(buffer, output);
    }
    buffer = new Buffer(cell);
    slots[cell & (slots.length - 1)] = buffer;
    heldBytes += BUFFER_OVERHEAD + buffer.rows.array().length;
    return buffer;
  }

  private void settle(Buffer buffer, int formerCapacity, Consumer<KV<Integer, RowBlock>> output) {
    heldBytes += buffer.rows.array().length - formerCapacity;
    if (buffer.rows.size() >= BlockFormat.TARGET_BYTES) {
      close(buffer, output);
    } else if (heldBytes > budget) {
      drain(output);
    }
  }

  private void close(Buffer buffer, Consumer<KV<Integer, RowBlock>> output) {
    output.accept(KV.of(buffer.cell, BlockFormat.drain(buffer.rows)));
    slots[buffer.cell & (slots.length - 1)] = null;
    heldBytes -= BUFFER_OVERHEAD + buffer.rows.array().length;
  }
}
