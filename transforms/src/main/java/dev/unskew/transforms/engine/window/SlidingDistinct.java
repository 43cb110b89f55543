package dev.unskew.transforms.engine.window;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.model.Key;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/**
 * A fold of a sliding frame's distinct values. Each has a leaf of a tree, whose other nodes total
 * their two children. So a value comes or goes in logarithmic time. All of them are on the heap.
 */
final class SlidingDistinct extends SlidingResult {
  private static final int ROOT = 1;

  /** A value's leaf, and how many of the frame's rows have it. */
  private static final class Slot {
    final int leaf;
    long rows;

    Slot(int leaf) {
      this.leaf = leaf;
    }
  }

  private final int keyColumn;
  private final Fold fold;
  private final SortedRows.Cursor entering;
  private final SortedRows.Cursor leaving;
  private final Deque<Integer> freeLeaves = new ArrayDeque<>();
  private Map<Key, Slot> slots = new HashMap<>();

  /** Leaf n is node {@code leaves + n}, and node n has the children 2n and 2n + 1. */
  private int leaves = 1;

  SlidingDistinct(WindowCall<Integer> call, Measure measure, Place place) {
    super(call, place);
    keyColumn = call.arguments().get(1);
    fold = measure.newFold(false);
    fold.grow(2 * leaves);
    entering = place.rows.new Cursor();
    leaving = place.rows.new Cursor();
  }

  @Override
  void restart() {
    slots = new HashMap<>();
    freeLeaves.clear();
    leaves = 1;
    fold.reset(ROOT);
  }

  @Override
  void enter(long entry) {
    if (entering.value(entry, column).isNull()) {
      return;
    }
    Key key = new Key(entering.value(entry, keyColumn).encoded());
    Slot slot = slots.get(key);
    if (slot == null) {
      slot = new Slot(freeLeaves.isEmpty() ? slots.size() : freeLeaves.pop());
      slots.put(key, slot);
      requireRoomFor(slots.size(), "A DISTINCT aggregate");
      if (slot.leaf == leaves) {
        doubleLeaves();
      }
      fold.add(leaves + slot.leaf, entering.value(entry, column));
      totalAbove(leaves + slot.leaf);
    }
    slot.rows++;
  }

  @Override
  void leave(long entry) {
    if (leaving.value(entry, column).isNull()) {
      return;
    }
    Key key = new Key(leaving.value(entry, keyColumn).encoded());
    Slot slot = requireNonNull(slots.get(key));
    if (--slot.rows == 0) {
      slots.remove(key);
      freeLeaves.push(slot.leaf);
      fold.reset(leaves + slot.leaf);
      totalAbove(leaves + slot.leaf);
    }
  }

  @Override
  void writeResult(ByteSink out) {
    fold.finish(ROOT, out);
  }

  private void doubleLeaves() {
    fold.grow(4 * leaves);
    for (int leaf = 0; leaf < 2 * leaves; leaf++) {
      fold.reset(2 * leaves + leaf);
      if (leaf < leaves) {
        fold.merge(2 * leaves + leaf, leaves + leaf);
      }
    }
    leaves *= 2;
    for (int node = leaves - 1; node >= ROOT; node--) {
      total(node);
    }
  }

  private void totalAbove(int changed) {
    for (int node = changed / 2; node >= ROOT; node /= 2) {
      total(node);
    }
  }

  private void total(int node) {
    fold.reset(node);
    fold.merge(node, 2 * node);
    fold.merge(node, 2 * node + 1);
  }
}
