package dev.unskew.sql.bind;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.ReadText;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Interval;
import dev.unskew.query.plan.JoinHints;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.Sort;
import dev.unskew.sql.parse.Refusal;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlNode;

/** Turns a query into a plan, or refuses it by the line and column of what cannot be run. */
public final class Translator {
  /**
   * A query's plan, before any rule has rewritten it.
   *
   * @param written its columns, under names that differ
   */
  public record Translation(Node root, TableSchema written) {}

  private Translator() {}

  public static Translation query(String sql, Catalog catalog, JoinHints hints) {
    try {
      SqlText text = new SqlText(sql);
      SqlNode query = text.parseQuery();
      QueryBinder binder =
          new QueryBinder(new Level(new Binding(text, catalog, hints), null, List.of()));
      return finish(binder.bindUnlimited(query), binder.rangeOf(query));
    } catch (Refusal refusal) {
      throw refusal.in("the query");
    }
  }

  private static Translation finish(Result result, Sort.Range range) {
    List<Expr> values = result.values().stream().map(Translator::asWritten).toList();
    List<Symbol> columns = new ArrayList<>();
    for (Expr value : values) {
      String name = result.columns().get(columns.size()).name();
      columns.add(
          value instanceof Symbol same && !columns.contains(same)
              ? same.named(name)
              : Symbol.of(name, value.type()));
    }
    Node rows = result.rows().node();
    Expr key = result.isOneRow() ? null : Ordering.keyOf(result);
    if (key == null && range.equals(Sort.Range.ALL)) {
      return new Translation(
          new Project(rows, values, columns, true, true), Symbol.schemaOf(columns));
    }
    List<Symbol> sortedBy =
        key == null
            ? List.of()
            : key.symbols().stream().filter(column -> !columns.contains(column)).toList();
    Node selected =
        new Project(
            rows,
            Stream.concat(values.stream(), sortedBy.stream()).toList(),
            Stream.concat(columns.stream(), sortedBy.stream()).toList(),
            true,
            true);
    return new Translation(
        new Sort(selected, key, columns, range, key != null, false), Symbol.schemaOf(columns));
  }

  /** An interval is written as text. A column of JSON values that is only passed on stays one. */
  static Expr asWritten(Expr value) {
    if (value instanceof Call call
        && call.function() instanceof ReadText
        && call.arguments().get(0).type().kind() == Kind.JSON) {
      return call.arguments().get(0);
    }
    return Interval.isType(value.type()) ? Casts.implicit(value, ColumnType.TEXT) : value;
  }
}
