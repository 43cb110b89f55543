package dev.unskew.transforms.engine.model;

import dev.unskew.transforms.JoinStrategy;
import java.io.Serializable;

/**
 * Where one key's rows go: a grid of {@code leftSplits} by {@code rightSplits} cells. A left row
 * goes to one line of the grid and a right row to one column, so each pair meets in one cell.
 *
 * @param firstCell the first of the grid's own cells, or {@link #SHARED}
 * @param batch counted from 1, or {@link #UNBATCHED}
 */
public record Route(
    JoinStrategy strategy, int leftSplits, int rightSplits, int firstCell, int batch)
    implements Serializable {
  /** The key has no cells of its own: its hash picks them among the shared ones. */
  public static final int SHARED = -1;

  public static final int UNBATCHED = 0;

  public static final Route STANDARD = shared(JoinStrategy.STANDARD, 1);
  public static final Route BROADCAST = shared(JoinStrategy.BROADCAST, 1);

  public static Route shared(JoinStrategy strategy, int leftSplits) {
    return new Route(strategy, leftSplits, 1, SHARED, UNBATCHED);
  }

  public int cells() {
    return leftSplits * rightSplits;
  }
}
