package dev.unskew.query.rules;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Scalar;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Window;
import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.window.BlockWindow;
import dev.unskew.transforms.engine.window.WindowFunction;
import java.util.List;
import java.util.Set;

/**
 * Tells a window that only the first rows of each partition are wanted, so that it sorts few
 * others.
 *
 * <pre>
 * Filter n &lt;= 3                       Filter n &lt;= 3
 *   Window: row_number() as n    =&gt;     Top 3: row_number() as n
 * </pre>
 */
final class FindTopRows {
  private FindTopRows() {}

  static Node apply(Node plan) {
    Set<Node> shared = Nodes.shared(plan);
    return Nodes.rewrite(
        plan,
        (original, node) ->
            node instanceof Filter filter
                    && filter.input() instanceof Window window
                    && !shared.contains(original.inputs().get(0))
                    && window.results().stream().allMatch(result -> result.call().endsByOwnRow())
                ? filter.withInputs(List.of(withTop(window, filter.condition())))
                : node);
  }

  private static Window withTop(Window window, Expr condition) {
    for (Window.Computed result : window.results()) {
      long most =
          condition.conjuncts().stream()
              .mapToLong(part -> upperBound(result.column(), part))
              .min()
              .orElse(Long.MAX_VALUE);
      if (most <= BlockWindow.MOST_TOP_ROWS
          && result.call().function() instanceof WindowFunction.Ranking ranking) {
        return window.withTop(new Top(Math.max(0, most), Top.Counting.valueOf(ranking.name())));
      }
    }
    return window;
  }

  /** The greatest number in a column that can pass a condition, as far as can be seen. */
  private static long upperBound(Symbol column, Expr condition) {
    if (!(condition instanceof Call call)
        || !Set.<Scalar>of(SqlFunction.EQUAL, SqlFunction.LESS, SqlFunction.AT_MOST, SqlFunction.IN)
            .contains(call.function())
        || !call.arguments().get(0).equals(column)) {
      return Long.MAX_VALUE;
    }
    long most = 0;
    for (Expr limit : call.arguments().subList(1, call.arguments().size())) {
      if (!(limit instanceof Literal number)
          || number.type().kind() != ColumnType.Kind.INTEGER
          || number.field().isNull()) {
        return Long.MAX_VALUE;
      }
      most = Math.max(most, number.field().asLong());
    }
    return call.function() == SqlFunction.LESS ? most - 1 : most;
  }
}
