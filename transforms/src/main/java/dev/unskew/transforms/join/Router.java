package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.CellBuffers;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Side;
import java.io.Serializable;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.KV;

/**
 * Sends one side's rows to their cells.
 *
 * <p>A hot key has a grid of cells. A row's salt picks one split of its own side, and the row is
 * copied to every split of the other side. Only the first copy may be output as unmatched. That
 * copy's cell sees only some of the other side's rows, so the other side also sends it a marker,
 * which says "this key has rows on my side":
 *
 * <pre>
 *               right split 0          right split 1
 * left split 0  L1, R1, both markers   copy of L1, R2, left marker
 * left split 1  L2, copy of R1,        copy of L2, copy of R2
 *               right marker
 * </pre>
 *
 * <p>Markers come from actual rows, never from statistics, and duplicates are harmless. So retries
 * and wrong plans cannot change the result.
 */
final class Router {
  /** Past this many bytes of marked keys, a router forgets them and may mark a key again. */
  private static final int MAX_MARKED_BYTES = 4 << 20;

  private static final int MARKED_KEY_OVERHEAD = 32;

  /**
   * What a router needs to know besides the plan.
   *
   * @param waves the shuffle takes the unbatched keys and the first of this many waves of batches:
   *     1 means every batch, and {@link JoinBlocks#NO_BATCHES} none
   * @param hasCondition whether rows are matched pair by pair. A key's marker then says nothing, so
   *     none is sent.
   */
  record Task(Side side, JoinType type, int waves, boolean shufflesNullKeys, boolean hasCondition)
      implements Serializable {
    /** If not, only the right side's keys matter. */
    boolean needsRightRows() {
      return type.outputsRight() || hasCondition;
    }

    boolean includes(int batch) {
      return batch == Route.UNBATCHED
          || (waves != JoinBlocks.NO_BATCHES && JoinBlocks.waveOf(batch, waves) == 0);
    }
  }

  private final Task task;
  private final Routes routes;
  private final boolean left;
  private final int sideFlag;

  /** For a row that is also sent elsewhere. */
  private final int copiedFlag;

  private final boolean keepsUnmatched;
  private final boolean otherKeepsUnmatched;
  private final boolean hasNothingToShuffle;
  private final CellBuffers cells;
  private final RecentRows recent = new RecentRows();
  private final KeyTable marked = new KeyTable();
  private final RouteCounts counts = new RouteCounts();
  private long heldBytes;

  Router(Task task, Routes routes, long budget) {
    this.task = task;
    this.routes = routes;
    cells = new CellBuffers(routes.cells(), budget);
    left = task.side() == Side.LEFT;
    sideFlag = left ? 0 : BlockFormat.RIGHT;
    copiedFlag = task.hasCondition() ? BlockFormat.IN_SEVERAL_CELLS : 0;
    JoinType type = task.type();
    keepsUnmatched = left ? type.keepsUnmatchedLeft() : type.keepsUnmatchedRight();
    otherKeepsUnmatched = left ? type.keepsUnmatchedRight() : type.keepsUnmatchedLeft();
    hasNothingToShuffle =
        routes.broadcastsEveryKey() && !type.keepsUnmatchedRight() && !task.shufflesNullKeys();
  }

  void route(RowBlock block, Consumer<KV<Integer, RowBlock>> output) {
    if (hasNothingToShuffle) {
      return;
    }
    Consumer<KV<Integer, RowBlock>> counted = counting(output);
    for (BlockCursor row = new BlockCursor(block); row.next(); ) {
      if (row.is(BlockFormat.NULL_KEY)) {
        routeNullKey(row, counted);
        continue;
      }
      long keyHash = row.keyHash();
      Route route = routes.of(row, keyHash);
      if (route.strategy() == JoinStrategy.BROADCAST) {
        routeBroadcastKey(row, route, keyHash, counted);
      } else if (left && routes.rulesOut(keyHash)) {
        counts.filteredRow();
      } else if (task.includes(route.batch())) {
        routeToGrid(row, route, keyHash, counted);
      }
    }
    counts.report(task.side());
  }

  /** Emits the blocks that are not full. */
  void drain(Consumer<KV<Integer, RowBlock>> output) {
    cells.drain(counting(output));
    counts.report(task.side());
  }

  /** How much more memory the router holds than at the last call. */
  long grownBytes() {
    long before = heldBytes;
    heldBytes = cells.heldBytes() + RecentRows.BYTES + markedBytes();
    return heldBytes - before;
  }

  private Consumer<KV<Integer, RowBlock>> counting(Consumer<KV<Integer, RowBlock>> output) {
    return block -> {
      counts.shuffled(block.getValue().bytes().length);
      output.accept(block);
    };
  }

  private void routeNullKey(BlockCursor row, Consumer<KV<Integer, RowBlock>> output) {
    if (task.shufflesNullKeys() && keepsUnmatched) {
      long valueHash = row.valueHash();
      int cell = Bytes.bucket(valueHash, routes.plan().sharedCells());
      cells.addOrCount(cell, row, sideFlag | BlockFormat.NULL_KEY, valueHash, output);
      counts.nullKeyRow();
    }
  }

  /**
   * A broadcast key is joined without a shuffle. Its rows go to a cell only to find unmatched right
   * rows.
   */
  private void routeBroadcastKey(
      BlockCursor row, Route route, long keyHash, Consumer<KV<Integer, RowBlock>> output) {
    if (!task.type().keepsUnmatchedRight()) {
      return;
    }
    if (!left) {
      cells.add(routes.cell(route, keyHash, 0, 0), row, sideFlag | copiedFlag, output);
    } else if (!task.hasCondition()) {
      mark(row, route, keyHash, 1, output);
    }
  }

  private void routeToGrid(
      BlockCursor row, Route route, long keyHash, Consumer<KV<Integer, RowBlock>> output) {
    int rightSplits = task.needsRightRows() ? route.rightSplits() : 1;
    int splits = left ? route.leftSplits() : rightSplits;
    int copies = left ? rightSplits : route.leftSplits();
    if (!left && !task.needsRightRows()) {
      if (mark(row, route, keyHash, copies, output)) {
        counts.row(route.strategy(), copies);
      }
      return;
    }
    counts.row(route.strategy(), copies);
    if (route.strategy() == JoinStrategy.STANDARD) {
      cells.add(routes.cell(route, keyHash, 0, 0), row, sideFlag, output);
      return;
    }
    long valueHash = row.valueHash();
    int split = Bytes.bucket(row.is(BlockFormat.SALTED) ? row.salt() : valueHash, splits);
    boolean repeats = recent.repeats(valueHash);
    for (int copy = 0; copy < copies; copy++) {
      int flags = sideFlag | (copies > 1 ? copiedFlag : 0) | (copy > 0 ? BlockFormat.COPY : 0);
      int cell = cell(route, keyHash, split, copy);
      if (repeats) {
        cells.addOrCount(cell, row, flags, valueHash, output);
      } else {
        cells.add(cell, row, flags, output);
      }
    }
    if (otherKeepsUnmatched && splits > 1 && !task.hasCondition()) {
      mark(row, route, keyHash, copies, output);
    }
  }

  /**
   * Sends a marker for the key to the cells that hold the other side's first copies. Returns false
   * if this router has already sent it.
   */
  private boolean mark(
      BlockCursor row,
      Route route,
      long keyHash,
      int otherSplits,
      Consumer<KV<Integer, RowBlock>> output) {
    if (markedBytes() > MAX_MARKED_BYTES) {
      marked.clear();
    }
    int known = marked.size();
    if (marked.add(row.bytes(), row.keyOffset(), row.keyLength(), keyHash) < known) {
      return false;
    }
    for (int other = 0; other < otherSplits; other++) {
      cells.add(cell(route, keyHash, 0, other), row, sideFlag | BlockFormat.MARKER, output);
    }
    return true;
  }

  private int cell(Route route, long keyHash, int ownSplit, int otherSplit) {
    return left
        ? routes.cell(route, keyHash, ownSplit, otherSplit)
        : routes.cell(route, keyHash, otherSplit, ownSplit);
  }

  private long markedBytes() {
    return marked.keyBytes() + (long) marked.size() * MARKED_KEY_OVERHEAD;
  }
}
