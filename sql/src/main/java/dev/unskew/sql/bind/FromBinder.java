package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.ReadText;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Types;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Unnest;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.base.Wording;
import dev.unskew.tables.schema.NearestName;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlUnnestOperator;

/**
 * Binds a FROM clause into a level's rows and scope. A subquery in it may read the tables before
 * it.
 */
final class FromBinder {
  /** The most tables that a message lists. */
  private static final int MOST_LISTED = 40;

  private final Level level;
  private final SqlText text;

  FromBinder(Level level) {
    this.level = level;
    this.text = level.binding.text();
  }

  /** Returns the order of the rows, which only a lone subquery has. */
  List<Keys.Order> bind(SqlNode from) {
    if (!(from instanceof SqlJoin)) {
      return level.binding.nested(from, () -> bindItem(from));
    }
    Deque<SqlJoin> joins = new ArrayDeque<>();
    SqlNode first = from;
    for (; first instanceof SqlJoin join; first = join.getLeft()) {
      joins.push(join);
    }
    bind(first);
    while (!joins.isEmpty()) {
      SqlJoin join = joins.pop();
      if (join.getJoinType() != org.apache.calcite.sql.JoinType.COMMA
          || isUnnest(join.getRight())) {
        new JoinClause(level, join).bind();
        continue;
      }
      // Calcite reads "a, b JOIN c" from left to right, but JOIN binds more tightly than the comma.
      Level group = level.inner();
      new FromBinder(group).bind(join.getRight());
      while (!joins.isEmpty()
          && joins.peek().getJoinType() != org.apache.calcite.sql.JoinType.COMMA) {
        new JoinClause(group, joins.pop()).bind();
      }
      level.rows = level.correlation().join(JoinType.INNER, level.rows, group.rows, List.of());
      level.scope = level.scope.plus(group.scope);
    }
    return List.of();
  }

  static boolean isUnnest(SqlNode item) {
    return item.getKind() == SqlKind.UNNEST
        || ((item.getKind() == SqlKind.AS || item.getKind() == SqlKind.LATERAL)
            && isUnnest(((SqlCall) item).operand(0)));
  }

  /** Gives each of a level's rows once for each element of a list, and returns the element. */
  static Symbol unnest(Level level, Expr list, String name) {
    if (list.type().kind() != Kind.LIST) {
      throw Types.refusal("UNNEST", List.of(list));
    }
    Correlation.Localized known = level.correlation().localize(level.rows, List.of(list));
    Unnest node = Unnest.of(known.rows().node(), known.local(list), name);
    level.rows = known.rows().withNode(node);
    return node.element();
  }

  /** A result whose first columns have other names. */
  static Result renamed(Result result, List<SqlNode> names, SqlText text) {
    List<Named> columns = new ArrayList<>(result.columns());
    if (names.size() > columns.size()) {
      throw text.refusal(
          names.get(0),
          "There are %d names for %s."
              .formatted(names.size(), Wording.count(columns.size(), "column")));
    }
    for (int at = 0; at < names.size(); at++) {
      columns.set(
          at, new Named(((SqlIdentifier) names.get(at)).getSimple(), columns.get(at).value()));
    }
    return new Result(result.rows(), columns, result.order(), result.isOneRow());
  }

  /** UNNEST adds its column to the level's rows. Any other item must be the level's first. */
  private List<Keys.Order> bindItem(SqlNode item) {
    List<SqlNode> parts = item.getKind() == SqlKind.AS ? Syntax.children(item) : List.of(item);
    SqlNode source = parts.get(0);
    if (source.getKind() == SqlKind.LATERAL) {
      source = ((SqlCall) source).operand(0);
    }
    if (parts.size() == 1 && source.getKind() == SqlKind.AS) {
      return bindItem(source);
    }
    String alias =
        parts.size() > 1
            ? ((SqlIdentifier) parts.get(1)).getSimple()
            : source instanceof SqlIdentifier table ? String.join(".", table.names) : "";
    List<SqlNode> names = parts.subList(Math.min(2, parts.size()), parts.size());
    Result result = renamed(read(source, alias, names), names, text);
    level.rows = result.rows();
    level.scope = level.scope.plus(Scope.of(alias, result.columns()));
    return result.order();
  }

  private Result read(SqlNode source, String alias, List<SqlNode> names) {
    if (source instanceof SqlIdentifier name) {
      return table(name, !names.isEmpty());
    } else if (Syntax.isQuery(source)) {
      return level.correlation().asColumns(new QueryBinder(level.sibling()).bind(source));
    } else if (source instanceof SqlJoin) {
      bind(source);
      Result joined = new Result(level.rows, level.scope.star(null), List.of(), false);
      level.scope = Scope.EMPTY;
      return joined;
    } else if (source instanceof SqlCall call
        && call.getOperator() instanceof SqlUnnestOperator operator) {
      if (operator.withOrdinality || call.operandCount() > 1) {
        throw text.unsupported(source, "UNNEST of several lists, or WITH ORDINALITY,");
      }
      String name = alias.isEmpty() ? "unnest" : alias;
      Symbol element = unnest(level, new ExprBinder(level, Map.of()).bind(call.operand(0)), name);
      return new Result(level.rows, List.of(new Named(name, element)), List.of(), false);
    }
    throw text.unsupported(source, FieldText.shorten(text.sourceOf(source)) + " in FROM");
  }

  private Result table(SqlIdentifier identifier, boolean isRenamed) {
    String typed = String.join(".", identifier.names);
    NamedQuery query =
        level.namedQueries.stream()
            .filter(each -> each.name().equalsIgnoreCase(typed))
            .findFirst()
            .orElse(null);
    if (query != null) {
      return query.use();
    }
    List<String> tables = level.binding.catalog().names();
    String name =
        tables.contains(typed)
            ? typed
            : tables.stream().filter(typed::equalsIgnoreCase).findFirst().orElse(null);
    if (name == null) {
      List<String> known =
          Stream.concat(level.namedQueries.stream().map(NamedQuery::name), tables.stream())
              .toList();
      throw text.refusal(
          identifier,
          "There is no table '%s'.%s %s"
              .formatted(
                  typed,
                  NearestName.didYouMean(typed, known),
                  known.isEmpty()
                      ? "Name one with --table=NAME=PATH."
                      : "The tables are "
                          + String.join(", ", known.stream().limit(MOST_LISTED).toList())
                          + "."));
    }
    Node node = level.binding.table(name, isRenamed);
    // A column whose JSON values have no one type is text to SQL.
    return new Result(
        Subplan.of(node),
        node.columns().stream()
            .map(
                column ->
                    new Named(
                        column.name(),
                        column.type().isTextual()
                            ? ReadText.plain(column, ColumnType.TEXT)
                            : column))
            .toList(),
        List.of(),
        false);
  }
}
