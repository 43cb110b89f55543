package dev.unskew.sql.bind;

import static java.util.stream.Collectors.toSet;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Functions;
import dev.unskew.sql.parse.Refusal;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.util.Litmus;
import org.jspecify.annotations.Nullable;

/**
 * Groups a level's rows, and then binds the expressions above the grouping: each is made of keys
 * and aggregates.
 */
final class GroupedBinder extends ExprBinder {
  private static final int MOST_SETS = 4096;

  /** Binds the keys and the aggregates' arguments. */
  private final ExprBinder input;

  private final List<Expr> keys = new ArrayList<>();
  private final IdentityHashMap<SqlNode, Integer> keyNodes = new IdentityHashMap<>();
  private final IdentityHashMap<SqlNode, Expr> totals = new IdentityHashMap<>();
  private final Set<Symbol> inputColumns;
  private final List<Set<Integer>> sets;
  private final Grouper.Groups groups;

  /**
   * Adds the grouping to the level's rows.
   *
   * @param groupBy the items of GROUP BY
   * @param items finds the select item that a position or an alias stands for
   */
  GroupedBinder(
      Level level,
      Map<String, SqlNode> aliases,
      List<SqlNode> groupBy,
      UnaryOperator<SqlNode> items,
      List<SqlNode> aggregates) {
    super(level, aliases);
    input = new ExprBinder(level, aliases);
    List<SqlNode> selected = new ArrayList<>();
    sets =
        product(
            groupBy,
            key -> {
              SqlNode item = items.apply(key);
              if (!item.equals(key) && !selected.contains(item)) {
                selected.add(item);
              }
              return item;
            });
    if (sets.size() > 1
        && selected.stream().map(keyNodes::get).distinct().count() < selected.size()) {
      throw new BadInputException(
          "Two selected items with one value are not supported as keys of grouping sets.");
    }
    List<Grouper.Total> calls =
        aggregates.stream().map(call -> AggregateCalls.bind(call, input)).toList();
    inputColumns = Set.copyOf(level.rows.node().columns());
    groups =
        new Grouper(level.correlation()).group(level.rows, keys, new GroupingSets(sets), calls);
    IntStream.range(0, calls.size())
        .forEach(at -> totals.put(aggregates.get(at), groups.totals().get(at)));
    level.rows = groups.rows();
    level.lends = this::regrouped;
  }

  boolean givesOneRow() {
    return keys.isEmpty() && sets.size() == 1;
  }

  /** A value of the input's columns, as one of the keys'. Refuses a column that is not a key. */
  Expr regrouped(Expr value) {
    int key = positionOf(value);
    if (key >= 0) {
      return groups.keys().get(key);
    }
    if (value instanceof Symbol column && inputColumns.contains(column)) {
      throw new BadInputException(
          "'%s' must be in GROUP BY, or inside an aggregate such as any_value."
              .formatted(column.name()));
    }
    return value instanceof Call call
        ? new Call(
            call.function(), call.arguments().stream().map(this::regrouped).toList(), call.type())
        : value;
  }

  @Override
  Expr meaningOf(SqlNode node) {
    Expr total = totals.get(node);
    if (total != null) {
      return total;
    }
    if (AggregateCalls.isGrouping(node)) {
      return grouping(Syntax.children(node));
    }
    int key = node instanceof SqlCall || keyNodes.containsKey(node) ? keyOf(node) : -1;
    return key >= 0 ? groups.keys().get(key) : super.meaningOf(node);
  }

  /** A column that is no key gives way to an alias of the same name. */
  @Override
  @Nullable Expr column(SqlIdentifier name) {
    Expr value = super.column(name);
    Expr item = value == null || positionOf(value) >= 0 ? null : alias(name);
    return item != null ? item : value == null ? null : regrouped(value);
  }

  /** Which key an expression is, or -1. */
  private int keyOf(SqlNode node) {
    Integer known = keyNodes.get(node);
    if (known != null) {
      return known;
    }
    if (hasSubquery(node)) {
      return keyNodes.entrySet().stream()
          .filter(key -> key.getKey().equalsDeep(node, Litmus.IGNORE))
          .mapToInt(Map.Entry::getValue)
          .findFirst()
          .orElse(-1);
    }
    try {
      return node instanceof SqlCall && keys.stream().allMatch(Symbol.class::isInstance)
          ? -1
          : positionOf(input.bind(node));
    } catch (Refusal hasAggregate) {
      return -1;
    }
  }

  private int positionOf(Expr value) {
    String identity = value.identity();
    return value instanceof Literal
        ? -1
        : IntStream.range(0, keys.size())
            .filter(at -> keys.get(at).identity().equals(identity))
            .findFirst()
            .orElse(-1);
  }

  /** GROUPING has a bit for each argument, which is 1 in the sets that lack it. */
  private Expr grouping(List<SqlNode> arguments) {
    long[] bits = new long[sets.size()];
    for (SqlNode argument : arguments) {
      int key = keyOf(argument);
      if (key < 0) {
        throw text.refusal(argument, "GROUPING takes only what is in GROUP BY.");
      }
      Arrays.setAll(bits, set -> 2 * bits[set] + (sets.get(set).contains(key) ? 0 : 1));
    }
    return Functions.call(
        "[]",
        Functions.call(
            "array",
            LongStream.of(bits)
                .<Expr>mapToObj(number -> Casts.implicit(Literal.of(number), ColumnType.INT64))
                .toList()),
        groups.set());
  }

  /** The sets of a list of items: every way to take one set from each. */
  private List<Set<Integer>> product(List<SqlNode> nodes, UnaryOperator<SqlNode> items) {
    List<Set<Integer>> all = List.of(Set.of());
    for (SqlNode node : nodes) {
      all = product(all, setsOf(node, items), node);
    }
    return all;
  }

  private List<Set<Integer>> product(
      List<Set<Integer>> some, List<Set<Integer>> others, SqlNode place) {
    if (some.size() * others.size() > MOST_SETS) {
      throw text.refusal(place, "There are more than " + MOST_SETS + " grouping sets.");
    }
    return some.stream()
        .flatMap(
            one ->
                others.stream()
                    .map(other -> Stream.concat(one.stream(), other.stream()).collect(toSet())))
        .toList();
  }

  private List<Set<Integer>> setsOf(SqlNode node, UnaryOperator<SqlNode> items) {
    List<SqlNode> parts = Syntax.children(node);
    if (node instanceof SqlNodeList || node.getKind() == SqlKind.ROW) {
      return product(parts, items);
    }
    return switch (node.getKind()) {
      case GROUPING_SETS -> parts.stream().flatMap(part -> setsOf(part, items).stream()).toList();
      case ROLLUP ->
          IntStream.rangeClosed(0, parts.size())
              .mapToObj(count -> product(parts.subList(0, parts.size() - count), items).get(0))
              .toList();
      case CUBE -> {
        List<Set<Integer>> all = List.of(Set.of());
        for (SqlNode part : parts) {
          all = product(all, List.of(setsOf(part, items).get(0), Set.of()), node);
        }
        yield all;
      }
      default -> List.of(Set.of(addKey(items.apply(node))));
    };
  }

  private int addKey(SqlNode node) {
    Expr value = input.bind(node);
    int key = positionOf(value);
    if (key < 0) {
      key = keys.size();
      keys.add(value);
    }
    keyNodes.put(node, key);
    return key;
  }
}
