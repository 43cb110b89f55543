package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.NestedFunctions;
import dev.unskew.sql.parse.Refusal;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.base.BadInputException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.jspecify.annotations.Nullable;

/**
 * One SQL expression outside a query, such as a flag's. It may have no subquery and no aggregate.
 */
public final class Expression {
  /** Gives the value of a column, or refuses its name. */
  @FunctionalInterface
  public interface Columns {
    Expr valueOf(String name);
  }

  final SqlText text;
  final SqlNode root;
  private final String what;

  private Expression(String what, SqlText text) {
    this.what = what;
    this.text = text;
    this.root = text.parseExpression();
  }

  /** {@code what} names the expression in a refusal, as in "--where". */
  public static Expression parse(String what, String sql) {
    try {
      return new Expression(what, new SqlText(sql));
    } catch (Refusal refusal) {
      throw refusal.in(what);
    }
  }

  /** The first part of each name, in order of appearance. */
  public List<String> columns() {
    Set<String> names = new LinkedHashSet<>();
    Syntax.walk(
        root,
        node -> {
          if (node instanceof SqlIdentifier name && !name.isStar() && !ExprBinder.isClock(name)) {
            names.add(name.names.get(0));
          }
          return !Syntax.isQuery(node);
        });
    return List.copyOf(names);
  }

  /** Whether it is a name or a constant, and computes nothing. */
  public boolean isAtom() {
    return root instanceof SqlLiteral
        || (root instanceof SqlIdentifier name && name.isSimple() && !ExprBinder.isClock(name));
  }

  /** The value, as it is written to a table. */
  public Expr bind(Columns columns) {
    return Translator.asWritten(bind(root, columns, UnaryOperator.identity()));
  }

  public Expr bindCondition(Columns columns) {
    return bind(root, columns, Logic::condition);
  }

  Expr bind(SqlNode node, Columns columns, UnaryOperator<Expr> finish) {
    ExprBinder binder =
        new ExprBinder(new Level(Binding.withoutTables(text), null, List.of()), Map.of()) {
          @Override
          @Nullable Expr column(SqlIdentifier name) {
            return isClock(name) ? null : valueOf(name.names, columns);
          }

          @Override
          Expr hosted(Function<ExprBinder, Expr> work) {
            throw new BadInputException(
                "A subquery is not supported here. For that, use the command sql.");
          }
        };
    try {
      return text.at(node, () -> finish.apply(binder.bind(node)));
    } catch (Refusal refusal) {
      throw refusal.in(what);
    }
  }

  private static Expr valueOf(List<String> parts, Columns columns) {
    Expr value;
    try {
      value = columns.valueOf(parts.get(0));
    } catch (BadInputException noStruct) {
      // The whole may be a column's name. If not, it gets the better suggestion.
      return columns.valueOf(String.join(".", parts));
    }
    for (String field : parts.subList(1, parts.size())) {
      value = NestedFunctions.field(value, field);
    }
    return value;
  }
}
