package dev.unskew.sql.bind;

import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Aggregates;
import dev.unskew.query.functions.Interval;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Percentiles;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Constants;
import dev.unskew.query.plan.GroupSpec;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.Union;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.keys.KeyEncoder;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Builds an {@link Aggregate}, with what SQL adds to it: grouping sets, FILTER, DISTINCT, and a row
 * of totals for no rows.
 */
final class Grouper {
  /**
   * One call of an aggregate function. {@code count} with no arguments counts rows.
   *
   * @param descending whether a percentile counts from the greatest value
   */
  record Total(
      String name, List<Expr> arguments, boolean distinct, Expr filter, boolean descending) {
    static Total of(String name, Expr... arguments) {
      return new Total(name, List.of(arguments), false, Literal.TRUE, false);
    }

    boolean countsRows() {
      return name.equals("count") && arguments.isEmpty();
    }

    boolean isPercentile() {
      return Percentiles.isOne(name, arguments);
    }

    /** A percentile's value, which is null in the rows that the filter drops. */
    Keys.Order sortedValue() {
      return new Keys.Order(Logic.onlyIf(filter, arguments.get(0)), descending, false);
    }

    List<Expr> expressions() {
      return Stream.concat(arguments.stream(), Stream.of(filter)).toList();
    }
  }

  /**
   * @param set which of the grouping sets a row is of, from 1
   */
  record Groups(Subplan rows, List<Expr> keys, List<Expr> totals, Expr set) {}

  /**
   * A fold of the grouping.
   *
   * @param branch the input whose rows have its values
   */
  private record Fold(FoldKind function, Expr value, int branch, Symbol result) {}

  /** Rows to be grouped, and how they give each key. */
  private record Branch(Supplier<Node> rows, List<Expr> keys) {
    Branch(Node rows, List<Expr> keys) {
      this(() -> rows, keys);
    }
  }

  /** The branch that has the rows next to one value's percentiles. */
  private record PercentileBranch(PercentileRows rows, int number) {}

  private final Correlation correlation;
  private final List<Fold> folds = new ArrayList<>();
  private final List<Branch> branches = new ArrayList<>();
  private final Map<String, PercentileBranch> percentiles = new HashMap<>();
  private final Symbol rowCount = Symbol.of("count(*)", ColumnType.INT64);
  private boolean countsEveryRow;
  private boolean padded;

  /** An instance builds one grouping. */
  Grouper(Correlation correlation) {
    this.correlation = correlation;
  }

  Groups group(Subplan input, List<Expr> keys, List<Total> totals) {
    return group(input, keys, GroupingSets.ofAll(keys.size()), totals);
  }

  Groups group(Subplan input, List<Expr> keys, GroupingSets sets, List<Total> totals) {
    List<Expr> read = new ArrayList<>(keys);
    totals.forEach(total -> read.addAll(total.expressions()));
    Correlation.Localized known = correlation.localizeForGrouping(input, read);
    Subplan rows = known.rows();
    boolean hasTotalRow = sets.haveGrandTotal();
    padded = hasTotalRow && !rows.waiting().isEmpty();
    if (padded && sets.areSeveral()) {
      throw new BadInputException(
          "A grand total among grouping sets is not supported in a correlated subquery.");
    }
    List<Expr> allKeys = new ArrayList<>(known.local(keys));
    Node source = sets.expand(rows.node(), allKeys);
    int ownKeys = allKeys.size();
    allKeys.addAll(rows.equatedValues());
    if (allKeys.isEmpty()) {
      allKeys.add(Literal.TRUE);
    }
    branches.add(new Branch(source, allKeys));
    boolean seeds = hasTotalRow && !padded;
    countsEveryRow = !seeds && totals.stream().noneMatch(Grouper::needsOwnBranch);
    List<Expr> results =
        totals.stream()
            .map(
                total ->
                    add(
                        new Total(
                            total.name(),
                            known.local(total.arguments()),
                            total.distinct(),
                            known.local(total.filter()),
                            total.descending())))
            .toList();
    // A month and 30 days are one key, but differ when they are added to a date. So a group keeps
    // one of its own.
    Map<Integer, Expr> intervals = new HashMap<>();
    IntStream.range(0, keys.size())
        .filter(key -> Interval.isType(keys.get(key).type()))
        .forEach(key -> intervals.put(key, add(Total.of("any_value", allKeys.get(key)))));
    // Each further branch has a row of every group.
    boolean needsFirst =
        branches.size() == 1 || folds.stream().anyMatch(fold -> fold.branch() == 0);
    if (seeds) {
      // A grand total has a row even for no rows. So an input row of nulls is added for it.
      sets.grandTotals(allKeys).forEach(seed -> branches.add(new Branch(Constants.oneRow(), seed)));
    }
    Aggregate node = build(needsFirst ? 0 : 1);
    List<Expr> keyColumns = List.copyOf(node.columns().subList(0, allKeys.size()));
    return new Groups(
        new Subplan(node, stillWaiting(rows, keyColumns.listIterator(ownKeys)), padded),
        IntStream.range(0, keys.size())
            .mapToObj(key -> intervals.getOrDefault(key, keyColumns.get(key)))
            .toList(),
        results,
        sets.areSeveral() ? keyColumns.get(keys.size()) : Literal.of(1));
  }

  /** An equality now waits on the key that its own side has become. */
  private static List<Expr> stillWaiting(Subplan rows, Iterator<Expr> keyColumns) {
    List<Expr> waiting = new ArrayList<>();
    for (Expr condition : rows.waiting()) {
      List<Expr> pair = rows.equated(condition);
      waiting.add(
          pair == null
              ? condition
              : Call.of(
                  ((Call) condition).function(),
                  ColumnType.BOOLEAN,
                  keyColumns.next(),
                  pair.get(1)));
    }
    return waiting;
  }

  /**
   * The engine counts distinct values itself. For any other function, a grouping of its own removes
   * the repeats. A percentile needs a sort.
   */
  private static boolean needsOwnBranch(Total total) {
    return total.isPercentile() || (total.distinct() && !total.name().equals("count"));
  }

  private Expr percentile(Total total) {
    Keys.Order value = total.sortedValue();
    PercentileBranch branch =
        percentiles.computeIfAbsent(
            Keys.sortKey(List.of(value)).identity(),
            unused -> {
              PercentileRows rows =
                  new PercentileRows(branches.get(0).rows().get(), branches.get(0).keys(), value);
              branches.add(new Branch(rows::build, rows.keys));
              return new PercentileBranch(rows, branches.size() - 1);
            });
    return Percentiles.call(
        total.name(),
        total.arguments(),
        percentile ->
            Percentiles.Around.ofNearRows(
                branch.rows.sorted.value(),
                branch.rows.distanceTo(percentile),
                (function, near) -> fold(function, near, branch.number)));
  }

  private Expr add(Total total) {
    if (total.isPercentile()) {
      return percentile(total);
    }
    if (needsOwnBranch(total)) {
      Branch main = branches.get(0);
      List<Expr> keys =
          Stream.concat(
                  main.keys().stream(),
                  Stream.of(Logic.onlyIf(total.filter(), total.arguments().get(0))))
              .toList();
      Groups distinct =
          new Grouper(correlation).group(Subplan.of(main.rows().get()), keys, List.of());
      branches.add(new Branch(distinct.rows().node(), distinct.keys().subList(0, keys.size() - 1)));
      return Aggregates.call(
          total.name(),
          distinct.keys().subList(keys.size() - 1, keys.size()),
          (function, value) -> fold(function, value, branches.size() - 1));
    }
    if (!total.name().equals("count")) {
      return Aggregates.call(
          total.name(),
          total.arguments(),
          (function, value) -> fold(function, Logic.onlyIf(total.filter(), value), 0));
    }
    if (total.arguments().isEmpty()) {
      return countsEveryRow && isTrue(total.filter())
          ? counted(rowCount)
          : fold(FoldFunction.COUNT, Logic.onlyIf(total.filter(), Literal.TRUE), 0);
    }
    return Aggregates.call(
        "count",
        total.arguments(),
        (function, value) ->
            fold(
                total.distinct() ? FoldFunction.DISTINCT : function,
                Logic.onlyIf(total.filter(), total.distinct() ? Keys.canonical(value) : value),
                0));
  }

  private Expr fold(FoldKind function, Expr given, int branch) {
    // A count needs only to know whether there is a value.
    Expr value =
        function == FoldFunction.COUNT && !(given instanceof Literal)
            ? Call.of(SqlFunction.PRESENT, ColumnType.BOOLEAN, given)
            : given;
    Fold fold =
        folds.stream()
            .filter(
                known ->
                    known.function().equals(function)
                        && known.branch() == branch
                        && known.value().identity().equals(value.identity()))
            .findFirst()
            .orElse(null);
    if (fold == null) {
      fold =
          new Fold(
              function,
              value,
              branch,
              Symbol.of(nameOf(function, given), function.resultType(value.type())));
      folds.add(fold);
    }
    return function.counts() ? counted(fold.result()) : fold.result();
  }

  /** The name of a fold's column. */
  static String nameOf(FoldKind function, Expr value) {
    return function
        + "("
        + (value.equals(Literal.TRUE) ? "*" : FieldText.shorten(value.toString()))
        + ")";
  }

  private Expr counted(Symbol count) {
    return padded ? Logic.coalesce(List.of(count, Literal.of(0))) : count;
  }

  /** Groups the rows of the branches from {@code first} on. */
  private Aggregate build(int first) {
    List<Expr> ownKeys = branches.get(0).keys();
    int keys = ownKeys.size();
    List<Symbol> columns = new ArrayList<>(ownKeys.stream().map(Grouper::columnFor).toList());
    TableSchema keySchema = Symbol.schemaOf(columns);
    columns.add(rowCount);
    folds.forEach(fold -> columns.add(fold.result()));
    boolean isOne = branches.size() == first + 1;
    Node input = isOne ? branches.get(first).rows().get() : union(first);
    List<Expr> values = isOne ? valuesOf(first) : List.copyOf(input.columns());
    String description =
        (ownKeys.get(0).equals(Literal.TRUE) ? "nothing" : String.join(", ", keySchema.names()))
            + (folds.isEmpty()
                ? ""
                : ": " + folds.stream().map(fold -> fold.result().name()).collect(joining(", ")));
    GroupSpec spec =
        new GroupSpec(
            values.subList(0, keys).stream().map(Keys::canonical).toList(),
            KeyEncoder.forGrouping(keySchema, keySchema.allColumns()),
            folds.stream().map(Fold::function).toList(),
            List.copyOf(values.subList(keys, values.size())),
            null,
            null,
            null,
            HotKeyRule.AUTO,
            null,
            description);
    return new Aggregate(correlation.binding().nextGrouping(), input, spec, columns);
  }

  private Node union(int first) {
    List<Node> inputs = new ArrayList<>();
    for (int branch = first; branch < branches.size(); branch++) {
      List<Expr> values = valuesOf(branch);
      inputs.add(
          new Project(
              branches.get(branch).rows().get(),
              values,
              values.stream().map(Grouper::columnFor).toList(),
              true));
    }
    return new Union(
        inputs,
        inputs.stream().map(Node::columns).toList(),
        inputs.get(0).columns().stream().map(Grouper::columnFor).toList());
  }

  /** A branch's keys, and then its value for each fold. */
  private List<Expr> valuesOf(int branch) {
    return Stream.concat(
            branches.get(branch).keys().stream(),
            folds.stream()
                .map(
                    fold ->
                        fold.branch() == branch
                            ? fold.value()
                            : Literal.nullOf(fold.value().type())))
        .toList();
  }

  private static Symbol columnFor(Expr value) {
    return Symbol.of(
        value instanceof Symbol column ? column.name() : FieldText.shorten(value.toString()),
        value.type());
  }

  private static boolean isTrue(Expr condition) {
    return condition instanceof Literal literal && literal.isTrue();
  }
}
