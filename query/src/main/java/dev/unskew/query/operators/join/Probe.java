package dev.unskew.query.operators.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.KeyList;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.LazyVector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Joins frames to a {@link LookUpTable}. One thread uses one instance. */
final class Probe {
  private static final int NULL_KEY = -2;
  private static final int OTHER_KEY = -3;

  private final JoinOperator join;
  private final JoinType type;
  private final LookUpTable right;
  private final long mostRightBytes;
  private final FrameKeys keys;
  private final KeyFilter.Matcher broadcast;
  private final @Nullable Function<Frame, BitSet> test;

  /** By a key's number, its first right row. */
  private int[] matches = {};

  /** Of the last frame's rows, those with a null key, and those whose key is not looked up here. */
  int nullKeys;

  int otherKeys;

  /** {@code mostRightBytes} limits the right side's bytes in one output frame. */
  Probe(JoinOperator join, LookUpTable right, KeyFilter broadcast, long mostRightBytes) {
    this.join = join;
    this.type = join.joinType();
    this.right = right;
    this.mostRightBytes = mostRightBytes;
    this.keys = new FrameKeys(join.left());
    this.broadcast = broadcast.newMatcher();
    JoinCondition condition = join.condition();
    this.test = condition == null ? null : condition.newTest();
  }

  void join(Frame frame, Consumer<Frame> output) {
    int[] firstMatches = match(frame);
    if (test != null) {
      joinWithCondition(frame, firstMatches, test, output);
      return;
    }
    Pairs pairs =
        new Pairs(
            frame,
            (leftRows, rightRows) ->
                output.accept(assemble(frame, leftRows, rightRows, type.outputsRight())));
    for (int row = 0; row < firstMatches.length; row++) {
      boolean matched = firstMatches[row] >= 0;
      if (matched ? type.keepsMatched() : type.keepsUnmatchedLeft()) {
        pairs.addChain(row, matched && type.outputsRight() ? firstMatches[row] : right.noRow());
      }
    }
    pairs.flush();
  }

  /** Gives the pairs that pass, and then the left rows that come out alone. */
  private void joinWithCondition(
      Frame frame, int[] firstMatches, Function<Frame, BitSet> passing, Consumer<Frame> output) {
    BitSet matched = new BitSet(firstMatches.length);
    Pairs candidates =
        new Pairs(
            frame,
            (leftRows, rightRows) -> {
              int[] passed =
                  passing.apply(assemble(frame, leftRows, rightRows, true)).stream().toArray();
              IntStream.of(passed).forEach(pair -> matched.set(leftRows[pair]));
              if (type.outputsRight() && passed.length > 0) {
                output.accept(
                    assemble(
                        frame,
                        IntStream.of(passed).map(pair -> leftRows[pair]).toArray(),
                        IntStream.of(passed).map(pair -> rightRows[pair]).toArray(),
                        true));
              }
            });
    for (int row = 0; row < firstMatches.length; row++) {
      if (firstMatches[row] >= 0) {
        candidates.addChain(row, firstMatches[row]);
      }
    }
    candidates.flush();
    Pairs alone =
        new Pairs(
            frame,
            (leftRows, rightRows) ->
                output.accept(assemble(frame, leftRows, rightRows, type.outputsRight())));
    for (int row = 0; row < firstMatches.length; row++) {
      if (matched.get(row) ? type == JoinType.SEMI : type.keepsUnmatchedLeft()) {
        alone.addChain(row, right.noRow());
      }
    }
    alone.flush();
  }

  /** For each left row, its first match in the right table; negative if it has none. */
  private int[] match(Frame frame) {
    if (keys.isFull()) {
      keys.clear();
    }
    int known = keys.size();
    int[] rows = keys.number(frame);
    if (matches.length < keys.size()) {
      matches = Arrays.copyOf(matches, 2 * keys.size());
    }
    KeyList wanted = new KeyList();
    for (int number = known; number < keys.size(); number++) {
      ByteSink key = keys.encode(number);
      if (key == null) {
        matches[number] = NULL_KEY;
      } else if (!broadcast.matches(key.array(), 0, key.size())) {
        matches[number] = OTHER_KEY;
      } else {
        matches[number] = wanted.size();
        wanted.bytes().write(key.array(), 0, key.size());
        wanted.endKey();
      }
    }
    int[] found = right.firstRows(wanted);
    for (int number = known; number < keys.size(); number++) {
      matches[number] = matches[number] < 0 ? matches[number] : found[matches[number]];
    }
    nullKeys = 0;
    otherKeys = 0;
    for (int row = 0; row < rows.length; row++) {
      rows[row] = matches[rows[row]];
      nullKeys += rows[row] == NULL_KEY ? 1 : 0;
      otherKeys += rows[row] == OTHER_KEY ? 1 : 0;
    }
    return rows;
  }

  private Frame assemble(Frame frame, int[] leftRows, int[] rightRows, boolean withRight) {
    int inOrder = 0;
    while (inOrder < leftRows.length && leftRows[inOrder] == inOrder) {
      inOrder++;
    }
    boolean isWhole = inOrder == frame.rowCount() && inOrder == leftRows.length;
    List<LazyVector> columns = new ArrayList<>();
    for (LazyVector column : join.left().carriedColumns(frame)) {
      columns.add(isWhole ? column : column.vector().pick(leftRows));
    }
    if (withRight) {
      columns.addAll(right.pick(rightRows));
    }
    return new Frame("", leftRows.length, columns);
  }

  /**
   * Gathers pairs of a left and a right row, and hands them on in batches of at most a frame's
   * rows.
   */
  private final class Pairs {
    private final int[] leftRows;
    private final int[] rightRows;
    private final BiConsumer<int[], int[]> batches;
    private int count;
    private long bytes;

    Pairs(Frame frame, BiConsumer<int[], int[]> batches) {
      this.leftRows = new int[frame.rowCount()];
      this.rightRows = new int[frame.rowCount()];
      this.batches = batches;
    }

    void addChain(int leftRow, int firstRightRow) {
      for (int match = firstRightRow; match != LookUpTable.END; match = right.nextRow(match)) {
        if (count == leftRows.length || bytes > mostRightBytes) {
          flush();
        }
        leftRows[count] = leftRow;
        rightRows[count++] = match;
        bytes += right.size(match);
      }
    }

    void flush() {
      if (count > 0) {
        batches.accept(Arrays.copyOf(leftRows, count), Arrays.copyOf(rightRows, count));
      }
      count = 0;
      bytes = 0;
    }
  }
}
