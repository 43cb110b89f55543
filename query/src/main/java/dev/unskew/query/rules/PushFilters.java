package dev.unskew.query.rules;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toCollection;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.SortedJoin;
import dev.unskew.query.plan.TableScan;
import dev.unskew.query.plan.ThetaJoin;
import dev.unskew.query.plan.Union;
import dev.unskew.query.plan.Unnest;
import dev.unskew.query.plan.Window;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Moves each part of a condition as close to the tables as it can go.
 *
 * <pre>
 * Filter a.x = 1 AND b.y = 2        Filter b.y = 2
 *   Join left                   =>    Join left
 *     Read a                            Filter a.x = 1, over Read a
 *     Read b                            Filter b.y = 2, over Read b
 * </pre>
 *
 * <p>{@code y = 2} must stay above the join, to drop the unmatched rows. But no null passes it, so
 * a copy can filter {@code b} too; {@code y IS NULL} could only stay. A filter on the key holds for
 * both tables. Nothing is pushed into a node that has another parent, or past a kind of node that
 * this rule does not know.
 */
final class PushFilters {
  private final Set<Node> shared;

  /** By shared node, the one copy that all of its parents get. */
  private final IdentityHashMap<Node, Node> rewritten = new IdentityHashMap<>();

  private PushFilters(Set<Node> shared) {
    this.shared = shared;
  }

  static Node apply(Node plan) {
    return new PushFilters(Nodes.shared(plan)).push(List.of(), plan);
  }

  /** Returns a plan for the rows of a node that pass all the filters. */
  private Node push(List<Expr> filters, Node node) {
    if (!shared.contains(node)) {
      return pushInto(filters, node);
    }
    if (!rewritten.containsKey(node)) {
      rewritten.put(node, pushInto(List.of(), node));
    }
    return filtered(requireNonNull(rewritten.get(node)), filters, true);
  }

  private Node pushInto(List<Expr> filters, Node node) {
    if (node instanceof TableScan scan && !filters.isEmpty()) {
      return filtered(scan.skippingUnless(Call.junction(true, filters)), filters, true);
    }
    if (node instanceof Filter filter) {
      return push(
          Stream.concat(filters.stream(), filter.condition().conjuncts().stream()).toList(),
          filter.input());
    }
    if (node instanceof Project project) {
      List<Expr> below =
          filters.stream().map(filter -> filter.replacing(project::sourceOf)).toList();
      return project.withInputs(List.of(push(below, project.input())));
    }
    if (node instanceof Join join) {
      return pushIntoJoin(filters, join);
    }
    if (node instanceof ThetaJoin join) {
      ConditionPlaces places = ConditionPlaces.of(join, filters);
      Node joined =
          new ThetaJoin(
              places.type(),
              push(places.onFirst(), places.first()),
              push(places.onSecond(), places.second()),
              places.inJoin(),
              join.hints());
      return filtered(joined, places.above(), true);
    }
    Set<Symbol> passed = Set.copyOf(passedOn(node));
    Map<Boolean, List<Expr>> byPushable =
        filters.stream()
            .collect(
                Collectors.partitioningBy(
                    filter -> !passed.isEmpty() && passed.containsAll(filter.symbols())));
    List<Node> inputs =
        IntStream.range(0, node.inputs().size())
            .mapToObj(
                input ->
                    push(
                        requireNonNull(byPushable.get(true)).stream()
                            .filter(filter -> input == 0 || !(node instanceof SortedJoin))
                            .map(
                                filter -> filter.replacing(column -> sourceOf(column, node, input)))
                            .toList(),
                        node.inputs().get(input)))
            .toList();
    return filtered(node.withInputs(inputs), requireNonNull(byPushable.get(false)), true);
  }

  /** The columns for which a filter on a node's inputs does the same as one on its output. */
  private static List<Symbol> passedOn(Node node) {
    if (node instanceof Aggregate groups) {
      return groups.columns().subList(0, groups.spec().keys().size());
    }
    if (node instanceof Window window) {
      return window.carried().stream().filter(window.spec().partition()::contains).toList();
    }
    if (node instanceof SortedJoin join) {
      return join.left().rows().columns();
    }
    return node instanceof Unnest unnest
        ? unnest.carried()
        : node instanceof Union ? node.columns() : List.of();
  }

  private static Expr sourceOf(Symbol column, Node node, int input) {
    if (node instanceof Aggregate groups) {
      return groups.spec().keys().get(groups.columns().indexOf(column));
    }
    return node instanceof Union union ? union.sourceOf(input, column) : column;
  }

  private Node pushIntoJoin(List<Expr> filters, Join join) {
    JoinType type = join.spec().type();
    List<Expr> left = pushable(filters, join, Side.LEFT, type.keepsUnmatchedRight());
    List<Expr> right = pushable(filters, join, Side.RIGHT, type.keepsUnmatchedLeft());
    List<Expr> above = new ArrayList<>(filters);
    above.removeAll(type.keepsUnmatchedRight() ? List.of() : left);
    above.removeAll(type.keepsUnmatchedLeft() ? List.of() : right);

    List<Expr> pushed = new ArrayList<>(left);
    pushed.addAll(right);
    for (Expr filter : filters) {
      if (holdsForBothKeys(filter, join)) {
        pushed.add(filter);
        left.add(filter.replacing(column -> keyOf(column, join, Side.LEFT)));
        right.add(filter.replacing(column -> keyOf(column, join, Side.RIGHT)));
      }
    }
    Node joined = join.withInputs(List.of(push(left, join.left()), push(right, join.right())));
    return filtered(joined, above, !pushed.containsAll(above));
  }

  /**
   * Returns the filters that can be pushed down to one side.
   *
   * @param padded whether the join makes up rows of nulls for this side
   */
  private static List<Expr> pushable(List<Expr> filters, Join join, Side side, boolean padded) {
    Set<Symbol> own = new HashSet<>(join.input(side).columns());
    return filters.stream()
        .filter(filter -> own.containsAll(filter.symbols()) && (!padded || filter.rejectsNulls()))
        .collect(toCollection(ArrayList::new));
  }

  /** Whether a filter is on the left's keys, and says the same of right keys that equal them. */
  private static boolean holdsForBothKeys(Expr filter, Join join) {
    return join.spec().keys().looseness().isEmpty()
        && filter.symbols().stream()
            .allMatch(
                column -> {
                  ColumnType type =
                      keyPart(column, join) < 0 ? null : keyOf(column, join, Side.LEFT).type();
                  // Each table has its own way to spell values in text, and JSON has several.
                  return type != null
                      && type.equals(keyOf(column, join, Side.RIGHT).type())
                      && (!type.isTextual()
                          || (type.equals(ColumnType.TEXT) && meetsOnlyText(filter)));
                });
  }

  /** Whether a condition compares its columns with nothing but quoted text. */
  private static boolean meetsOnlyText(Expr condition) {
    if (!(condition instanceof Call call)) {
      return false;
    }
    return call.isJunction()
        ? call.arguments().stream().allMatch(PushFilters::meetsOnlyText)
        : call.arguments().stream()
            .skip(1)
            .allMatch(other -> other instanceof Literal literal && literal.sql().startsWith("'"));
  }

  private static Symbol keyOf(Symbol column, Join join, Side side) {
    return join.spec().keysOf(side).get(keyPart(column, join));
  }

  /** Which of the left's keys a column of the output shows, or -1. */
  private static int keyPart(Symbol column, Join join) {
    return join.spec()
        .leftKeys()
        .indexOf(join.outputs().get(join.columns().indexOf(column)).source());
  }

  private static Node filtered(Node node, List<Expr> conditions, boolean dropsMatches) {
    return conditions.isEmpty()
        ? node
        : Filter.of(node, Call.junction(true, conditions), dropsMatches);
  }
}
