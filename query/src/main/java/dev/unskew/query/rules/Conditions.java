package dev.unskew.query.rules;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.Comparison;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Takes a join's conditions apart. */
final class Conditions {
  private Conditions() {}

  /** Null unless the condition equates a value of some columns with a value of none of them. */
  static @Nullable Comparison equality(Expr condition, Set<Symbol> leftColumns) {
    Comparison comparison = Comparison.of(condition, leftColumns);
    return comparison != null && comparison.isEquality() ? comparison : null;
  }

  /**
   * The same conditions, where {@code (k AND a) OR (k AND b)} has become {@code k} and {@code a OR
   * b}. So {@code k} can be a key.
   */
  static List<Expr> factored(List<Expr> conditions) {
    List<Expr> factors = new ArrayList<>();
    for (Expr condition : conditions) {
      List<Expr> alternatives = alternatives(condition);
      Set<String> shared = identities(alternatives.get(0));
      alternatives.forEach(each -> shared.retainAll(identities(each)));
      Predicate<Expr> isShared = part -> shared.contains(part.identity());
      alternatives.get(0).conjuncts().stream().filter(isShared).forEach(factors::add);
      factors.add(
          Logic.or(alternatives.stream().map(each -> partsOf(each, isShared.negate())).toList()));
    }
    return Logic.conjuncts(factors);
  }

  /**
   * What conditions on both sides imply of some columns alone. For example, {@code (a = 1 AND b =
   * 2) OR (a = 3 AND b = 4)} implies {@code a = 1 OR a = 3}, and {@code a = b} with {@code b = 2}
   * implies {@code a = 2}.
   */
  static List<Expr> implied(List<Expr> conditions, Set<Symbol> columns) {
    List<Expr> implied = new ArrayList<>();
    Map<Symbol, Expr> equals = new HashMap<>();
    for (Expr condition : conditions) {
      if (!columns.containsAll(condition.symbols())) {
        implied.add(
            Logic.or(
                alternatives(condition).stream()
                    .map(each -> partsOf(each, part -> columns.containsAll(part.symbols())))
                    .toList()));
      }
      Comparison equality = equality(condition, columns);
      if (equality != null
          && equality.left() instanceof Symbol
          && equality.right() instanceof Symbol other
          && other.type().equals(equality.left().type())) {
        equals.put(other, equality.left());
      }
    }
    conditions.stream()
        .filter(
            condition ->
                comparesWithConstants(condition)
                    && equals.keySet().containsAll(condition.symbols()))
        .forEach(
            condition ->
                implied.add(condition.replacing(symbol -> requireNonNull(equals.get(symbol)))));
    return Logic.conjuncts(implied);
  }

  /** Such a test can neither fail nor tell equal values apart. */
  private static boolean comparesWithConstants(Expr condition) {
    return condition instanceof Call call
        && call.function() instanceof SqlFunction function
        && (function.isSign() || function == SqlFunction.IN)
        && call.arguments().get(0) instanceof Symbol
        && call.arguments().stream().skip(1).allMatch(Literal.class::isInstance);
  }

  static List<Expr> alternatives(Expr condition) {
    return condition instanceof Call call
            && call.function() == SqlFunction.OR
            && !call.arguments().isEmpty()
        ? call.arguments()
        : List.of(condition);
  }

  private static Set<String> identities(Expr condition) {
    return condition.conjuncts().stream()
        .map(Expr::identity)
        .collect(Collectors.toCollection(HashSet::new));
  }

  private static Expr partsOf(Expr condition, Predicate<Expr> wanted) {
    return Logic.and(condition.conjuncts().stream().filter(wanted).toList());
  }
}
