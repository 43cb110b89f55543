package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.bytes.PairTest;
import dev.unskew.transforms.engine.bytes.TileCursor;
import dev.unskew.transforms.engine.model.Side;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;

/**
 * Matches the rows of equal keys pair by pair, for a join with a condition. Each row has its own
 * bit.
 *
 * <p>A row that was copied to several cells may match in any of them, so no one cell can call it
 * unmatched. Each cell writes what it knows, and {@link Verdicts} settles those rows.
 */
final class ConditionMatcher implements RowMatcher {
  /** Enough pairs for a test to work a vector at a time. */
  private static final int BATCH = 1024;

  /** Bounds a batch of wide rows, which a test may copy. */
  private static final int BATCH_BYTES = 1 << 20;

  /** A batch pairs this many rows of each side, so a test that decodes rows has few to decode. */
  private static final int BATCH_SIDE = 32;

  private final MatchWriter writer;
  private final PairTest.Tester tester;

  ConditionMatcher(MatchWriter writer, PairTest.Tester tester) {
    this.writer = writer;
    this.tester = tester;
  }

  @Override
  public void match(RowGroups left, RowGroups right, JoinType type, BitSet matchedLeft) {
    new Search(left, right, Side.LEFT, matchedLeft, type.outputsRight()).run();
  }

  @Override
  public void markRight(RowGroups left, RowGroups right, BitSet matchedRight) {
    new Search(left, right, Side.RIGHT, matchedRight, false).run();
  }

  @Override
  public void writeLeftAlone(RowGroups left, BitSet matchedLeft, JoinType type) {
    if (type.keepsUnmatchedLeft() || type == JoinType.SEMI) {
      writeAlone(Side.LEFT, left, matchedLeft, type == JoinType.SEMI);
    }
  }

  @Override
  public void writeUnmatchedRight(RowGroups right, BitSet matchedRight) {
    writeAlone(Side.RIGHT, right, matchedRight, false);
  }

  @Override
  public void writeNullKeys(Side side, RowGroups rows) {
    writer.writeNullKeys(side, rows);
  }

  /** Says which broadcast rows these left rows match. A cell holds the originals of those rows. */
  void reportMatchedRight(RowGroups left, RowGroups broadcast) {
    BitSet matched = new BitSet();
    markRight(left, broadcast, matched);
    for (int group : broadcast.findAll(left)) {
      if (group != KeyTable.ABSENT) {
        int[] rows = rowsOf(broadcast, group, matched::get);
        writer.writeAlone(Side.RIGHT, broadcast, group, rows, TileCursor.MATCHED);
      }
    }
  }

  private void writeAlone(Side side, RowGroups rows, BitSet matched, boolean wantsMatched) {
    IntPredicate unmatched = row -> !matched.get(row);
    for (int group = 0; group < rows.keys().size(); group++) {
      if (rows.holdsCopies(group)) {
        writer.writeAlone(side, rows, group, rowsOf(rows, group, matched::get), TileCursor.MATCHED);
        continue;
      }
      if (rows.isInSeveralCells(group)) {
        writer.writeAlone(side, rows, group, rowsOf(rows, group, unmatched), TileCursor.UNDECIDED);
      }
      if (wantsMatched || !rows.isInSeveralCells(group)) {
        int[] output = rowsOf(rows, group, wantsMatched ? matched::get : unmatched);
        writer.writeAlone(side, rows, group, output, TileCursor.KEYED);
      }
    }
  }

  private static int[] rowsOf(RowGroups rows, int group, IntPredicate wanted) {
    int[] found = new int[1];
    int count = 0;
    for (int row = rows.firstRow(group); row != RowGroups.END; row = rows.nextRow(row)) {
      if (wanted.test(row)) {
        found = count < found.length ? found : Arrays.copyOf(found, 2 * count);
        found[count++] = row;
      }
    }
    return count == found.length ? found : Arrays.copyOf(found, count);
  }

  /** One pass over the pairs of two sides, which sets the bits of one side's matched rows. */
  private final class Search {
    private final RowGroups left;
    private final RowGroups right;
    private final boolean marksLeft;
    private final BitSet matched;
    private final boolean writesPairs;
    private final int[] leftRows = new int[BATCH];
    private final int[] rightRows = new int[BATCH];
    private final int[] groups = new int[BATCH];
    private int pairs;
    private long bytes;

    Search(RowGroups left, RowGroups right, Side marked, BitSet matched, boolean writesPairs) {
      this.left = left;
      this.right = right;
      this.marksLeft = marked == Side.LEFT;
      this.matched = matched;
      this.writesPairs = writesPairs;
    }

    void run() {
      int[] rightGroups = right.findAll(left);
      for (int group = 0; group < rightGroups.length; group++) {
        if (rightGroups[group] != KeyTable.ABSENT) {
          pairUp(group, rightGroups[group]);
        }
      }
      test();
    }

    private void pairUp(int leftGroup, int rightGroup) {
      int[] own = rowsOf(marksLeft ? left : right, marksLeft ? leftGroup : rightGroup, row -> true);
      if (!writesPairs || own.length <= BATCH_SIDE) {
        pairUp(own, leftGroup, rightGroup);
        return;
      }
      for (int from = 0; from < own.length; from += BATCH_SIDE) {
        pairUp(
            Arrays.copyOfRange(own, from, Math.min(own.length, from + BATCH_SIDE)),
            leftGroup,
            rightGroup);
      }
    }

    /** Unless the pairs are written, a row is tested only until it has one match. */
    private void pairUp(int[] open, int leftGroup, int rightGroup) {
      int count = open.length;
      RowGroups others = marksLeft ? right : left;
      for (int other = others.firstRow(marksLeft ? rightGroup : leftGroup);
          other != RowGroups.END && count > 0;
          other = others.nextRow(other)) {
        int stillOpen = 0;
        for (int index = 0; index < count; index++) {
          int own = open[index];
          if (writesPairs || !matched.get(own)) {
            open[stillOpen++] = own;
            add(leftGroup, marksLeft ? own : other, marksLeft ? other : own);
          }
        }
        count = stillOpen;
      }
    }

    private void add(int leftGroup, int leftRow, int rightRow) {
      groups[pairs] = leftGroup;
      leftRows[pairs] = leftRow;
      rightRows[pairs++] = rightRow;
      bytes += left.length(leftRow) + right.length(rightRow);
      if (pairs == BATCH || bytes > BATCH_BYTES) {
        test();
      }
    }

    private void test() {
      int[] passed =
          pairs == 0
              ? new int[0]
              : tester.test(left, leftRows, right, rightRows, pairs).stream().toArray();
      for (int pair : passed) {
        matched.set(marksLeft ? leftRows[pair] : rightRows[pair]);
      }
      // Neighbouring pairs with the same right row share a tile.
      for (int from = 0; writesPairs && from < passed.length; ) {
        int rightRow = rightRows[passed[from]];
        int to = from + 1;
        while (to < passed.length && rightRows[passed[to]] == rightRow) {
          to++;
        }
        int[] lefts = Arrays.copyOfRange(passed, from, to);
        Arrays.setAll(lefts, index -> leftRows[lefts[index]]);
        writer.writePairs(left, groups[passed[from]], lefts, right, rightRow);
        from = to;
      }
      pairs = 0;
      bytes = 0;
    }
  }
}
