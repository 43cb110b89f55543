package dev.unskew.sql.bind;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a part of a query, which may be inside a subquery. No node ever reads a column of an
 * enclosing query. Instead, a condition on such a column waits until the subquery is joined to that
 * query.
 *
 * @param waiting for one row of the enclosing queries, the node's rows are those that pass these
 *     conditions
 * @param padded whether a row of nulls stands in if no row passes them, as for {@code count(*)}
 *     with no GROUP BY
 */
record Subplan(Node node, List<Expr> waiting, boolean padded) {
  static Subplan of(Node node) {
    return new Subplan(node, List.of(), false);
  }

  Subplan withNode(Node other) {
    return new Subplan(other, waiting, padded);
  }

  /** The columns of enclosing queries that some expressions read. */
  Set<Symbol> outerColumnsOf(Collection<? extends Expr> expressions) {
    Set<Symbol> outer = new LinkedHashSet<>();
    expressions.forEach(expression -> outer.addAll(expression.symbols()));
    node.columns().forEach(outer::remove);
    return outer;
  }

  /** A waiting condition as (own value, outer value), if it says that the two are equal. */
  @Nullable List<Expr> equated(Expr condition) {
    if (condition instanceof Call call
        && (call.function() == SqlFunction.EQUAL || call.function() == SqlFunction.SAME)) {
      for (int own = 0; own < 2; own++) {
        Expr outer = call.arguments().get(1 - own);
        if (outerColumnsOf(List.of(call.arguments().get(own))).isEmpty() && readsOnlyOuter(outer)) {
          return List.of(call.arguments().get(own), outer);
        }
      }
    }
    return null;
  }

  /** The node's own values that waiting conditions equate with outer ones. */
  List<Expr> equatedValues() {
    return waiting.stream()
        .map(this::equated)
        .filter(Objects::nonNull)
        .map(pair -> pair.get(0))
        .toList();
  }

  boolean readsOnlyOuter(Expr expression) {
    return outerColumnsOf(List.of(expression)).size() == expression.symbols().size();
  }

  /**
   * Adds the values that are not yet columns, and returns each value's column through {@code
   * columns}.
   */
  Subplan computing(List<Named> values, List<Symbol> columns) {
    List<Expr> expressions = new ArrayList<>(node.columns());
    List<Symbol> all = new ArrayList<>(node.columns());
    int passed = all.size();
    for (Named value : values) {
      Symbol column =
          value.value() instanceof Symbol same && !columns.contains(same)
              ? same
              : Symbol.of(value.name(), value.value().type());
      if (!column.equals(value.value())) {
        expressions.add(value.value());
        all.add(column);
      }
      columns.add(column);
    }
    return all.size() == passed ? this : withNode(new Project(node, expressions, all, true, true));
  }
}
