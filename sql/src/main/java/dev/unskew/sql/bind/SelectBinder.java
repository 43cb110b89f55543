package dev.unskew.sql.bind;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.NestedFunctions;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlStarExclude;
import org.jspecify.annotations.Nullable;

/** Binds one SELECT, clause by clause, in the order in which they apply. */
final class SelectBinder {
  /**
   * One column of the select list: an expression to bind, or else a column that a star stands for.
   */
  private record Item(String name, SqlNode node, boolean isAliased, @Nullable Expr starred) {}

  private final Level level;
  private final SqlText text;
  private final SqlSelect select;
  private final List<Item> items = new ArrayList<>();
  private final Map<String, SqlNode> aliases = new HashMap<>();

  SelectBinder(Level level, SqlSelect select) {
    this.level = level;
    this.text = level.binding.text();
    this.select = select;
  }

  Result bind(List<SqlNode> orderBy) {
    List<Keys.Order> inherited =
        select.getFrom() == null ? List.of() : new FromBinder(level).bind(select.getFrom());
    select.getSelectList().forEach(this::addItem);
    ExprBinder rows = new ExprBinder(level, aliases);
    if (select.getWhere() != null) {
      rows.filter(select.getWhere());
    }
    GroupedBinder grouped = group(orderBy);
    ExprBinder binder = grouped != null ? grouped : rows;
    if (select.getHaving() != null) {
      binder.filter(select.getHaving());
    }
    List<SqlNode> windows =
        laterExpressions(orderBy).flatMap(node -> WindowBinder.callsIn(node).stream()).toList();
    new WindowBinder(binder, select.getWindowList(), grouped == null ? inherited : List.of())
        .bind(windows);
    if (select.getQualify() != null) {
      binder.filter(select.getQualify());
    }
    List<Item> unnested = items.stream().filter(item -> isUnnest(item.node())).toList();
    if (unnested.size() > 1) {
      throw text.unsupported(unnested.get(1).node(), "A second UNNEST in one SELECT");
    }
    List<Named> columns =
        items.stream().map(item -> new Named(item.name(), valueOf(item, binder))).toList();
    List<Keys.Order> order =
        orderBy.isEmpty() && grouped == null && !select.isDistinct()
            ? inherited
            : Ordering.bind(orderBy, columns, binder);
    boolean isOneRow =
        unnested.isEmpty()
            && select.getHaving() == null
            && select.getQualify() == null
            && (grouped != null
                ? grouped.givesOneRow()
                : select.getFrom() == null && select.getWhere() == null);
    Result result = new Result(level.rows, columns, order, isOneRow);
    return select.isDistinct() && !isOneRow ? distinct(result) : result;
  }

  /** The expressions that are computed after the grouping and the windows. */
  private Stream<SqlNode> laterExpressions(List<SqlNode> orderBy) {
    return Stream.of(
            items.stream().map(Item::node),
            Stream.ofNullable(select.getQualify()),
            orderBy.stream())
        .flatMap(nodes -> nodes);
  }

  /** Null if the rows are not grouped. */
  private @Nullable GroupedBinder group(List<SqlNode> orderBy) {
    List<SqlNode> aggregates =
        Stream.of(
                laterExpressions(orderBy),
                Stream.ofNullable(select.getHaving()),
                select.getWindowList().stream())
            .flatMap(nodes -> nodes)
            .flatMap(node -> AggregateCalls.in(node).stream())
            .toList();
    if (select.getGroup() == null && select.getHaving() == null && aggregates.isEmpty()) {
      return null;
    }
    List<SqlNode> groupBy = Syntax.children(select.getGroup());
    if (Ordering.isAll(groupBy, level.scope)) {
      groupBy =
          items.stream()
              .map(Item::node)
              .filter(node -> AggregateCalls.in(node).isEmpty() && readsAColumn(node))
              .filter(node -> WindowBinder.callsIn(node).isEmpty())
              .toList();
    }
    List<SqlNode> keys = groupBy;
    return text.at(
        select, () -> new GroupedBinder(level, aliases, keys, this::itemFor, aggregates));
  }

  private static boolean readsAColumn(SqlNode node) {
    return node instanceof SqlIdentifier name
        ? !ExprBinder.isClock(name)
        : Syntax.children(node).stream().anyMatch(SelectBinder::readsAColumn);
  }

  /** In GROUP BY, a number is a position, and a name that no column has may be an alias. */
  private SqlNode itemFor(SqlNode key) {
    int position = Ordering.positionOf(key, items.size(), text);
    if (position >= 0) {
      return items.get(position).node();
    }
    String name = Syntax.simpleName(key);
    return name == null || level.scope.find(null, name) != null
        ? key
        : aliases.getOrDefault(name.toLowerCase(Locale.ROOT), key);
  }

  private Expr valueOf(Item item, ExprBinder binder) {
    Expr starred = item.starred();
    if (starred != null) {
      return text.at(item.node(), () -> level.lends.apply(starred));
    }
    if (!isUnnest(item.node())) {
      return binder.bindItem(item.node(), item.isAliased() ? item.name() : null);
    }
    Expr list = binder.bind(((SqlCall) item.node()).operand(0));
    return text.at(item.node(), () -> FromBinder.unnest(level, list, item.name()));
  }

  private static boolean isUnnest(SqlNode node) {
    return node instanceof SqlCall call
        && call.operandCount() == 1
        && Set.of("unnest", "explode").contains(Syntax.nameOf(call));
  }

  private void addItem(SqlNode node) {
    if (node instanceof SqlStarExclude star) {
      addStar(star.getStarIdentifier(), Syntax.children(star.getExcludeList()));
    } else if (node instanceof SqlIdentifier star && star.isStar()) {
      addStar(star, List.of());
    } else if (node.getKind() == SqlKind.AS) {
      String alias = ((SqlIdentifier) ((SqlCall) node).operand(1)).getSimple();
      items.add(new Item(alias, ((SqlCall) node).operand(0), true, null));
      aliases.putIfAbsent(alias.toLowerCase(Locale.ROOT), ((SqlCall) node).operand(0));
    } else {
      items.add(new Item(nameOf(node), node, false, null));
    }
  }

  /** A column keeps the spelling that its table has. */
  private String nameOf(SqlNode node) {
    if (!(node instanceof SqlIdentifier name)) {
      return text.sourceOf(node);
    }
    String last = name.names.get(name.names.size() - 1);
    List<String> spellings =
        level.scope.entries().stream()
            .map(Scope.Entry::name)
            .filter(last::equalsIgnoreCase)
            .toList();
    return spellings.isEmpty() || spellings.contains(last) ? last : spellings.get(0);
  }

  private void addStar(SqlIdentifier star, List<SqlNode> excluded) {
    String table = star.names.size() > 1 ? star.names.get(star.names.size() - 2) : null;
    List<Named> columns = new ArrayList<>(level.scope.star(table));
    Expr struct =
        columns.isEmpty() && table != null
            ? level.scope.resolve(star.names.subList(0, star.names.size() - 1))
            : null;
    if (struct != null && struct.type().kind() == Kind.STRUCT) {
      struct
          .type()
          .children()
          .forEach(
              field ->
                  columns.add(
                      new Named(field.name(), NestedFunctions.field(struct, columns.size()))));
    }
    if (columns.isEmpty()) {
      throw text.refusal(
          star, table == null ? "A star needs a FROM." : "There is no table '" + table + "'.");
    }
    for (SqlNode name : excluded) {
      Expr value = new ExprBinder(level, Map.of()).bind(name);
      columns.removeIf(
          column ->
              column.value().identity().equals(value.identity())
                  && column.name().equalsIgnoreCase(nameOf(name)));
    }
    for (Named column : columns) {
      SqlNode name =
          new SqlIdentifier(
              table == null ? List.of(column.name()) : List.of(table, column.name()),
              star.getParserPosition());
      items.add(new Item(column.name(), name, false, column.value()));
    }
  }

  private Result distinct(Result result) {
    Grouper.Groups groups =
        text.at(
            select,
            () ->
                new Grouper(level.correlation()).group(result.rows(), result.values(), List.of()));
    Map<String, Expr> keys = new HashMap<>();
    IntStream.range(0, groups.keys().size())
        .forEach(at -> keys.put(result.values().get(at).identity(), groups.keys().get(at)));
    Stream<Expr> order = result.order().stream().map(key -> ofSelected(key.value(), keys));
    return result.over(groups.rows(), Stream.concat(groups.keys().stream(), order).toList());
  }

  private Expr ofSelected(Expr value, Map<String, Expr> selected) {
    Expr column = selected.get(value.identity());
    if (column == null && value instanceof Symbol) {
      throw text.refusal(
          select, "With DISTINCT, ORDER BY can use only what is selected, and not " + value + ".");
    }
    return column != null
        ? column
        : value instanceof Call call
            ? new Call(
                call.function(),
                call.arguments().stream().map(each -> ofSelected(each, selected)).toList(),
                call.type())
            : value;
  }
}
