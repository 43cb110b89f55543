package dev.unskew.sql.bind;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Logic;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.schema.NearestName;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.fun.SqlQuantifyOperator;
import org.jspecify.annotations.Nullable;

/** Binds the expressions of one clause. A subquery among them is joined to the level's rows. */
class ExprBinder {
  private static final Set<String> CLOCKS =
      Set.of("now", "current_timestamp", "current_date", "today", "localtimestamp");

  final Level level;
  final SqlText text;
  private final Operators operators;

  /** By alias, the select items that a name may mean if no column has it. */
  private final Map<String, SqlNode> aliases;

  private final Set<String> aliasesInUse = new HashSet<>();

  ExprBinder(Level level, Map<String, SqlNode> aliases) {
    this.level = level;
    this.text = level.binding.text();
    this.aliases = aliases;
    this.operators = new Operators(text, this::bind);
  }

  final Expr bind(SqlNode node) {
    return level.binding.nested(node, () -> meaningOf(node));
  }

  /** Binds a select item. Inside it, its own alias cannot mean itself. */
  final Expr bindItem(SqlNode node, @Nullable String alias) {
    String key = alias == null ? "" : alias.toLowerCase(Locale.ROOT);
    boolean added = aliasesInUse.add(key);
    try {
      return bind(node);
    } finally {
      if (added) {
        aliasesInUse.remove(key);
      }
    }
  }

  /**
   * Keeps the level's rows that pass a condition. The parts with no subquery go first, so that
   * subqueries meet fewer rows.
   */
  final void filter(SqlNode condition) {
    List<SqlNode> parts = Syntax.chain(condition, link -> link.getKind() == SqlKind.AND);
    keep(parts.stream().filter(part -> !hasSubquery(part)).toList());
    for (SqlNode part : parts.stream().filter(ExprBinder::hasSubquery).toList()) {
      boolean negated = part.getKind() == SqlKind.NOT;
      SqlNode test = negated ? ((SqlCall) part).operand(0) : part;
      if (test instanceof SqlCall exists && test.getKind() == SqlKind.EXISTS) {
        joinSubquery(test, negated ? JoinType.ANTI : JoinType.SEMI, exists.operand(0), List.of());
      } else if (part instanceof SqlCall in
          && part.getKind() == SqlKind.IN
          && Syntax.isQuery(in.operand(1))) {
        joinSubquery(part, JoinType.SEMI, in.operand(1), operators.valuesOf(in.operand(0)));
      } else {
        keep(List.of(part));
      }
    }
  }

  /** Whether a name is one such as {@code current_date}, and not in quotes. */
  static boolean isClock(SqlIdentifier name) {
    return name.isSimple()
        && !name.isComponentQuoted(0)
        && name.getSimple().matches("(?i)current_date|current_timestamp");
  }

  static boolean hasSubquery(SqlNode node) {
    return !Syntax.chain(node, each -> !Syntax.isQuery(each)).isEmpty();
  }

  Expr meaningOf(SqlNode node) {
    if (node instanceof SqlIdentifier name) {
      return resolve(name);
    } else if (node instanceof SqlLiteral literal) {
      return Literals.of(literal);
    } else if (Syntax.isQuery(node)) {
      return hosted(binder -> new Subqueries(binder.level).scalar(node));
    } else if (node instanceof SqlCall call) {
      return meaningOf(call);
    }
    throw text.unsupported(node, text.sourceOf(node));
  }

  /**
   * Binds an expression with a subquery, by the binder whose rows the subquery is to be joined to.
   */
  Expr hosted(Function<ExprBinder, Expr> work) {
    return work.apply(this);
  }

  /** A column of this level, or null. */
  @Nullable Expr column(SqlIdentifier name) {
    return level.scope.resolve(name.names);
  }

  /** The value of the select item that a name is the alias of, or null. */
  final @Nullable Expr alias(SqlIdentifier name) {
    String key = name.isSimple() ? name.getSimple().toLowerCase(Locale.ROOT) : "";
    SqlNode item = aliasesInUse.contains(key) ? null : aliases.get(key);
    return item == null ? null : bindItem(item, key);
  }

  private Expr resolve(SqlIdentifier name) {
    if (name.isStar()) {
      throw text.refusal(name, "A star stands only for the columns of a SELECT, or in count(*).");
    }
    Expr value = column(name);
    value = value != null ? value : alias(name);
    value = value != null ? value : level.resolveOutside(name.names);
    if (value != null) {
      return value;
    }
    String typed = String.join(".", name.names);
    if (isClock(name)) {
      return clock(typed.toLowerCase(Locale.ROOT));
    }
    Stream<Scope.Entry> entries = level.outwards().flatMap(each -> each.scope.entries().stream());
    List<String> known =
        Stream.concat(
                entries.map(
                    entry -> name.isSimple() ? entry.name() : entry.table() + "." + entry.name()),
                aliases.keySet().stream())
            .toList();
    throw text.refusal(
        name, "There is no column '%s'.%s".formatted(typed, NearestName.didYouMean(typed, known)));
  }

  private Expr meaningOf(SqlCall call) {
    SqlKind kind = call.getKind();
    if (kind == SqlKind.OVER) {
      Expr result = level.windows.get(call);
      if (result == null) {
        throw text.refusal(
            call,
            "A window function belongs in SELECT, QUALIFY or ORDER BY, and not inside an aggregate or another window function.");
      }
      return result;
    }
    if (kind == SqlKind.EXISTS) {
      return hosted(binder -> new Subqueries(binder.level).exists(call.operand(0)));
    }
    if ((kind == SqlKind.IN || kind == SqlKind.NOT_IN) && Syntax.isQuery(call.operand(1))) {
      return Operators.negatedIf(
          kind == SqlKind.NOT_IN,
          hosted(
              binder ->
                  new Subqueries(binder.level)
                      .among(binder.operators.valuesOf(call.operand(0)), call.operand(1))));
    }
    if (call.getOperator() instanceof SqlQuantifyOperator quantifier
        && Syntax.isQuery(call.operand(1))) {
      // x > ALL (q) is NOT x <= ANY (q).
      SqlFunction sign = requireNonNull(Operators.signOf(quantifier.comparisonKind));
      SqlFunction anySign = kind == SqlKind.ALL ? requireNonNull(sign.negated()) : sign;
      return Operators.negatedIf(
          kind == SqlKind.ALL,
          hosted(
              binder ->
                  new Subqueries(binder.level)
                      .any(binder.bind(call.operand(0)), anySign, call.operand(1))));
    }
    if (AggregateCalls.isAggregate(call)) {
      throw text.refusal(
          call,
          "An aggregate such as %s belongs in SELECT, HAVING or ORDER BY, and not inside another."
              .formatted(FieldText.shorten(text.sourceOf(call))));
    }
    return CLOCKS.contains(Syntax.nameOf(call)) && call.operandCount() == 0
        ? clock(Syntax.nameOf(call))
        : operators.bind(call);
  }

  private Expr clock(String name) {
    ColumnType type =
        name.equals("current_date") || name.equals("today")
            ? ColumnType.DATE
            : name.equals("localtimestamp") ? ColumnType.TIMESTAMP : ColumnType.INSTANT;
    return Casts.implicit(level.binding.now(), type);
  }

  private void keep(List<SqlNode> parts) {
    List<Expr> conditions =
        parts.stream().map(part -> text.at(part, () -> Logic.condition(bind(part)))).toList();
    level.rows = level.correlation().filter(level.rows, conditions);
  }

  private void joinSubquery(SqlNode test, JoinType type, SqlNode query, List<Expr> values) {
    text.at(
        test,
        () -> {
          new Subqueries(level).filter(type, query, values);
          return test;
        });
  }
}
