package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.NestedFunctions;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Sort;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.engine.window.WindowFunction;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlOrderBy;
import org.jspecify.annotations.Nullable;

/** ORDER BY, LIMIT and OFFSET. */
final class Ordering {
  private Ordering() {}

  /** A number is a position among the columns, and a bare name is first of all a column's. */
  static List<Keys.Order> bind(List<SqlNode> orderBy, List<Named> columns, ExprBinder binder) {
    List<Keys.Order> order = new ArrayList<>();
    for (SqlNode item : orderBy) {
      SqlNode key = undirected(item);
      int position = positionOf(key, columns.size(), binder.text);
      List<Named> named =
          columns.stream()
              .filter(column -> column.name().equalsIgnoreCase(Syntax.simpleName(key)))
              .toList();
      long meanings = named.stream().map(column -> column.value().identity()).distinct().count();
      if (meanings > 1) {
        throw binder.text.refusal(
            key, "Two selected columns have the name '" + named.get(0).name() + "'.");
      }
      List<Named> keys =
          position >= 0
              ? List.of(columns.get(position))
              : meanings == 1
                  ? named.subList(0, 1)
                  : isAll(List.of(key), binder.level.scope)
                      ? columns
                      : List.of(new Named("", binder.bind(key)));
      keys.forEach(column -> order.add(keyOf(item, unused -> column.value())));
    }
    return order;
  }

  /** One key of an ORDER BY. {@code binder} is given its value, without DESC and NULLS FIRST. */
  static Keys.Order keyOf(SqlNode item, Function<SqlNode, Expr> binder) {
    return new Keys.Order(
        binder.apply(undirected(item)),
        withoutNulls(item).getKind() == SqlKind.DESCENDING,
        item.getKind() == SqlKind.NULLS_FIRST);
  }

  private static SqlNode undirected(SqlNode item) {
    SqlNode directed = withoutNulls(item);
    return directed.getKind() == SqlKind.DESCENDING ? ((SqlCall) directed).operand(0) : directed;
  }

  private static SqlNode withoutNulls(SqlNode item) {
    return item.isA(Set.of(SqlKind.NULLS_FIRST, SqlKind.NULLS_LAST))
        ? ((SqlCall) item).operand(0)
        : item;
  }

  /** Whether a clause is the one word ALL. */
  static boolean isAll(List<SqlNode> items, Scope scope) {
    return items.size() == 1
        && "all".equalsIgnoreCase(Syntax.simpleName(items.get(0)))
        && scope.find(null, "all") == null;
  }

  /** For a whole number, the column that it stands for, from 0; otherwise -1. */
  static int positionOf(SqlNode node, int columns, SqlText text) {
    if (!(node instanceof SqlNumericLiteral number) || !number.isInteger()) {
      return -1;
    }
    BigDecimal position = number.getValueAs(BigDecimal.class);
    if (position.signum() <= 0 || position.compareTo(BigDecimal.valueOf(columns)) > 0) {
      throw text.refusal(
          node,
          "There is no column at the position %s: the query selects %d."
              .formatted(position, columns));
    }
    return position.intValue() - 1;
  }

  static Sort.Range range(SqlOrderBy node, SqlText text) {
    return new Sort.Range(
        count(node.offset, 0, text), count(node.fetch, Sort.Range.ALL.limit(), text));
  }

  /** Keeps a range of a subquery's rows. */
  static Result limit(Result unlimited, Sort.Range range, Correlation correlation) {
    Correlation.Localized known =
        correlation.localize(
            unlimited.rows(), unlimited.order().stream().map(Keys.Order::value).toList());
    Result result = unlimited.over(known.rows(), known.local(unlimited.expressions()));
    Subplan rows = result.rows();
    if (rows.waiting().isEmpty()) {
      Node sorted =
          new Sort(rows.node(), keyOf(result), rows.node().columns(), range, false, false);
      return new Result(Subplan.of(sorted), result.columns(), result.order(), false);
    }
    if (!range.equals(new Sort.Range(0, 1))) {
      return new Result(
          numbered(result, range, correlation), result.columns(), result.order(), false);
    }
    // The first row for each outer value is the least of its rows, with the sort key in front.
    Expr row =
        NestedFunctions.struct(
            Stream.concat(Stream.of(Keys.sortKey(result.order())), result.values().stream())
                .toList());
    Grouper.Groups groups =
        new Grouper(correlation)
            .group(rows, List.of(Literal.TRUE), List.of(Grouper.Total.of("min", row)));
    List<Named> columns =
        IntStream.range(0, result.columns().size())
            .mapToObj(
                at ->
                    new Named(
                        result.columns().get(at).name(),
                        NestedFunctions.field(groups.totals().get(0), at + 1)))
            .toList();
    return new Result(groups.rows(), columns, List.of(), false);
  }

  /** For each value of the outer query, keeps the rows whose numbers are in a range. */
  private static Subplan numbered(Result result, Sort.Range range, Correlation correlation) {
    WindowSorts sorts = new WindowSorts();
    Symbol number =
        sorts.add(
            Over.of(List.of(), result.order()),
            "row_number()",
            WindowCall.of(WindowFunction.Ranking.ROW_NUMBER));
    long last = range.offset() + Math.min(range.limit(), Long.MAX_VALUE - range.offset());
    return correlation.filter(
        sorts.addTo(result.rows(), correlation),
        List.of(
            Logic.compare(SqlFunction.GREATER, number, Literal.of(range.offset())),
            Logic.compare(SqlFunction.AT_MOST, number, Literal.of(last))));
  }

  /** Null if the result asks for no order. */
  static @Nullable Expr keyOf(Result result) {
    return result.order().isEmpty() ? null : Keys.sortKey(result.order());
  }

  private static long count(@Nullable SqlNode node, long absent, SqlText text) {
    if (node == null) {
      return absent;
    }
    if (!(node instanceof SqlNumericLiteral number) || !number.isInteger()) {
      throw text.refusal(node, "LIMIT and OFFSET take a whole number.");
    }
    return number.getValueAs(BigDecimal.class).min(BigDecimal.valueOf(Long.MAX_VALUE)).longValue();
  }
}
