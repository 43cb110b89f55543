package dev.unskew.query.expr;

import dev.unskew.transforms.engine.rows.ColumnType;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * A typed expression over the columns of a row. As in SQL, a condition is true, false or null.
 * {@code toString} gives tidy SQL, which batch folders and checkpoints store.
 */
public sealed interface Expr extends Serializable permits Symbol, Literal, Call {
  ColumnType type();

  /** The columns that it reads, in order of appearance. */
  Set<Symbol> symbols();

  /** The same expression over other columns. */
  Expr replacing(Function<Symbol, ? extends Expr> replacement);

  /** The conditions that must all be true for this one to be. */
  default List<Expr> conjuncts() {
    return List.of(this);
  }

  /** Text that is the same only for two expressions that compute the same from the same columns. */
  String identity();

  /** Whether this condition cannot be true of a row in which all of its columns are null. */
  default boolean rejectsNulls() {
    return rejectsNullsIn(symbols());
  }

  /** Whether this condition cannot be true of a row in which these columns are null. */
  boolean rejectsNullsIn(Set<Symbol> columns);
}
