package dev.unskew.pipelines.table.row;

import java.io.Serializable;
import java.util.function.IntFunction;

/** Tells from the ranges of their columns that some rows need not be read. */
@FunctionalInterface
public interface RangeTest extends Serializable {
  /** False only if no row within these ranges is wanted. Columns go by their index. */
  boolean mayMatch(IntFunction<ValueRange> columns);
}
