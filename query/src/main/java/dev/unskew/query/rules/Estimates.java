package dev.unskew.query.rules;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Comparison;
import dev.unskew.query.plan.Constants;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.JoinSpec;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.Sort;
import dev.unskew.query.plan.SortedJoin;
import dev.unskew.query.plan.TableScan;
import dev.unskew.query.plan.Unnest;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Guesses how many rows a node gives. A wrong guess costs only time. */
final class Estimates {
  /** The share of rows that pass a condition which cannot be tried on a sample. */
  private static final double PASSING = 0.25;

  private static final double LIST_ELEMENTS = 4;

  /**
   * A value's distinct count before any filter, the rows of the table that it comes from, and those
   * that have its commonest value.
   */
  private record Spread(double distinct, double tableRows, double commonest) {}

  private final IdentityHashMap<Node, Double> rows = new IdentityHashMap<>();
  private final IdentityHashMap<Node, TableGlance> glances = new IdentityHashMap<>();
  private final Map<Symbol, Spread> spreads = new HashMap<>();

  double rows(Node node) {
    Double known = rows.get(node);
    if (known == null) {
      known = Math.max(1, guess(node));
      rows.put(node, known);
    }
    return known;
  }

  /** Rows times columns, which is enough to tell the smaller of two sides. */
  double size(Node node) {
    return rows(node) * (node.columns().size() + 1);
  }

  /**
   * The pairs of rows with equal keys. The side with fewer values is taken to have none that the
   * other lacks.
   */
  double pairs(Node left, Node right, List<Comparison> keys) {
    double product = 1;
    double largest = 1;
    double tableRows = Double.MAX_VALUE;
    for (Comparison key : keys) {
      Spread one = spread(key.left(), left);
      Spread other = spread(key.right(), right);
      double distinct = Math.max(1, Math.max(one.distinct(), other.distinct()));
      product *= distinct;
      largest = Math.max(largest, distinct);
      tableRows = Math.min(tableRows, Math.min(one.tableRows(), other.tableRows()));
    }
    // The columns of a key are seldom independent: together they have no more values than a table
    // has rows.
    return rows(left) * rows(right) / Math.max(largest, Math.min(product, tableRows));
  }

  /** The rows of a node that have its commonest key. It errs on the high side. */
  double rowsOfCommonest(List<Expr> key, Node node) {
    return key.stream()
        .mapToDouble(part -> spread(part, node).commonest())
        .reduce(rows(node), Math::min);
  }

  private double guess(Node node) {
    if (node instanceof TableScan table) {
      return glance(table).rows();
    } else if (node instanceof Filter filter) {
      return filter.input() instanceof TableScan table
          ? glance(table).rowsPassing(filter.condition())
          : PASSING * rows(filter.input());
    } else if (node instanceof Join join) {
      return guess(join);
    } else if (node instanceof Aggregate groups) {
      double keys =
          groups.spec().keys().stream()
              .mapToDouble(key -> spread(key, groups.input()).distinct())
              .reduce(1, (one, other) -> one * other);
      return Math.min(keys, rows(groups.input()));
    } else if (node instanceof SortedJoin join) {
      return rows(join.left().rows());
    } else if (node instanceof Constants constants) {
      return constants.rows().size();
    }
    double inputRows = node.inputs().stream().mapToDouble(this::rows).sum();
    return node instanceof Sort sort
        ? Math.min(inputRows, (double) sort.range().limit())
        : node instanceof Unnest ? LIST_ELEMENTS * inputRows : inputRows;
  }

  private double guess(Join join) {
    JoinSpec spec = join.spec();
    double pairs =
        pairs(
            join.left(),
            join.right(),
            IntStream.range(0, spec.leftKeys().size())
                .mapToObj(
                    part ->
                        new Comparison(
                            spec.leftKeys().get(part),
                            SqlFunction.EQUAL,
                            spec.rightKeys().get(part)))
                .toList());
    double left = rows(join.left());
    return switch (spec.type()) {
      case INNER -> pairs;
      case LEFT -> Math.max(pairs, left);
      case RIGHT -> Math.max(pairs, rows(join.right()));
      case FULL -> Math.max(pairs, left + rows(join.right()));
      case SEMI -> Math.min(pairs, left);
      case ANTI -> Math.max(left - pairs, PASSING * left);
    };
  }

  private Spread spread(Expr value, Node node) {
    double distinct = 1;
    double tableRows = 1;
    double commonest = Double.MAX_VALUE;
    for (Symbol column : value.symbols()) {
      Spread own = spreads.get(column);
      if (own == null) {
        own = trace(column, node);
        spreads.put(column, own);
      }
      distinct *= own.distinct();
      tableRows = Math.max(tableRows, own.tableRows());
      commonest = value instanceof Symbol ? own.commonest() : commonest;
    }
    return new Spread(Math.min(distinct, tableRows), tableRows, commonest);
  }

  /** Follows a column down to the node that makes it. */
  private Spread trace(Symbol column, Node node) {
    for (Node input : node.inputs()) {
      if (input.columns().contains(column)) {
        return trace(column, input);
      }
    }
    int at = node.columns().indexOf(column);
    if (node instanceof TableScan table) {
      return new Spread(
          glance(table).distinct(column), rows(table), glance(table).rowsOfCommonest(column));
    } else if (node instanceof Project project) {
      return spread(project.sourceOf(column), project.input());
    } else if (node instanceof Aggregate groups && at < groups.spec().keys().size()) {
      Spread key = spread(groups.spec().keys().get(at), groups.input());
      return groups.spec().keys().size() == 1
          ? new Spread(key.distinct(), key.tableRows(), 1)
          : key;
    }
    return new Spread(rows(node), rows(node), rows(node));
  }

  private TableGlance glance(TableScan table) {
    return glances.computeIfAbsent(table, unused -> new TableGlance(table));
  }
}
