package dev.unskew.transforms.engine.folds;

import dev.unskew.transforms.engine.rows.ColumnType;
import java.io.Serializable;

/**
 * An aggregate function, and the type of the values that it takes. The values of {@code DISTINCT}
 * must already be {@link KeyBytes}.
 */
public record Measure(FoldKind function, ColumnType input) implements Serializable {
  public ColumnType resultType() {
    return function.resultType(input);
  }

  /** See {@link FoldKind#newFold}. */
  public Fold newFold(boolean holdsValues) {
    return function.newFold(input, holdsValues);
  }
}
