package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.plan.Constants;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlNode;
import org.jspecify.annotations.Nullable;

/** One SELECT while it is bound: its rows so far, what its names mean, and the query around it. */
final class Level {
  final Binding binding;
  final @Nullable Level outer;

  /** The queries that WITH has named, the innermost first. */
  final List<NamedQuery> namedQueries;

  Subplan rows = Subplan.of(Constants.oneRow());
  Scope scope = Scope.EMPTY;

  /** By its call, the result of each window function, once the rows have it. */
  final IdentityHashMap<SqlNode, Expr> windows = new IdentityHashMap<>();

  /** Sees each column that a subquery names, and gives what the subquery should use for it. */
  UnaryOperator<Expr> lends = UnaryOperator.identity();

  Level(Binding binding, @Nullable Level outer, List<NamedQuery> namedQueries) {
    this.binding = binding;
    this.outer = outer;
    this.namedQueries = namedQueries;
  }

  /** A new level inside this one. */
  Level inner() {
    return new Level(binding, this, namedQueries);
  }

  /** A new level beside this one. */
  Level sibling() {
    return new Level(binding, outer, namedQueries);
  }

  Level sibling(Subplan newRows, Scope newScope) {
    Level level = sibling();
    level.rows = newRows;
    level.scope = newScope;
    return level;
  }

  /** A column of an enclosing query, or null. */
  @Nullable Expr resolveOutside(List<String> parts) {
    for (Level level = outer; level != null; level = level.outer) {
      Expr value = level.scope.resolve(parts);
      if (value != null) {
        return level.lends.apply(value);
      }
    }
    return null;
  }

  /** This level and those around it. */
  Stream<Level> outwards() {
    return Stream.iterate(this, Objects::nonNull, level -> level.outer);
  }

  Correlation correlation() {
    return new Correlation(binding, outer == null ? List.of() : outer.outwards().toList());
  }
}
