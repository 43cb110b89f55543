package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.io.Serializable;
import java.util.List;

/** What a window computes for each row. */
public sealed interface WindowFunction extends Serializable {
  /** {@code value} is the type of the first argument, if there is one. */
  ColumnType resultType(ColumnType value);

  /** Whether it needs each row of its frame, since no small summary can stand for many. */
  default boolean needsEveryRow() {
    return false;
  }

  /** Whether its result depends only on which rows the frame has, and not on their order. */
  default boolean isAggregate() {
    return this instanceof Total || needsEveryRow();
  }

  /** The functions of a row's position alone. */
  enum Ranking implements WindowFunction {
    ROW_NUMBER,
    RANK,
    DENSE_RANK,
    PERCENT_RANK,
    CUME_DIST;

    @Override
    public ColumnType resultType(ColumnType value) {
      return isShare() ? ColumnType.FLOAT64 : ColumnType.INT64;
    }

    /** The rows that it counts. */
    public WindowFrame frame() {
      return isShare() ? WindowFrame.WHOLE : new WindowFrame(Edge.PARTITION_START, Edge.BEFORE_ROW);
    }

    private boolean isShare() {
      return this == PERCENT_RANK || this == CUME_DIST;
    }
  }

  /** SQL's {@code ntile}. Its frame is the whole partition. */
  record Tile(long tiles) implements WindowFunction {
    @Override
    public ColumnType resultType(ColumnType value) {
      return ColumnType.INT64;
    }
  }

  /**
   * For the one or two rows between which a percentile lies, how far after the row it lies, in
   * rows. Null for all other rows. Its frame is the whole partition.
   */
  record NearPercentile(Percentile percentile) implements WindowFunction {
    @Override
    public ColumnType resultType(ColumnType value) {
      return ColumnType.FLOAT64;
    }
  }

  /** An aggregate of the first argument. */
  record Total(Measure measure) implements WindowFunction {
    @Override
    public ColumnType resultType(ColumnType value) {
      return measure.resultType();
    }
  }

  /**
   * The first argument, from the frame's nth row. If the frame has too few, it gives null, or the
   * second argument if {@code hasDefault}.
   *
   * @param nth from 1 to {@link #MOST_NTH}
   * @param skipsNulls whether only rows with a value count
   */
  record Pick(int nth, boolean fromEnd, boolean skipsNulls, boolean hasDefault)
      implements WindowFunction {
    /** Each task sends this many values to each slice. */
    public static final int MOST_NTH = 10_000;

    @Override
    public ColumnType resultType(ColumnType value) {
      return value;
    }
  }

  /** An aggregate of the first argument, from one row for each {@link KeyBytes} in the second. */
  record DistinctTotal(Measure measure) implements WindowFunction {
    @Override
    public ColumnType resultType(ColumnType value) {
      return measure.resultType();
    }

    @Override
    public boolean needsEveryRow() {
      return true;
    }
  }

  /**
   * A struct of the two values of the first argument between which a percentile of the frame lies,
   * and how far it is from the first to the second. The second argument is binary that orders them.
   */
  record AroundPercentile(Percentile percentile) implements WindowFunction {
    @Override
    public ColumnType resultType(ColumnType value) {
      return typeFor(value);
    }

    static ColumnType typeFor(ColumnType value) {
      return ColumnType.struct(
          List.of(
              new Column("below", value),
              new Column("above", value),
              new Column("share", ColumnType.FLOAT64)));
    }

    @Override
    public boolean needsEveryRow() {
      return true;
    }
  }
}
