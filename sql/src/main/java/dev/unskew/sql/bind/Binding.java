package dev.unskew.sql.bind;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.JoinHints;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.query.plan.ThetaJoin;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.calcite.sql.SqlNode;
import org.jspecify.annotations.Nullable;

/** What all parts of one query share while it is bound. */
final class Binding {
  /**
   * An alias may be used many times in the next alias, so a short query can stand for a vast one.
   */
  private static final int MOST_EXPRESSIONS = 2_000_000;

  private final SqlText text;
  private final @Nullable Catalog catalog;
  private final @Nullable JoinHints hints;
  private final Instant now = Instant.now().truncatedTo(ChronoUnit.MICROS);
  private final Map<String, Node> tablesWithRejects = new HashMap<>();
  private final Predicate<String> mayUse;

  private int groupings;
  private int expressions;
  private int depth;

  /** For an expression outside a query. */
  static Binding withoutTables(SqlText text) {
    return new Binding(text, null, null);
  }

  Binding(SqlText text, @Nullable Catalog catalog, @Nullable JoinHints hints) {
    this.text = text;
    this.catalog = catalog;
    this.hints = hints;
    this.mayUse = text.hasStar() ? name -> true : text.mentions();
  }

  SqlText text() {
    return text;
  }

  Catalog catalog() {
    return requireNonNull(catalog);
  }

  /**
   * The columns of a table, for one use of it. Types are inferred only for those that the query may
   * use.
   */
  Node table(String name, boolean isRenamed) {
    Node known = tablesWithRejects.get(name);
    if (known != null) {
      return new Project(
          known,
          List.copyOf(known.columns()),
          known.columns().stream().map(column -> Symbol.of(column.name(), column.type())).toList(),
          true);
    }
    TableScan scan = catalog().open(name, text.hasStar());
    Node typed =
        TypedTable.of(
            scan,
            column -> catalog().typeOf(name, column),
            isRenamed ? column -> true : mayUse,
            catalog()::say);
    if (!scan.source().keepsRejects()) {
      return typed;
    }
    // A bad row must be set aside once, however often its table is used.
    tablesWithRejects.put(name, typed);
    return table(name, isRenamed);
  }

  Node join(JoinType type, Node left, Node right, List<Expr> conditions) {
    return new ThetaJoin(type, left, right, Logic.conjuncts(conditions), requireNonNull(hints));
  }

  int nextGrouping() {
    return ++groupings;
  }

  /** The time at which the query was bound. */
  Literal now() {

    return Literal.of(now, ColumnType.INSTANT, "TIMESTAMP '" + now + "'");
  }

  /** Binds a node inside another, unless the query is too deep or too large. */
  <T> T nested(SqlNode node, Supplier<T> work) {
    if (depth == SqlText.MOST_DEPTH || ++expressions > MOST_EXPRESSIONS) {
      throw text.refusal(
          node,
          depth == SqlText.MOST_DEPTH
              ? "The SQL is nested more than " + SqlText.MOST_DEPTH + " deep."
              : "The query is too large once its aliases are written out.");
    }
    depth++;
    try {
      return text.at(node, work);
    } finally {
      depth--;
    }
  }
}
