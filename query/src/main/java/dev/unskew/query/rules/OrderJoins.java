package dev.unskew.query.rules;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Comparison;
import dev.unskew.query.plan.JoinHints;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Sort;
import dev.unskew.query.plan.ThetaJoin;
import dev.unskew.transforms.JoinType;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Turns each {@link ThetaJoin} into a {@link Join} whose right side, the one that can be broadcast,
 * is the smaller.
 *
 * <pre>
 * Join on l.o = o.id AND o.c = c.id        Join 2, on o
 *   Join                              =&gt;     Read l
 *     Read c                                 Join 1, on c
 *     Read l                                   Read o
 *   Read o                                     Read c
 * </pre>
 *
 * <p>Inner joins that touch are ordered together, greedily: of all pairs that have a key, the one
 * with the fewest estimated rows is joined next. So there is no cross product while a key is left.
 */
final class OrderJoins {
  /**
   * A left join is turned round if its right side is this many times the left's size, and too large
   * to broadcast.
   */
  private static final double LOPSIDED = 4;

  private static final double MOST_BROADCAST_ROWS = 4e6;

  /** One task sorts this many rows in less time than it takes to sample them. */
  private static final double SMALL_SORT_ROWS = 200_000;

  private final Set<Node> shared;
  private final Estimates estimates = new Estimates();
  private final RangeJoins ranges = new RangeJoins(estimates, this::hashed);
  private final IdentityHashMap<Node, Node> rewritten = new IdentityHashMap<>();
  private int joins;

  /** Two inputs, by their positions, and the conditions that need both. */
  private record Pair(int first, int second, List<Expr> conditions) {}

  private OrderJoins(Set<Node> shared) {
    this.shared = shared;
  }

  static Node apply(Node plan) {
    return new OrderJoins(Nodes.shared(plan)).rewrite(plan);
  }

  private Node rewrite(Node node) {
    Node result = rewritten.get(node);
    if (result == null) {
      result =
          node instanceof ThetaJoin join
              ? rewrite(join)
              : node.withInputs(node.inputs().stream().map(this::rewrite).toList());
      if (result instanceof Sort sort
          && sort.range().equals(Sort.Range.ALL)
          && estimates.rows(sort.input()) < SMALL_SORT_ROWS) {
        result = sort.asSmall();
      }
      rewritten.put(node, result);
    }
    return result;
  }

  private Node rewrite(ThetaJoin join) {
    if (join.type() == JoinType.INNER) {
      List<Node> inputs = new ArrayList<>();
      List<Expr> conditions = new ArrayList<>();
      gather(join, inputs, conditions);
      return joinAll(inputs, conditions, join.hints());
    }
    return joined(
        new ThetaJoin(
            join.type(),
            rewrite(join.left()),
            rewrite(join.right()),
            join.conditions(),
            join.hints()));
  }

  /** Takes a join whose inputs have been rewritten. */
  private Node joined(ThetaJoin join) {
    Node sorted = ranges.sorted(join);
    return sorted != null ? sorted : hashed(join);
  }

  private Node hashed(ThetaJoin join) {
    Node left = join.left();
    Node right = join.right();
    boolean turns =
        switch (join.type()) {
          case INNER, FULL -> estimates.size(right) > estimates.size(left);
          case LEFT ->
              estimates.rows(right) > MOST_BROADCAST_ROWS
                  && estimates.size(right) > LOPSIDED * estimates.size(left);
          default -> false;
        };
    JoinType type = turns && join.type() == JoinType.LEFT ? JoinType.RIGHT : join.type();
    return new KeyedJoin(type, turns ? right : left, turns ? left : right, join.conditions())
        .toNode(++joins, join.hints());
  }

  private void gather(ThetaJoin join, List<Node> inputs, List<Expr> conditions) {
    conditions.addAll(join.conditions());
    for (Node input : join.inputs()) {
      if (input instanceof ThetaJoin inner
          && inner.type() == JoinType.INNER
          && !shared.contains(input)) {
        gather(inner, inputs, conditions);
      } else {
        inputs.add(rewrite(input));
      }
    }
  }

  private Node joinAll(List<Node> inputs, List<Expr> conditions, JoinHints hints) {
    while (inputs.size() > 1) {
      Pair best =
          candidates(inputs, conditions).stream()
              .min(
                  Comparator.comparing((Pair pair) -> keysOf(pair, inputs).isEmpty())
                      .thenComparingDouble(
                          pair ->
                              estimates.pairs(
                                  inputs.get(pair.first()),
                                  inputs.get(pair.second()),
                                  keysOf(pair, inputs))))
              .orElseThrow();
      Node second = inputs.remove(best.second());
      Node first = inputs.get(best.first());
      Set<Symbol> columns = new HashSet<>(first.columns());
      columns.addAll(second.columns());
      List<Expr> ready =
          conditions.stream()
              .filter(condition -> columns.containsAll(condition.symbols()))
              .toList();
      conditions.removeAll(ready);
      inputs.set(best.first(), joined(new ThetaJoin(JoinType.INNER, first, second, ready, hints)));
    }
    return inputs.get(0);
  }

  /** The pairs that a condition is about; or, if there is none, the two smallest inputs. */
  private List<Pair> candidates(List<Node> inputs, List<Expr> conditions) {
    Map<Symbol, Integer> owners = new HashMap<>();
    for (int at = 0; at < inputs.size(); at++) {
      for (Symbol column : inputs.get(at).columns()) {
        owners.put(column, at);
      }
    }
    Map<List<Integer>, Pair> pairs = new LinkedHashMap<>();
    for (Expr condition : conditions) {
      List<Integer> both =
          condition.symbols().stream().map(owners::get).distinct().sorted().toList();
      if (both.size() == 2) {
        pairs
            .computeIfAbsent(both, unused -> new Pair(both.get(0), both.get(1), new ArrayList<>()))
            .conditions()
            .add(condition);
      }
    }
    if (!pairs.isEmpty()) {
      return List.copyOf(pairs.values());
    }
    List<Integer> smallest =
        IntStream.range(0, inputs.size())
            .boxed()
            .sorted(Comparator.comparingDouble(at -> estimates.rows(inputs.get(at))))
            .limit(2)
            .sorted()
            .toList();
    return List.of(new Pair(smallest.get(0), smallest.get(1), List.of()));
  }

  private static List<Comparison> keysOf(Pair pair, List<Node> inputs) {
    Set<Symbol> columns = Set.copyOf(inputs.get(pair.first()).columns());
    return pair.conditions().stream()
        .map(condition -> Conditions.equality(condition, columns))
        .filter(Objects::nonNull)
        .toList();
  }
}
