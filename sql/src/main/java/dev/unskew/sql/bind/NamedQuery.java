package dev.unskew.sql.bind;

import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Project;
import dev.unskew.sql.parse.Syntax;
import java.util.List;
import org.apache.calcite.sql.SqlWithItem;
import org.jspecify.annotations.Nullable;

/** A query of a WITH clause. */
final class NamedQuery {
  private final SqlWithItem item;
  private final Level definedIn;
  private @Nullable Result shared;

  NamedQuery(SqlWithItem item, Level definedIn) {
    this.item = item;
    this.definedIn = definedIn;
  }

  String name() {
    return item.name.getSimple();
  }

  /**
   * The query's result, for one use. A query that only filters a table is bound again each time, so
   * that each use reads only what it needs. Any other is computed once.
   */
  Result use() {
    Result result = shared;
    if (result == null) {
      result =
          definedIn.correlation().asColumns(new QueryBinder(definedIn.sibling()).bind(item.query));
      result =
          FromBinder.renamed(result, Syntax.children(item.columnList), definedIn.binding.text());
      if (!result.rows().waiting().isEmpty() || result.rows().node().table() != null) {
        return result;
      }
      shared = result;
    }
    List<Symbol> renewed =
        result.expressions().stream()
            .map(column -> Symbol.of(((Symbol) column).name(), column.type()))
            .toList();
    return result.over(
        Subplan.of(new Project(result.rows().node(), result.expressions(), renewed, true)),
        renewed);
  }
}
