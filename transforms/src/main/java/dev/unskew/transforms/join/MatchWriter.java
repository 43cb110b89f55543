package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.model.Size;
import java.util.function.Consumer;

/** The hash join itself: matches groups of rows, and cuts the result into tiles. */
final class MatchWriter {
  /** The weight of output rows that one tile, and about one block, stands for. */
  private static final long TILE_WEIGHT = 1 << 20;

  /** About a hundred short rows, which makes the tiles of a large product nearly square. */
  private static final long RIGHT_WEIGHT = 8 << 10;

  private final Consumer<MatchBlock> output;
  private final ByteSink tiles;
  private final Chain lefts = new Chain();
  private final Chain rights = new Chain();
  private long blockWeight;
  private long outputRows;

  /** The buffer is the caller's, so that it serves many writers. */
  MatchWriter(ByteSink buffer, Consumer<MatchBlock> output) {
    this.tiles = buffer;
    this.output = output;
    buffer.clear();
  }

  /** Writes what the join type makes of the left rows. */
  void joinLeft(RowGroups left, RowGroups right, JoinType type) {
    int[] matches = right.findAll(left);
    for (int group = 0; group < left.keys().size(); group++) {
      if (left.firstRow(group) == RowGroups.END) {
        continue;
      }
      int match = matches[group];
      if (match == KeyTable.ABSENT) {
        if (type.keepsUnmatchedLeft() && !left.holdsCopies(group)) {
          writeAlone(Side.LEFT, left, group, false);
        }
      } else if (type.outputsRight()) {
        writePairs(left, group, right, match);
      } else if (type.keepsMatched()) {
        writeAlone(Side.LEFT, left, group, false);
      }
    }
  }

  void writeUnmatchedRight(RowGroups left, RowGroups right) {
    int[] matches = left.findAll(right);
    for (int group = 0; group < right.keys().size(); group++) {
      if (!right.holdsCopies(group) && matches[group] == KeyTable.ABSENT) {
        writeAlone(Side.RIGHT, right, group, false);
      }
    }
  }

  void writeNullKeys(Side side, RowGroups rows) {
    for (int group = 0; group < rows.keys().size(); group++) {
      writeAlone(side, rows, group, true);
    }
  }

  /** Emits the last block, and returns the number of output rows written. */
  long finish() {
    if (tiles.size() > 0) {
      flush();
    }
    return outputRows;
  }

  private void writeAlone(Side side, RowGroups rows, int group, boolean nullKey) {
    for (lefts.start(rows.firstRow(group)); lefts.hasMore(); ) {
      int keyLength = startTile(rows.keys(), group, nullKey);
      if (side == Side.LEFT) {
        tiles.writeVarLong(0);
      }
      long weight = lefts.write(rows, TILE_WEIGHT, 1, keyLength);
      if (side == Side.RIGHT) {
        tiles.writeVarLong(0);
      }
      endTile(lefts.written, weight);
    }
  }

  private void writePairs(RowGroups left, int group, RowGroups right, int match) {
    for (rights.start(right.firstRow(match)); rights.hasMore(); ) {
      int row = rights.row;
      int taken = rights.taken;
      for (lefts.start(left.firstRow(group)); lefts.hasMore(); ) {
        rights.row = row;
        rights.taken = taken;
        int keyLength = startTile(left.keys(), group, false);
        long rightWeight = rights.write(right, RIGHT_WEIGHT, 1, keyLength);
        long weight = lefts.write(left, TILE_WEIGHT, rights.written, rightWeight);
        endTile(lefts.written * rights.written, weight);
      }
    }
  }

  private int startTile(KeyTable keys, int group, boolean nullKey) {
    tiles.write(nullKey ? 1 : 0);
    tiles.writeSized(keys.array(), keys.offset(group), keys.length(group));
    return keys.length(group);
  }

  private void endTile(long rows, long weight) {
    outputRows += rows;
    blockWeight += weight;
    if (blockWeight >= TILE_WEIGHT || tiles.size() >= RowBlock.TARGET_BYTES) {
      flush();
    }
  }

  private void flush() {
    output.accept(new MatchBlock(tiles.toByteArray()));
    tiles.clear();
    blockWeight = 0;
  }

  /** A place in a group's rows, which can be partway through a counted row. */
  private final class Chain {
    int row;
    int taken;

    /** The rows in the last write, with their counts. */
    long written;

    void start(int first) {
      row = first;
      taken = 0;
    }

    boolean hasMore() {
      return row != RowGroups.END;
    }

    /**
     * Writes at least one row, and more until the budget is spent. A row costs its weight {@code
     * times} times, plus {@code extra}. Returns what was spent.
     */
    long write(RowGroups rows, long budget, long times, long extra) {
      long spent = 0;
      written = 0;
      while (hasMore() && spent < budget) {
        long cost = (rows.length(row) + (long) Size.ROW_OVERHEAD) * times + extra;
        int remaining = rows.count(row) - taken;
        int count = remaining == 1 ? 1 : (int) Math.min(remaining, (budget - spent) / cost + 1);
        tiles.writeVarLong(count);
        tiles.writeSized(rows.bytes(row), rows.offset(row), rows.length(row));
        spent += count * cost;
        written += count;
        if (count == remaining) {
          start(rows.nextRow(row));
        } else {
          taken += count;
        }
      }
      tiles.writeVarLong(0);
      return spent;
    }
  }
}
