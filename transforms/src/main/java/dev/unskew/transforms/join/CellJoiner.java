package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.engine.model.Side;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Joins one cell: in memory while it keeps to the budget, and from disk once it does not. */
final class CellJoiner implements AutoCloseable {
  /** The heap that a block takes besides its bytes. */
  private static final int BLOCK_OVERHEAD = 48;

  private final JoinType type;
  private final Spill spill;
  private final RowMatcher matches;
  private final long budget;
  private final List<RowBlock> held = new ArrayList<>();
  private final RowGroups leftNulls = new RowGroups();
  private final RowGroups rightNulls = new RowGroups();
  private RowGroups left = new RowGroups();
  private RowGroups right = new RowGroups();
  private long heldBytes;
  private long inputRows;
  private @Nullable SpilledJoin spilled;

  CellJoiner(JoinType type, Spill spill, RowMatcher matches) {
    this.type = type;
    this.spill = spill;
    this.matches = matches;
    budget = spill.budget();
  }

  void add(RowBlock block) {
    boolean keyed = false;
    for (BlockCursor row = new BlockCursor(block); row.next(); ) {
      inputRows += row.is(BlockFormat.MARKER) ? 0 : row.count();
      if (row.is(BlockFormat.NULL_KEY)) {
        (row.is(BlockFormat.RIGHT) ? rightNulls : leftNulls).add(row, row.keyHash());
      } else if (spilled == null) {
        (row.is(BlockFormat.RIGHT) ? right : left).add(row, row.keyHash());
        keyed = true;
      } else {
        spilled.add(row);
      }
    }
    writeNullKeys(Side.LEFT, leftNulls);
    writeNullKeys(Side.RIGHT, rightNulls);
    if (keyed) {
      held.add(block);
      heldBytes += block.bytes().length + BLOCK_OVERHEAD;
      if (heldBytes + left.indexBytes() + right.indexBytes() > budget) {
        moveToDisk();
      }
    }
  }

  /** Writes the matches of all that was added. */
  void join() {
    if (spilled != null) {
      spilled.join(type, matches);
      return;
    }
    matches.joinLeft(left, right, type);
    if (type.keepsUnmatchedRight()) {
      BitSet matched = new BitSet();
      matches.markRight(left, right, matched);
      matches.writeUnmatchedRight(right, matched);
    }
  }

  long inputRows() {
    return inputRows;
  }

  boolean hasSpilled() {
    return spilled != null;
  }

  @Override
  public void close() {
    if (spilled != null) {
      spilled.close();
    }
  }

  /** Rows with null keys match nothing, so they are written at once instead of being held. */
  private void writeNullKeys(Side side, RowGroups rows) {
    if (rows.keys().size() > 0) {
      matches.writeNullKeys(side, rows);
      rows.clear();
    }
  }

  private void moveToDisk() {
    spilled = new SpilledJoin(spill, budget);
    left = new RowGroups();
    right = new RowGroups();
    for (RowBlock block : held) {
      for (BlockCursor row = new BlockCursor(block); row.next(); ) {
        if (!row.is(BlockFormat.NULL_KEY)) {
          spilled.add(row);
        }
      }
    }
    held.clear();
  }
}
