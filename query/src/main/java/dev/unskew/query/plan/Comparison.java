package dev.unskew.query.plan;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A condition of a join that compares a value of the left side with one of the right. */
public record Comparison(Expr left, SqlFunction sign, Expr right) {
  /** Null unless the condition compares a value of some columns with a value of none of them. */
  public static @Nullable Comparison of(Expr condition, Set<Symbol> leftColumns) {
    if (!(condition instanceof Call call)
        || !(call.function() instanceof SqlFunction sign)
        || (!sign.isSign() && sign != SqlFunction.SAME)) {
      return null;
    }
    for (int side = 0; side < 2; side++) {
      Expr left = call.arguments().get(side);
      Expr right = call.arguments().get(1 - side);
      if (!left.symbols().isEmpty()
          && !right.symbols().isEmpty()
          && leftColumns.containsAll(left.symbols())
          && Collections.disjoint(leftColumns, right.symbols())) {
        return new Comparison(left, side == 0 ? sign : sign.mirrored(), right);
      }
    }
    return null;
  }

  public boolean isEquality() {
    return sign == SqlFunction.EQUAL || matchesNulls();
  }

  public boolean matchesNulls() {
    return sign == SqlFunction.SAME;
  }

  /** Whether the right value is a lower bound of the left. */
  public boolean isLowerBound() {
    return sign == SqlFunction.GREATER || sign == SqlFunction.AT_LEAST;
  }

  public boolean isUpperBound() {
    return sign == SqlFunction.LESS || sign == SqlFunction.AT_MOST;
  }

  boolean holdsOfEquals() {
    return sign.holds(0);
  }

  @Override
  public String toString() {
    return sign.format(List.of(left, right));
  }
}
