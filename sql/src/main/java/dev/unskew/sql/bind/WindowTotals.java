package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Aggregates;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Percentiles;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.TableScan;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.window.Edge;
import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.engine.window.WindowFunction;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Chooses how each aggregate with OVER is computed. */
final class WindowTotals {
  /** The totals of whole partitions that one grouping computes, and then their results. */
  private record Grouping(List<Expr> partition, List<Grouper.Total> totals, List<Expr> results) {}

  private final Level level;
  private final WindowSorts sorts;
  private final Map<Set<String>, Grouping> groupings = new LinkedHashMap<>();

  WindowTotals(Level level, WindowSorts sorts) {
    this.level = level;
    this.sorts = sorts;
  }

  /**
   * The result is known after {@link #joinWholePartitions}.
   *
   * @param isAlone whether no other call has the same partition
   */
  Supplier<Expr> add(Grouper.Total total, Over over, boolean isAlone) {
    Grouper.Total exact = exactly(total);
    boolean isFolded = !exact.distinct() && !exact.isPercentile();
    List<Expr> read = new ArrayList<>(over.partition());
    read.addAll(total.expressions());
    if (over.isWhole()
        && !(isFolded && sorts.sorts(over))
        && (total.isPercentile() || !mayRejectRows())
        && level.rows.waiting().isEmpty()
        && level.rows.outerColumnsOf(read).isEmpty()) {
      Grouping grouping =
          groupings.computeIfAbsent(
              over.partitionIdentity(),
              unused -> new Grouping(over.partition(), new ArrayList<>(), new ArrayList<>()));
      int number = grouping.totals.size();
      grouping.totals.add(total);
      return () -> grouping.results.get(number);
    }
    Over sorted = over.isWhole() ? Over.of(over.partition(), List.of()) : over;
    Expr result =
        isFolded
            ? folded(exact, sorted)
            : exact.distinct() ? distinct(exact, sorted, isAlone) : percentile(exact, sorted);
    return () -> result;
  }

  /** A total of a whole partition needs no sort. It is a grouping, which is joined to the rows. */
  void joinWholePartitions() {
    Subplan input = level.rows;
    for (Grouping grouping : groupings.values()) {
      List<Expr> partition = grouping.partition;
      Grouper.Groups groups =
          new Grouper(level.correlation()).group(input, partition, grouping.totals);
      grouping.results.addAll(groups.totals());
      level.rows =
          level
              .correlation()
              .join(
                  JoinType.INNER,
                  level.rows,
                  groups.rows(),
                  IntStream.range(0, partition.size())
                      .mapToObj(
                          at ->
                              Logic.compare(
                                  SqlFunction.SAME, partition.get(at), groups.keys().get(at)))
                      .toList());
    }
  }

  /** A row that a grouping rejects would still be joined to its group's totals. */
  private boolean mayRejectRows() {
    return Nodes.all(level.rows.node(), TableScan.class).stream()
        .anyMatch(table -> table.source().keepsRejects());
  }

  /**
   * A sketch for each row would cost more than the exact answer. Repeats do not change an extreme.
   */
  private static Grouper.Total exactly(Grouper.Total total) {
    String name = total.name();
    if (Percentiles.isApproximate(name)) {
      return new Grouper.Total(
          "quantile_disc", total.arguments().subList(0, 2), false, total.filter(), false);
    }
    boolean isCount = name.equals("approx_count_distinct");
    return new Grouper.Total(
        isCount ? "count" : name,
        total.arguments(),
        isCount || (total.distinct() && !Set.of("min", "max", "any_value").contains(name)),
        total.filter(),
        total.descending());
  }

  private Expr folded(Grouper.Total total, Over over) {
    return Aggregates.call(
        total.name(),
        total.countsRows() ? List.of(Literal.TRUE) : total.arguments(),
        (fold, given) -> {
          Expr value = Logic.onlyIf(total.filter(), given);
          return sorts.add(
              over,
              Grouper.nameOf(fold, given),
              over.call(new WindowFunction.Total(new Measure(fold, value.type())), value));
        });
  }

  /**
   * In a frame from the partition's start, a value counts at its first row, which another window
   * finds. Under ROWS, that row must then also come first among the rows that tie with it. That
   * takes an order of its own, with which other calls would disagree.
   */
  private Expr distinct(Grouper.Total total, Over over, boolean isAlone) {
    boolean dividesTies = over.frame().end().kind() == Edge.Kind.ROW;
    Expr value = Logic.onlyIf(total.filter(), total.arguments().get(0));
    if (!over.frame().start().equals(Edge.PARTITION_START) || (dividesTies && !isAlone)) {
      return Aggregates.call(
          total.name(),
          List.of(value),
          (fold, folded) ->
              sorts.add(
                  over,
                  Grouper.nameOf(fold, folded),
                  over.call(
                      new WindowFunction.DistinctTotal(new Measure(fold, folded.type())),
                      folded,
                      Keys.canonical(value))));
    }
    WindowSorts byValue = new WindowSorts();
    Symbol number =
        byValue.add(
            Over.of(
                Stream.concat(over.partition().stream(), Stream.of(value)).toList(), over.order()),
            "row_number()",
            WindowCall.of(WindowFunction.Ranking.ROW_NUMBER));
    level.rows = byValue.addTo(level.rows, level.correlation());
    Expr isFirst = Logic.compare(SqlFunction.EQUAL, number, Literal.of(1));
    List<Keys.Order> order = new ArrayList<>(over.order());
    if (dividesTies) {
      order.add(new Keys.Order(isFirst, true, false));
    }
    return folded(
        new Grouper.Total(total.name(), List.of(value), false, isFirst, false),
        new Over(over.partition(), order, over.frame(), over.edgeKeys(), over.rangeType()));
  }

  private Expr percentile(Grouper.Total total, Over over) {
    Keys.Order sorted = total.sortedValue();
    return Percentiles.call(
        total.name(),
        total.arguments(),
        percentile ->
            Percentiles.Around.ofStruct(
                sorts.add(
                    over,
                    total.name() + "(" + sorted + ")",
                    over.call(
                        new WindowFunction.AroundPercentile(percentile),
                        sorted.value(),
                        Keys.sortKey(List.of(sorted))))));
  }
}
