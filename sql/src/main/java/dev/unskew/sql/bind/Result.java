package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.functions.Keys;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;

/**
 * A query that has been bound.
 *
 * @param columns over the rows' columns, and perhaps those of enclosing queries
 * @param order the order that it asks for; empty for none
 * @param isOneRow whether it surely gives exactly one row
 */
record Result(Subplan rows, List<Named> columns, List<Keys.Order> order, boolean isOneRow) {
  List<Expr> values() {
    return columns.stream().map(Named::value).toList();
  }

  /** The columns' values, and then the order's. */
  List<Expr> expressions() {
    return Stream.concat(values().stream(), order.stream().map(Keys.Order::value)).toList();
  }

  /** The same result from other rows, given a replacement for each of its {@link #expressions}. */
  Result over(Subplan newRows, List<? extends Expr> replacements) {
    Iterator<? extends Expr> next = replacements.iterator();
    return new Result(
        newRows,
        columns.stream().map(column -> new Named(column.name(), next.next())).toList(),
        order.stream().map(key -> key.of(next.next())).toList(),
        isOneRow);
  }
}
