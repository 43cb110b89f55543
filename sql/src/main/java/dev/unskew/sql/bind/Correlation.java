package dev.unskew.sql.bind;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Node;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Builds the operators of a subquery, whose expressions may read columns of the queries around it.
 *
 * <p>Where it can, an operator lets its input's conditions go on {@linkplain Subplan waiting}.
 * Where it needs an outer value in each row, the rows are first joined to that value's
 * <i>domain</i>: the distinct values that the outer query has. The waiting condition is then only
 * that the row's copy is the same as the outer value. See Neumann and Kemper, "Unnesting Arbitrary
 * Queries" (2015).
 *
 * @param enclosing the queries around the subquery, the innermost first
 */
record Correlation(Binding binding, List<Level> enclosing) {
  /** Rows in which each outer column that was asked for has a copy. */
  record Localized(Subplan rows, Map<Symbol, Expr> copies) {
    Expr local(Expr expression) {
      return expression.replacing(column -> copies.getOrDefault(column, column));
    }

    List<Expr> local(List<Expr> expressions) {
      return expressions.stream().map(this::local).toList();
    }
  }

  Subplan filter(Subplan input, List<Expr> conditions) {
    Subplan rows = unpadded(input);
    List<Expr> own = new ArrayList<>();
    List<Expr> waiting = new ArrayList<>(rows.waiting());
    Logic.conjuncts(conditions)
        .forEach(part -> (rows.outerColumnsOf(List.of(part)).isEmpty() ? own : waiting).add(part));
    return new Subplan(
        own.isEmpty() ? rows.node() : Filter.of(rows.node(), Logic.and(own), true), waiting, false);
  }

  /**
   * The right side's waiting conditions may read the left side's columns. The type is not RIGHT or
   * FULL.
   */
  Subplan join(JoinType type, Subplan leftInput, Subplan right, List<Expr> conditions) {
    Subplan left = unpadded(leftInput);
    List<Expr> all = Stream.concat(right.waiting().stream(), conditions.stream()).toList();
    if (type == JoinType.INNER) {
      return filter(left.withNode(binding.join(type, left.node(), right.node(), List.of())), all);
    }
    Set<Symbol> outer = left.outerColumnsOf(all);
    right.node().columns().forEach(outer::remove);
    Localized known = localize(left, outer);
    return known
        .rows()
        .withNode(binding.join(type, known.rows().node(), right.node(), known.local(all)));
  }

  /** The same result, where each value is a column. An outer join can then make it null. */
  Result asColumns(Result result) {
    Localized known = localize(result.rows(), result.expressions());
    List<Expr> values = known.local(result.expressions());
    List<Symbol> columns = new ArrayList<>();
    List<Named> named =
        IntStream.range(0, values.size())
            .mapToObj(
                at ->
                    new Named(
                        at < result.columns().size() ? result.columns().get(at).name() : "order",
                        values.get(at)))
            .toList();
    return result.over(known.rows().computing(named, columns), columns);
  }

  /** Gives the rows a copy of each outer column that some expressions read. */
  Localized localize(Subplan input, Collection<? extends Expr> expressions) {
    Subplan rows = unpadded(input);
    Map<Symbol, Expr> copies = new HashMap<>();
    for (Expr condition : rows.waiting()) {
      List<Expr> pair = rows.equated(condition);
      if (pair != null
          && pair.get(1) instanceof Symbol outer
          && outer.type().equals(pair.get(0).type())) {
        copies.put(outer, pair.get(0));
      }
    }
    Set<Symbol> wanted = rows.outerColumnsOf(expressions);
    if (copies.keySet().containsAll(wanted)) {
      return new Localized(rows, copies);
    }
    wanted.addAll(rows.outerColumnsOf(rows.waiting()));
    return joinDomain(JoinType.INNER, rows, wanted);
  }

  /**
   * Like {@link #localize}, and leaves waiting only equalities, and conditions that read no own
   * column. A grouping can keep those.
   */
  Localized localizeForGrouping(Subplan input, List<Expr> expressions) {
    Subplan rows = unpadded(input);
    Predicate<Expr> canWait =
        condition -> rows.equated(condition) != null || rows.readsOnlyOuter(condition);
    Localized known =
        localize(
            rows,
            Stream.concat(expressions.stream(), rows.waiting().stream().filter(canWait.negate()))
                .toList());
    Subplan joined = known.rows();
    List<Expr> waiting =
        joined.waiting().stream()
            .map(
                condition ->
                    joined.equated(condition) != null || joined.readsOnlyOuter(condition)
                        ? condition
                        : known.local(condition))
            .toList();
    return new Localized(filter(Subplan.of(joined.node()), waiting), known.copies());
  }

  /** Gives the rows a copy of exactly these outer columns, and nothing else to wait for. */
  Localized withDomain(Subplan rows, Set<Symbol> outer) {
    return joinDomain(JoinType.INNER, unpadded(rows), outer);
  }

  /** Makes the row of nulls a real row, for each outer value that needs one. */
  Subplan unpadded(Subplan rows) {
    return rows.padded()
        ? joinDomain(JoinType.LEFT, rows, rows.outerColumnsOf(rows.waiting())).rows()
        : rows;
  }

  /**
   * A domain may have more values than the outer query ends up with, so each level gives its own.
   */
  private Localized joinDomain(JoinType type, Subplan rows, Set<Symbol> outer) {
    Map<Symbol, Expr> copies = new LinkedHashMap<>();
    Node domain = null;
    for (Level level : enclosing) {
      Node source = level.rows.node();
      List<Expr> own =
          source.columns().stream()
              .filter(column -> outer.contains(column) && !copies.containsKey(column))
              .map(Expr.class::cast)
              .toList();
      if (!own.isEmpty()) {
        Grouper.Groups distinct =
            new Grouper(new Correlation(binding, List.of()))
                .group(Subplan.of(source), own, List.of());
        IntStream.range(0, own.size())
            .forEach(at -> copies.put((Symbol) own.get(at), distinct.keys().get(at)));
        domain =
            domain == null
                ? distinct.rows().node()
                : binding.join(JoinType.INNER, domain, distinct.rows().node(), List.of());
      }
    }
    if (domain == null || copies.size() < outer.size()) {
      throw new BadInputException(
          "A subquery that reads " + outer + " in this place is not supported.");
    }
    Node joined =
        binding.join(type, domain, rows.node(), new Localized(rows, copies).local(rows.waiting()));
    List<Expr> waiting =
        copies.entrySet().stream()
            .<Expr>map(
                copy ->
                    Call.of(SqlFunction.SAME, ColumnType.BOOLEAN, copy.getValue(), copy.getKey()))
            .toList();
    return new Localized(new Subplan(joined, waiting, false), copies);
  }
}
