package dev.unskew.query.expr;

import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.Vector;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Computes an expression over a frame, a vector at a time. One thread uses one instance. */
@FunctionalInterface
public interface Evaluator {
  /** Returns the values of the rows with these numbers, or of all rows if that is null. */
  Values evaluate(Frame frame, int @Nullable [] rows);

  /**
   * For a caller that asks only whether a condition is true. In {@code a AND b}, a bad value in
   * {@code a} is then no fault where {@code b} is null, since the result cannot be true.
   */
  static Evaluator ofCondition(Expr condition, List<Symbol> columns) {
    return condition instanceof Call call && call.isJunction()
        ? new JunctionEvaluator(call, columns, true)
        : of(condition, columns);
  }

  /** For frames that have these columns. */
  static Evaluator of(Expr expr, List<Symbol> columns) {
    if (expr instanceof Call call) {
      if (call.function() == SqlFunction.RETYPE) {
        return of(call.arguments().get(0), columns);
      }
      if (call.function() == SqlFunction.CASE || call.function() == SqlFunction.COALESCE) {
        return new ChoiceEvaluator(call, columns);
      }
      return call.isJunction()
          ? new JunctionEvaluator(call, columns, false)
          : new CallEvaluator(call, columns);
    }
    if (expr instanceof Literal literal) {
      return (frame, rows) ->
          new Values(
              Vector.repeating(literal.encoded(), rows == null ? frame.rowCount() : rows.length),
              null);
    }
    int column = columns.indexOf(expr);
    return (frame, rows) -> {
      Vector all = frame.vector(column, columns.size());
      return new Values(rows == null ? all : all.pick(rows), null);
    };
  }
}
