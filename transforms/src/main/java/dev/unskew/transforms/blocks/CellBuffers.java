package dev.unskew.transforms.blocks;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.KV;
import org.jspecify.annotations.Nullable;

/** Packs routed rows into one block for each cell. */
public final class CellBuffers {
  /** More buffers would not fit the budget. Beyond it, a cell displaces the one in its slot. */
  private static final int MAX_SLOTS = 1 << 16;

  /** A buffer's objects. */
  private static final int BUFFER_OVERHEAD = 128;

  /** Identical rows share a salt. A cell remembers this many counted rows, to count them on. */
  private static final int COUNTED_ROWS = 8;

  private final @Nullable Buffer[] slots;
  private final List<KV<Integer, RowBlock>> full = new ArrayList<>();
  private long heldBytes;

  private static final class Buffer {
    final int cell;
    final ByteSink rows = new ByteSink(128);

    /** By the hash of a counted row's value, where the last such row starts. */
    final int[] counted = new int[COUNTED_ROWS];

    Buffer(int cell) {
      this.cell = cell;
    }
  }

  public CellBuffers(int cells) {
    slots = new Buffer[Math.min(MAX_SLOTS, Integer.highestOneBit(Math.min(cells, MAX_SLOTS)) * 2)];
    heldBytes = (long) slots.length * Integer.BYTES;
  }

  public void add(int cell, BlockCursor row, int flags) {
    Buffer buffer = bufferOf(cell);
    int capacity = buffer.rows.array().length;
    row.copyTo(buffer.rows, flags);
    settle(buffer, capacity);
  }

  /** Adds a row, or counts it if this method gave the cell an identical one lately. */
  public void addOrCount(int cell, BlockCursor row, int flags, long valueHash) {
    Buffer buffer = bufferOf(cell);
    ByteSink rows = buffer.rows;
    int capacity = rows.array().length;
    int start = rows.size();
    row.copyTo(rows, flags | RowBlock.COUNTED);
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
    settle(buffer, capacity);
  }

  public long heldBytes() {
    return heldBytes;
  }

  /** Emits the blocks that have filled up, and returns their bytes. */
  public long drainFull(Consumer<KV<Integer, RowBlock>> output) {
    long bytes = 0;
    for (KV<Integer, RowBlock> block : full) {
      bytes += block.getValue().bytes().length;
      output.accept(block);
    }
    full.clear();
    return bytes;
  }

  /** Emits every block, and returns their bytes. */
  public long drainAll(Consumer<KV<Integer, RowBlock>> output) {
    for (Buffer buffer : slots) {
      if (buffer != null) {
        close(buffer);
      }
    }
    return drainFull(output);
  }

  private Buffer bufferOf(int cell) {
    Buffer buffer = slots[cell & (slots.length - 1)];
    if (buffer != null && buffer.cell == cell) {
      return buffer;
    }
    if (buffer != null) {
      close(buffer);
    }
    buffer = new Buffer(cell);
    slots[cell & (slots.length - 1)] = buffer;
    heldBytes += BUFFER_OVERHEAD + buffer.rows.array().length;
    return buffer;
  }

  private void settle(Buffer buffer, int formerCapacity) {
    heldBytes += buffer.rows.array().length - formerCapacity;
    if (buffer.rows.size() >= RowBlock.TARGET_BYTES) {
      close(buffer);
    }
  }

  private void close(Buffer buffer) {
    full.add(KV.of(buffer.cell, RowBlock.drain(buffer.rows)));
    slots[buffer.cell & (slots.length - 1)] = null;
    heldBytes -= BUFFER_OVERHEAD + buffer.rows.array().length;
  }
}
