package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.Comparison;
import dev.unskew.query.plan.SortedJoin;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.JoinType;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Builds an as-of join from its conditions, whether they came from MATCH_CONDITION, ON or USING.
 */
final class AsOfJoin {
  private AsOfJoin() {}

  static Subplan of(JoinType type, Subplan left, Subplan right, List<Expr> conditions) {
    if (type != JoinType.INNER && type != JoinType.LEFT) {
      throw new BadInputException("An as-of join is inner or left.");
    }
    if (!left.waiting().isEmpty()
        || !right.waiting().isEmpty()
        || !right.node().columns().containsAll(left.outerColumnsOf(conditions))) {
      throw new BadInputException(
          "An as-of join that reads an enclosing query's columns is not supported.");
    }
    List<Comparison> keys = new ArrayList<>();
    List<Comparison> matches = new ArrayList<>();
    for (Expr condition : Logic.conjuncts(conditions)) {
      Comparison comparison = Comparison.of(condition, Set.copyOf(left.node().columns()));
      if (comparison == null || comparison.sign() == SqlFunction.NOT_EQUAL) {
        throw new BadInputException(
            "An as-of join cannot take %s. Each condition must compare the two sides; filter a side in a subquery."
                .formatted(FieldText.shorten(condition.toString())));
      }
      (comparison.isEquality() ? keys : matches).add(comparison);
    }
    if (matches.size() != 1) {
      throw new BadInputException(
          "An as-of join needs exactly one comparison by >=, >, <= or <, and any equalities.");
    }
    return Subplan.of(SortedJoin.asOf(type, left.node(), right.node(), keys, matches.get(0)));
  }
}
