package dev.unskew.transforms.sort;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.RowCursor;
import java.util.BitSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tests each point's pairs, many at a time, and writes the rows that the join's type asks for. */
public final class MatchedPoints {
  private final JoinType type;
  private final int pointColumns;
  private final int intervalColumns;
  private final @Nullable Function<Frame, BitSet> condition;
  private final SliceOutput output;
  private final ByteSink point = new ByteSink(64);

  /** Pairs that wait for the test. A point's last is followed by a row of that point and nulls. */
  private final FrameBuilder waiting = new FrameBuilder();

  private final BitSet pointEnds = new BitSet();
  private int waitingRows;
  private boolean hasPair;
  private boolean hasMatched;

  public MatchedPoints(
      JoinType type,
      int pointColumns,
      int intervalColumns,
      @Nullable Function<Frame, BitSet> condition,
      SliceOutput output) {
    this.type = type;
    this.pointColumns = pointColumns;
    this.intervalColumns = intervalColumns;
    this.condition = condition;
    this.output = output;
  }

  void startPoint(byte[] fields, int offset, int length) {
    point.clear();
    point.write(fields, offset, length);
    hasPair = false;
  }

  /** False once a further pair could not change the point's rows. */
  boolean wantsMore() {
    return !hasPair || condition != null || type.outputsRight();
  }

  void add(byte[] interval) {
    hasPair = true;
    waiting.fields().write(point.array(), 0, point.size());
    waiting.fields().write(interval);
    endRow();
  }

  void endPoint() {
    if (type == JoinType.INNER) {
      return;
    }
    waiting.fields().write(point.array(), 0, point.size());
    for (int column = 0; column < intervalColumns; column++) {
      Fields.writeNull(waiting.fields());
    }
    pointEnds.set(waitingRows);
    endRow();
  }

  /** Writes what waits. */
  public void flush() {
    Frame rows = waiting.build();
    BitSet passed = condition == null ? null : condition.apply(pairsOf(rows));
    RowCursor row = new RowCursor(pointColumns + intervalColumns).reset(rows);
    for (int number = 0, pair = 0; row.next(); number++) {
      boolean isWritten;
      if (pointEnds.get(number)) {
        isWritten = hasMatched == (type == JoinType.SEMI);
        hasMatched = false;
      } else {
        boolean matches = passed == null || passed.get(pair++);
        isWritten = matches && type.outputsRight();
        hasMatched |= matches;
      }
      if (isWritten) {
        int end = type.outputsRight() ? row.rowEnd() : row.fieldStart(pointColumns);
        output.fields().write(row.array(), row.rowStart(), end - row.rowStart());
        output.endRow();
      }
    }
    pointEnds.clear();
    waitingRows = 0;
  }

  private void endRow() {
    waitingRows++;
    waiting.endRow();
    if (waiting.isFull()) {
      flush();
    }
  }

  private Frame pairsOf(Frame rows) {
    int width = pointColumns + intervalColumns;
    int[] pairs = IntStream.range(0, rows.rowCount()).filter(row -> !pointEnds.get(row)).toArray();
    return new Frame(
        "",
        pairs.length,
        IntStream.range(0, width)
            .mapToObj(column -> rows.vector(column, width).pick(pairs))
            .toList());
  }
}
