package dev.unskew.query.rules;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.Comparison;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.SortedJoin;
import dev.unskew.query.plan.ThetaJoin;
import dev.unskew.query.plan.Union;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds a join in which a value of one side must lie between two of the other. If a key has many
 * rows on both sides, such a join is sorted, and not hashed, since hashing would compare every
 * pair.
 *
 * <pre>
 * Join on e.k = p.k AND e.t BETWEEN p.since AND p.until   =&gt;   Range join
 * </pre>
 */
final class RangeJoins {
  /** With this few rows for each key on one side, comparing every pair costs less than sorting. */
  private static final double FEW_ROWS = 16;

  /** A join's conditions, taken apart with the values on the left and the ranges on the right. */
  private record Shape(
      Node values, Node ranges, List<Comparison> keys, SortedJoin.Range range, List<Expr> others) {
    SortedJoin join(JoinType type) {
      return SortedJoin.within(type, values, ranges, keys, range, others);
    }
  }

  private final Estimates estimates;
  private final Function<ThetaJoin, Node> hashed;

  /** {@code hashed} makes an ordinary join. */
  RangeJoins(Estimates estimates, Function<ThetaJoin, Node> hashed) {
    this.estimates = estimates;
    this.hashed = hashed;
  }

  /** Null if the join is better hashed. */
  @Nullable Node sorted(ThetaJoin join) {
    if (join.type() == JoinType.FULL) {
      return null;
    }
    Shape shape = shapeOf(join.left(), join.right(), join.conditions());
    if (shape != null) {
      return shape.join(join.type());
    }
    Shape turned = shapeOf(join.right(), join.left(), join.conditions());
    // A month equals 30 days, so the second join could not tell their ranges apart.
    boolean hasNested =
        Logic.and(join.conditions()).symbols().stream()
            .anyMatch(column -> column.type().isNested());
    return turned == null || (hasNested && join.type() != JoinType.INNER)
        ? null
        : withRangesOnLeft(join, turned.join(JoinType.INNER));
  }

  /** A range may lie in several slices, so a second join finds out whether it matched in any. */
  private Node withRangesOnLeft(ThetaJoin join, SortedJoin pairs) {
    if (join.type() == JoinType.INNER) {
      return pairs;
    }
    List<Symbol> own = join.left().columns();
    List<Symbol> tested =
        own.stream().filter(Logic.and(join.conditions()).symbols()::contains).toList();
    List<Symbol> copies = tested.stream().map(each -> Symbol.of(each.name(), each.type())).toList();
    Node byMatch =
        hashed.apply(
            new ThetaJoin(
                join.type() == JoinType.SEMI ? JoinType.SEMI : JoinType.ANTI,
                join.left(),
                new Project(pairs, List.copyOf(tested), copies, true),
                IntStream.range(0, tested.size())
                    .<Expr>mapToObj(
                        at ->
                            Call.of(
                                SqlFunction.SAME,
                                ColumnType.BOOLEAN,
                                tested.get(at),
                                copies.get(at)))
                    .toList(),
                join.hints()));
    if (join.type() != JoinType.LEFT) {
      return byMatch;
    }
    List<Symbol> columns = join.columns();
    Node padded =
        new Project(
            byMatch,
            columns.stream()
                .<Expr>map(each -> own.contains(each) ? each : Literal.nullOf(each.type()))
                .toList(),
            columns,
            true);
    return new Union(List.of(pairs, padded), List.of(columns, columns), columns);
  }

  private @Nullable Shape shapeOf(Node values, Node ranges, List<Expr> conditions) {
    Set<Symbol> columns = Set.copyOf(values.columns());
    List<Comparison> keys = new ArrayList<>();
    List<Expr> others = new ArrayList<>();
    for (Expr condition : conditions) {
      Comparison key = Conditions.equality(condition, columns);
      if (key != null) {
        keys.add(key);
      } else {
        others.add(condition);
      }
    }
    for (Expr first : others) {
      for (Expr second : others) {
        SortedJoin.Range range = rangeOf(first, second, columns);
        if (range != null && hasBusyKey(values, ranges, keys)) {
          others.removeAll(List.of(first, second));
          return new Shape(values, ranges, keys, range, others);
        }
      }
    }
    return null;
  }

  private boolean hasBusyKey(Node values, Node ranges, List<Comparison> keys) {
    return estimates.rowsOfCommonest(keys.stream().map(Comparison::left).toList(), values)
            > FEW_ROWS
        && estimates.rowsOfCommonest(keys.stream().map(Comparison::right).toList(), ranges)
            > FEW_ROWS;
  }

  /**
   * Null unless the first is a lower bound of a value, and the second an upper bound of the same.
   */
  private static SortedJoin.@Nullable Range rangeOf(Expr first, Expr second, Set<Symbol> columns) {
    Comparison lower = Comparison.of(first, columns);
    Comparison closed = Comparison.of(second, columns);
    Comparison upper = closed != null ? closed : unlessNull(second, columns);
    return lower != null
            && upper != null
            && lower.isLowerBound()
            && upper.isUpperBound()
            && lower.left().identity().equals(upper.left().identity())
        ? new SortedJoin.Range(lower, upper, closed == null)
        : null;
  }

  /** The comparison in {@code t < until OR until IS NULL}; null for any other condition. */
  private static @Nullable Comparison unlessNull(Expr condition, Set<Symbol> columns) {
    List<Expr> parts = Conditions.alternatives(condition);
    for (int at = 0; parts.size() == 2 && at < 2; at++) {
      Comparison bound = Comparison.of(parts.get(at), columns);
      if (bound != null
          && parts.get(1 - at).identity().equals(Logic.isNull(bound.right()).identity())) {
        return bound;
      }
    }
    return null;
  }
}
