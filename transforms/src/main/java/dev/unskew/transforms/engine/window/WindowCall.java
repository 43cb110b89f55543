package dev.unskew.transforms.engine.window;

import java.io.Serializable;
import java.util.List;
import java.util.function.Function;

/**
 * A window function, with its frame and its arguments.
 *
 * @param <A> what an argument is. For {@link BlockWindow} it is the position of a value column.
 */
public record WindowCall<A>(WindowFunction function, WindowFrame frame, List<A> arguments)
    implements Serializable {
  /** Further than this, copies of a few rows cost less than each task's nearest values. */
  private static final int NEAR_ROWS = 8;

  public static <A> WindowCall<A> of(WindowFunction.Ranking ranking) {
    return new WindowCall<>(ranking, ranking.frame(), List.of());
  }

  /**
   * SQL's {@code lead}, or {@code lag} if {@code rows} is negative.
   *
   * @param arguments the value, and perhaps a default
   * @throws IllegalArgumentException if it skips nulls and goes too far
   */
  public static <A> WindowCall<A> shifted(long rows, boolean skipsNulls, List<A> arguments) {
    boolean hasDefault = arguments.size() > 1;
    if (rows == 0 || (!skipsNulls && (rows > NEAR_ROWS || rows < -NEAR_ROWS))) {
      return new WindowCall<>(
          new WindowFunction.Pick(1, false, false, hasDefault),
          new WindowFrame(Edge.before(rows), Edge.after(rows)),
          arguments);
    }
    return new WindowCall<>(
        new WindowFunction.Pick(nth(Math.abs(rows)), rows < 0, skipsNulls, hasDefault),
        rows < 0
            ? new WindowFrame(Edge.PARTITION_START, Edge.BEFORE_ROW)
            : new WindowFrame(Edge.AFTER_ROW, Edge.PARTITION_END),
        arguments);
  }

  /** SQL's {@code ntile}. Throws {@link IllegalArgumentException} unless there is a tile. */
  public static <A> WindowCall<A> tile(long tiles) {
    if (tiles < 1) {
      throw new IllegalArgumentException(
          "The number of tiles must be at least 1, but was " + tiles);
    }
    return new WindowCall<>(new WindowFunction.Tile(tiles), WindowFrame.WHOLE, List.of());
  }

  public static <A> WindowCall<A> near(Percentile percentile) {
    return new WindowCall<>(
        new WindowFunction.NearPercentile(percentile), WindowFrame.WHOLE, List.of());
  }

  /** Checks the position of a value to pick. */
  public static int nth(long position) {
    if (position < 1 || position > WindowFunction.Pick.MOST_NTH) {
      throw new IllegalArgumentException(
          "The position of a value must be between 1 and %d, but was %d"
              .formatted(WindowFunction.Pick.MOST_NTH, position));
    }
    return (int) position;
  }

  public <B> WindowCall<B> map(Function<A, B> convert) {
    return new WindowCall<>(function, frame, arguments.stream().map(convert).toList());
  }

  /** Whether its result needs no row after the current one. */
  public boolean endsByOwnRow() {
    return frame.end().kind() == Edge.Kind.ROW && frame.end().offset() <= 1;
  }

  /** The argument that holds an edge's key. */
  A keyOf(Edge edge) {
    return arguments.get((int) edge.offset());
  }

  /** Whether a slice needs copies of other slices' rows. */
  boolean needsCopies() {
    return function.needsEveryRow() || frame.start().isRemote() || frame.end().isRemote();
  }
}
