package dev.unskew.transforms.join;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.engine.bytes.EncodedRows;
import dev.unskew.transforms.engine.bytes.KeyTable;
import java.util.Arrays;
import java.util.BitSet;

/**
 * One side's rows grouped by key, as linked lists of offsets into their blocks. A key that came
 * only in a marker has an empty group. Threads may share an instance once nothing more is added.
 */
public final class RowGroups implements EncodedRows {
  /** Ends a chain of rows. */
  public static final int END = -1;

  // A group's numbers lie side by side in `groups`, and a row's in `rows`.
  private static final int FIRST = 0;
  private static final int LAST = 1;
  private static final int FLAGS = 2;
  private static final int GROUP_FIELDS = 3;
  private static final int OFFSET = 0;
  private static final int LENGTH = 1;
  private static final int COUNT = 2;
  private static final int NEXT = 3;
  private static final int ROW_FIELDS = 4;

  // What the arrays take for each entry while they grow, when the old and the new are both alive.
  private static final int BYTES_PER_ROW = 50;
  private static final int BYTES_PER_KEY = 80;

  private final KeyTable keys = new KeyTable();
  private int[] groups = new int[8 * GROUP_FIELDS];
  private int[] rows;
  private byte[][] blocks;
  private int rowCount;

  RowGroups() {
    this(0);
  }

  /** Sizes the arrays up front, because growing them would briefly take over twice the heap. */
  RowGroups(int expectedRows) {
    blocks = new byte[Math.max(8, expectedRows)][];
    rows = new int[Math.multiplyExact(blocks.length, ROW_FIELDS)];
  }

  void add(BlockCursor row, long keyHash) {
    int known = keys.size();
    int group = keys.add(row.bytes(), row.keyOffset(), row.keyLength(), keyHash);
    int at = group * GROUP_FIELDS;
    if (group == known) {
      if (at == groups.length) {
        groups = Arrays.copyOf(groups, at * 2);
      }
      groups[at + FIRST] = END;
    }
    if (row.is(BlockFormat.MARKER)) {
      return;
    }
    int added = store(row);
    if (groups[at + FIRST] == END) {
      groups[at + FIRST] = added;
      // A key has one place in a cell, so its rows there are all copies or all originals.
      groups[at + FLAGS] = row.flags();
    } else {
      rows[groups[at + LAST] * ROW_FIELDS + NEXT] = added;
    }
    groups[at + LAST] = added;
  }

  void clear() {
    keys.clear();
    Arrays.fill(blocks, 0, rowCount, null);
    rowCount = 0;
  }

  /** Groups are numbered as their keys are. */
  public KeyTable keys() {
    return keys;
  }

  /** For each group of {@code other}, the one here with its key, or {@link KeyTable#ABSENT}. */
  int[] findAll(RowGroups other) {
    int[] found = keys.findAll(other.keys);
    if (rowCount > 0) {
      // Prefetch each group's first row, as KeyTable does for keys, so that the cache misses
      // overlap.
      int read = 0;
      for (int group : found) {
        int row = Math.max(0, firstRow(Math.max(0, group)));
        read += blocks[row][offset(row) - 1] + blocks[row][offset(row) + length(row) - 1];
      }
      other.keys.keepRead(read);
    }
    return found;
  }

  /** Sets the bit of each group of {@code other} whose key is here. */
  void markKeysOf(RowGroups other, BitSet marks) {
    int[] found = keys.findAll(other.keys);
    for (int group = 0; group < found.length; group++) {
      if (found[group] != KeyTable.ABSENT) {
        marks.set(group);
      }
    }
  }

  /** About the most heap that this takes, besides the blocks. */
  long indexBytes() {
    return (long) rowCount * BYTES_PER_ROW
        + (long) keys.size() * BYTES_PER_KEY
        + 3L * keys.keyBytes();
  }

  boolean holdsCopies(int group) {
    return (groups[group * GROUP_FIELDS + FLAGS] & BlockFormat.COPY) != 0;
  }

  boolean isInSeveralCells(int group) {
    return (groups[group * GROUP_FIELDS + FLAGS] & BlockFormat.IN_SEVERAL_CELLS) != 0;
  }

  public int firstRow(int group) {
    return groups[group * GROUP_FIELDS + FIRST];
  }

  public int nextRow(int row) {
    return rows[row * ROW_FIELDS + NEXT];
  }

  @Override
  public byte[] bytes(int row) {
    return blocks[row];
  }

  @Override
  public int offset(int row) {
    return rows[row * ROW_FIELDS + OFFSET];
  }

  @Override
  public int length(int row) {
    return rows[row * ROW_FIELDS + LENGTH];
  }

  int count(int row) {
    return rows[row * ROW_FIELDS + COUNT];
  }

  private int store(BlockCursor row) {
    if (rowCount == blocks.length) {
      blocks = Arrays.copyOf(blocks, rowCount + rowCount / 2);
      rows = Arrays.copyOf(rows, Math.multiplyExact(blocks.length, ROW_FIELDS));
    }
    int at = rowCount * ROW_FIELDS;
    blocks[rowCount] = row.bytes();
    rows[at + OFFSET] = row.valueOffset();
    rows[at + LENGTH] = row.valueLength();
    rows[at + COUNT] = row.count();
    rows[at + NEXT] = END;
    return rowCount++;
  }
}
