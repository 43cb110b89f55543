package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.bytes.TileCursor;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.model.Size;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The hash join itself: matches groups of rows, and cuts the result into tiles. Each group has one
 * bit for whether it has matched.
 */
final class MatchWriter implements RowMatcher {
  /** The most output that one tile, and roughly one block, expands to, in bytes of heap. */
  static final long TILE_WEIGHT = 1 << 20;

  /**
   * The right rows of one tile: about a hundred short rows, so that a tile of a large key has about
   * as many left rows as right rows.
   */
  private static final long RIGHT_WEIGHT = 8 << 10;

  /**
   * A tile expands to at least this many times the size of its right rows. Otherwise a tile of wide
   * rows would be as large as its output.
   */
  private static final int LEAST_GAIN = 16;

  // Limits on a tile's right side when output rows share decoded values instead of copying bytes.
  private static final int SHARED_ROWS = 128;
  private static final long SHARED_BYTES = 4 << 20;

  /** The heap that an output row takes when it shares its values with other rows. */
  private static final int PAIR_WEIGHT = 64;

  private final Outbox.Call<MatchBlock> output;
  private final boolean copiesRows;
  private final ByteSink tiles;
  private final Chain lefts = new Chain();
  private final Chain rights = new Chain();
  private long blockWeight;
  private long outputRows;

  /** The caller supplies the buffer, so that it can be reused by later writers. */
  MatchWriter(ByteSink buffer, boolean copiesRows, Outbox.Call<MatchBlock> output) {
    this.copiesRows = copiesRows;
    this.tiles = buffer;
    this.output = output;
    buffer.clear();
  }

  @Override
  public void match(RowGroups left, RowGroups right, JoinType type, BitSet matched) {
    int[] matches = right.findAll(left);
    for (int group = 0; group < matches.length; group++) {
      if (matches[group] != KeyTable.ABSENT) {
        matched.set(group);
        if (type.outputsRight() && left.firstRow(group) != RowGroups.END) {
          lefts.over(left.firstRow(group));
          rights.over(right.firstRow(matches[group]));
          writePairs(left, group, right);
        }
      }
    }
  }

  @Override
  public void writeLeftAlone(RowGroups left, BitSet matched, JoinType type) {
    for (int group = 0; group < left.keys().size(); group++) {
      if (matched.get(group)
          ? type.keepsMatched() && !type.outputsRight()
          : type.keepsUnmatchedLeft() && !left.holdsCopies(group)) {
        writeAlone(Side.LEFT, left, group, TileCursor.KEYED);
      }
    }
  }

  @Override
  public void markRight(RowGroups left, RowGroups right, BitSet matched) {
    left.markKeysOf(right, matched);
  }

  @Override
  public void writeUnmatchedRight(RowGroups right, BitSet matched) {
    for (int group = 0; group < right.keys().size(); group++) {
      if (!right.holdsCopies(group) && !matched.get(group)) {
        writeAlone(Side.RIGHT, right, group, TileCursor.KEYED);
      }
    }
  }

  @Override
  public void writeNullKeys(Side side, RowGroups rows) {
    for (int group = 0; group < rows.keys().size(); group++) {
      writeAlone(side, rows, group, TileCursor.NULL_KEY);
    }
  }

  /** Emits the last block, and returns the number of output rows written. */
  long finish() {
    if (tiles.size() > 0) {
      flush();
    }
    output.finish();
    return outputRows;
  }

  /** Writes some of a group's rows, as tiles of one kind. */
  void writeAlone(Side side, RowGroups rows, int group, int[] picked, int kind) {
    lefts.over(picked);
    writeChain(side, rows, group, kind);
  }

  /** Writes the pairs of some of a left group's rows with one right row. */
  void writePairs(RowGroups left, int group, int[] picked, RowGroups right, int rightRow) {
    lefts.over(picked);
    rights.over(new int[] {rightRow});
    writePairs(left, group, right);
  }

  private void writeAlone(Side side, RowGroups rows, int group, int kind) {
    lefts.over(rows.firstRow(group));
    writeChain(side, rows, group, kind);
  }

  private void writeChain(Side side, RowGroups rows, int group, int kind) {
    while (lefts.hasMore()) {
      int keyLength = startTile(rows.keys(), group, kind);
      if (side == Side.LEFT) {
        tiles.writeVarLong(0);
      }
      long weight = lefts.write(rows, TILE_WEIGHT, 1, keyLength);
      if (side == Side.RIGHT) {
        tiles.writeVarLong(0);
      }
      endTile(kind <= TileCursor.NULL_KEY ? lefts.written : 0, weight);
    }
  }

  private void writePairs(RowGroups left, int group, RowGroups right) {
    int firstLeft = lefts.place;
    while (rights.hasMore()) {
      int place = rights.place;
      int taken = rights.taken;
      for (lefts.moveTo(firstLeft, 0); lefts.hasMore(); ) {
        rights.moveTo(place, taken);
        int keyLength = startTile(left.keys(), group, TileCursor.KEYED);
        long weight = copiesRows ? writeCopied(left, right, keyLength) : writeShared(left, right);
        endTile(lefts.written * rights.written, weight);
      }
    }
  }

  /** Writes a tile's sides, and returns the weight of all the rows that it stands for. */
  private long writeCopied(RowGroups left, RowGroups right, int keyLength) {
    long rightWeight = rights.write(right, RIGHT_WEIGHT, 1, keyLength);
    long budget = Math.max(TILE_WEIGHT, LEAST_GAIN * Math.min(TILE_WEIGHT, rightWeight));
    return lefts.write(left, budget, rights.written, rightWeight);
  }

  /**
   * Like {@link #writeCopied}, for output rows that share values: a row's bytes count once, however
   * many pairs it is in.
   */
  private long writeShared(RowGroups left, RowGroups right) {
    long share = SHARED_BYTES / SHARED_ROWS;
    long rightWeight = rights.write(right, SHARED_BYTES, 1, share) - rights.written * share;
    // With wide right rows, the left side may have as many bytes as the right. The number of pairs
    // does not grow.
    long scale = Math.max(1, Math.min(rightWeight, SHARED_BYTES) / TILE_WEIGHT);
    return lefts.write(left, scale * TILE_WEIGHT, 1, scale * rights.written * PAIR_WEIGHT);
  }

  private int startTile(KeyTable keys, int group, int kind) {
    tiles.write(kind);
    tiles.writeSized(keys.array(), keys.offset(group), keys.length(group));
    return keys.length(group);
  }

  private void endTile(long rows, long weight) {
    outputRows += rows;
    blockWeight += weight;
    if (blockWeight >= TILE_WEIGHT || tiles.size() >= BlockFormat.TARGET_BYTES) {
      flush();
    }
  }

  private void flush() {
    output.add(new MatchBlock(tiles.toByteArray()), tiles.size());
    tiles.clear();
    blockWeight = 0;
  }

  /** A place in a group's rows or in some of them, which can be partway through a counted row. */
  private final class Chain {
    private int @Nullable [] picked;

    /** A row's number, or else its position among the picked rows. */
    int place;

    int taken;

    /** The rows in the last write, with their counts. */
    long written;

    void over(int firstRow) {
      picked = null;
      moveTo(firstRow, 0);
    }

    void over(int[] rows) {
      picked = rows;
      moveTo(0, 0);
    }

    void moveTo(int newPlace, int newTaken) {
      place = newPlace;
      taken = newTaken;
    }

    boolean hasMore() {
      return place != (picked == null ? RowGroups.END : picked.length);
    }

    /**
     * Writes at least one row, and more until the budget is spent. A row costs its weight {@code
     * times} times, plus {@code extra}. Returns what was spent.
     */
    long write(RowGroups rows, long budget, long times, long extra) {
      long spent = 0;
      written = 0;
      while (hasMore() && spent < budget) {
        int row = picked == null ? place : picked[place];
        long cost = (rows.length(row) + (long) Size.ROW_OVERHEAD) * times + extra;
        int remaining = rows.count(row) - taken;
        int count = remaining == 1 ? 1 : (int) Math.min(remaining, (budget - spent) / cost + 1);
        tiles.writeVarLong(count);
        tiles.writeSized(rows.bytes(row), rows.offset(row), rows.length(row));
        spent += count * cost;
        written += count;
        if (count == remaining) {
          moveTo(picked == null ? rows.nextRow(row) : place + 1, 0);
        } else {
          taken += count;
        }
      }
      tiles.writeVarLong(0);
      return spent;
    }
  }
}
