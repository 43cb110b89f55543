package dev.unskew.query.rules;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.ThetaJoin;
import dev.unskew.transforms.JoinType;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Where each filter above a {@link ThetaJoin}, and each of its own conditions, can be tested first.
 *
 * @param type the join's type, which is no longer outer on a side whose made-up nulls a filter
 *     would drop
 * @param first the input that is now on the left
 */
record ConditionPlaces(
    JoinType type,
    Node first,
    Node second,
    List<Expr> onFirst,
    List<Expr> onSecond,
    List<Expr> inJoin,
    List<Expr> above) {
  static ConditionPlaces of(ThetaJoin join, List<Expr> filters) {
    JoinType type = join.type();
    boolean padsRight =
        type.outputsRight() && type.keepsUnmatchedLeft() && keepNulls(filters, join.right());
    boolean padsLeft = type.keepsUnmatchedRight() && keepNulls(filters, join.left());
    if (type.outputsRight()) {
      type =
          padsLeft && padsRight
              ? JoinType.FULL
              : padsLeft || padsRight ? JoinType.LEFT : JoinType.INNER;
    }
    boolean swaps = padsLeft && !padsRight;
    ConditionPlaces places =
        new ConditionPlaces(
            type,
            swaps ? join.right() : join.left(),
            swaps ? join.left() : join.right(),
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>());
    places.place(Conditions.factored(filters), Conditions.factored(join.conditions()));
    return places;
  }

  private void place(List<Expr> filters, List<Expr> own) {
    Set<Symbol> left = Set.copyOf(first.columns());
    Set<Symbol> right = Set.copyOf(second.columns());
    List<Expr> matching = new ArrayList<>(own);
    for (Expr filter : filters) {
      boolean isOfLeft = type != JoinType.FULL && left.containsAll(filter.symbols());
      (type == JoinType.INNER ? matching : isOfLeft ? onFirst : above).add(filter);
    }
    for (Expr condition : matching) {
      if (!type.keepsUnmatchedLeft() && left.containsAll(condition.symbols())) {
        onFirst.add(condition);
      } else {
        (type != JoinType.FULL && right.containsAll(condition.symbols()) ? onSecond : inJoin)
            .add(condition);
      }
    }
    List<Expr> known = Stream.of(onFirst, onSecond, inJoin).flatMap(List::stream).toList();
    if (!type.keepsUnmatchedLeft()) {
      onFirst.addAll(Conditions.implied(known, left));
    }
    if (type != JoinType.FULL) {
      onSecond.addAll(Conditions.implied(known, right));
    }
  }

  private static boolean keepNulls(List<Expr> filters, Node side) {
    Set<Symbol> columns = Set.copyOf(side.columns());
    return filters.stream().noneMatch(filter -> filter.rejectsNullsIn(columns));
  }
}
