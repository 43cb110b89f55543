package dev.unskew.transforms.engine.folds;

import dev.unskew.transforms.engine.rows.ColumnType;
import java.io.Serializable;

/** An aggregate function that a {@link Fold} computes. */
public interface FoldKind extends Serializable {
  ColumnType resultType(ColumnType input);

  /**
   * Makes the function's state.
   *
   * @param holdsValues whether a distinct count keeps a set of values. If not, a shuffle must have
   *     removed the repeats, and the values are only counted.
   */
  Fold newFold(ColumnType input, boolean holdsValues);

  /** Whether the result is a count, which is zero and not null for a group with no values. */
  default boolean counts() {
    return false;
  }
}
