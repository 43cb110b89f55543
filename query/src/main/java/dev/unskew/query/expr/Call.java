package dev.unskew.query.expr;

import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

/** A function, applied to arguments of the types that it takes. */
public record Call(Scalar function, List<Expr> arguments, ColumnType type) implements Expr {
  public static Call of(Scalar function, ColumnType type, Expr... arguments) {
    return new Call(function, List.of(arguments), type);
  }

  /**
   * Joins conditions by AND if {@code all}, else by OR. An empty AND is TRUE, and an empty OR is
   * FALSE.
   */
  public static Expr junction(boolean all, List<Expr> conditions) {
    SqlFunction function = all ? SqlFunction.AND : SqlFunction.OR;
    Map<String, Expr> parts = new LinkedHashMap<>();
    for (Expr condition : conditions) {
      List<Expr> flat =
          condition instanceof Call call && call.function == function
              ? call.arguments
              : List.of(condition);
      flat.forEach(part -> parts.putIfAbsent(part + part.identity(), part));
    }
    List<Expr> distinct = List.copyOf(parts.values());
    return distinct.size() == 1
        ? distinct.get(0)
        : new Call(function, distinct, ColumnType.BOOLEAN);
  }

  public boolean isJunction() {
    return function == SqlFunction.AND || function == SqlFunction.OR;
  }

  @Override
  public Set<Symbol> symbols() {
    Set<Symbol> symbols = new LinkedHashSet<>();
    arguments.forEach(argument -> symbols.addAll(argument.symbols()));
    return symbols;
  }

  @Override
  public Expr replacing(Function<Symbol, ? extends Expr> replacement) {
    return new Call(
        function, arguments.stream().map(each -> each.replacing(replacement)).toList(), type);
  }

  @Override
  public List<Expr> conjuncts() {
    return function == SqlFunction.AND ? arguments : List.of(this);
  }

  @Override
  public String identity() {
    return function + " " + type + arguments.stream().map(Expr::identity).toList();
  }

  @Override
  public boolean rejectsNullsIn(Set<Symbol> columns) {
    Predicate<Expr> rejects = part -> part.rejectsNullsIn(columns);
    if (isJunction()) {
      return function == SqlFunction.AND
          ? arguments.stream().anyMatch(rejects)
          : arguments.stream().allMatch(rejects);
    }
    return isNullFor(columns, function == SqlFunction.IS_NOT_NULL ? arguments.get(0) : this);
  }

  /** An argument's SQL, in brackets if it is an operator's result. */
  public static String asOperand(Expr argument) {
    return argument instanceof Call call && call.function.isOperator()
        ? "(" + argument + ")"
        : argument.toString();
  }

  private static boolean isNullFor(Set<Symbol> nulls, Expr expr) {
    return expr instanceof Call call
        ? !call.function.takesNulls()
            && call.arguments.stream().anyMatch(each -> isNullFor(nulls, each))
        : nulls.contains(expr);
  }

  @Override
  public String toString() {
    return function.format(arguments);
  }
}
