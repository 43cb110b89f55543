package dev.unskew.sql.bind;

import dev.unskew.query.functions.Keys;
import dev.unskew.query.plan.Sort;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOrderBy;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.SqlWithItem;

/**
 * Binds a query of any form: SELECT, VALUES, a set operation, or one of those with WITH or ORDER
 * BY.
 */
final class QueryBinder {
  private final Level level;
  private final SqlText text;

  /** The level must be new. */
  QueryBinder(Level level) {
    this.level = level;
    this.text = level.binding.text();
  }

  Result bind(SqlNode query) {
    Result result = bindUnlimited(query);
    Sort.Range range = rangeOf(query);
    return range.equals(Sort.Range.ALL)
        ? result
        : text.at(query, () -> Ordering.limit(result, range, level.correlation()));
  }

  /** Leaves the query's own LIMIT and OFFSET to the caller. */
  Result bindUnlimited(SqlNode query) {
    return query instanceof SqlOrderBy ordered
        ? bind(ordered.query, Syntax.children(ordered.orderList))
        : bind(query, List.of());
  }

  Sort.Range rangeOf(SqlNode query) {
    return query instanceof SqlOrderBy ordered ? Ordering.range(ordered, text) : Sort.Range.ALL;
  }

  private Result bind(SqlNode query, List<SqlNode> orderBy) {
    return level.binding.nested(
        query,
        () -> {
          if (query instanceof SqlSelect select) {
            return new SelectBinder(level, select).bind(orderBy);
          }
          if (query instanceof SqlWith with) {
            return new QueryBinder(naming(with)).bind(with.body, orderBy);
          }
          Result result =
              switch (query.getKind()) {
                case ORDER_BY -> new QueryBinder(level.sibling()).bind(query);
                case VALUES -> values(Syntax.children(query));
                case UNION, INTERSECT, EXCEPT -> new SetOperations(level).bind((SqlCall) query);
                default ->
                    throw text.refusal(query, "Only a query can be run, such as SELECT or WITH.");
              };
          return orderBy.isEmpty() ? result : ordered(result, orderBy);
        });
  }

  private Result ordered(Result result, List<SqlNode> orderBy) {
    Level above = level.sibling(result.rows(), Scope.of("", result.columns()));
    List<Keys.Order> order =
        Ordering.bind(orderBy, result.columns(), new ExprBinder(above, Map.of()));
    return new Result(above.rows, result.columns(), order, result.isOneRow());
  }

  /** Each named query sees those before it. */
  private Level naming(SqlWith with) {
    Level named = level;
    for (SqlNode node : with.withList) {
      SqlWithItem item = (SqlWithItem) node;
      if (item.recursive.booleanValue()) {
        throw text.unsupported(with, "WITH RECURSIVE");
      }
      named =
          new Level(
              level.binding,
              level.outer,
              Stream.concat(Stream.of(new NamedQuery(item, named)), named.namedQueries.stream())
                  .toList());
    }
    return named;
  }

  private Result values(List<SqlNode> rows) {
    List<Result> each = new ArrayList<>();
    for (SqlNode row : rows) {
      Level own = level.sibling();
      ExprBinder binder = new ExprBinder(own, Map.of());
      List<Named> columns = new ArrayList<>();
      Syntax.children(row)
          .forEach(value -> columns.add(new Named("col" + columns.size(), binder.bind(value))));
      each.add(new Result(own.rows, columns, List.of(), true));
    }
    return each.size() == 1 ? each.get(0) : new SetOperations(level).values(each);
  }
}
