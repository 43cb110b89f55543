package dev.unskew.sql.bind;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.functions.Logic;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.schema.NearestName;
import dev.unskew.transforms.JoinType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.jspecify.annotations.Nullable;

/** Binds one JOIN: the level so far is its left side. */
final class JoinClause {
  /** A subquery in ON has named a column of the side that it was not tried on. */
  private static final class OtherSide extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private final Level level;
  private final SqlJoin join;
  private final SqlText text;
  private final JoinType type;

  JoinClause(Level level, SqlJoin join) {
    this.level = level;
    this.join = join;
    this.text = level.binding.text();
    this.type =
        switch (join.getJoinType()) {
          case COMMA, CROSS, INNER -> JoinType.INNER;
          case LEFT -> JoinType.LEFT;
          case RIGHT -> JoinType.RIGHT;
          case FULL -> JoinType.FULL;
          case LEFT_SEMI_JOIN -> JoinType.SEMI;
          case LEFT_ANTI_JOIN -> JoinType.ANTI;
          default -> throw text.unsupported(join, "This kind of join");
        };
  }

  void bind() {
    SqlNode on = join.getCondition() instanceof SqlNodeList ? null : join.getCondition();
    boolean isByName = join.isNatural() || join.getCondition() instanceof SqlNodeList;
    boolean isAsOf = text.isAsOf(join);
    if (type == JoinType.INNER && !isAsOf && !isByName && FromBinder.isUnnest(join.getRight())) {
      new FromBinder(level).bind(join.getRight());
      filter(on);
      return;
    }
    if (join.getCondition() == null
        && !isByName
        && !Set.of("CROSS", "COMMA").contains(join.getJoinType().name())) {
      throw text.refusal(
          join.getRight(),
          "This join has no ON or USING. For every pair of rows, write CROSS JOIN.");
    }
    Level right = level.inner();
    new FromBinder(right).bind(join.getRight());
    List<Expr> conditions = new ArrayList<>();
    Scope both =
        isByName
            ? text.at(join.getRight(), () -> byName(right.scope, conditions))
            : level.scope.plus(right.scope);
    boolean filtersAfter = type == JoinType.INNER && !isAsOf;
    if (on != null && !filtersAfter) {
      conditions.add(outerCondition(on, right, both));
    }
    level.rows =
        text.at(
            join.getRight(),
            () ->
                isAsOf
                    ? AsOfJoin.of(type, level.rows, right.rows, conditions)
                    : joined(right.rows, conditions));
    level.scope = type.outputsRight() ? both : level.scope;
    filter(filtersAfter ? on : null);
  }

  private void filter(@Nullable SqlNode condition) {
    if (condition != null) {
      new ExprBinder(level, Map.of()).filter(condition);
    }
  }

  private Subplan joined(Subplan right, List<Expr> conditions) {
    Correlation correlation = level.correlation();
    if (!type.keepsUnmatchedRight()) {
      return correlation.join(type, level.rows, right, conditions);
    }
    if (!Collections.disjoint(right.outerColumnsOf(right.waiting()), level.rows.node().columns())) {
      throw new BadInputException(
          "The right side of a right or full join cannot read the left side.");
    }
    if (type == JoinType.RIGHT) {
      return correlation.join(JoinType.LEFT, right, level.rows, conditions);
    }
    Subplan all = Subplan.of(level.binding.join(type, level.rows.node(), right.node(), conditions));
    if (!level.rows.waiting().isEmpty()
        || !right.waiting().isEmpty()
        || !all.outerColumnsOf(conditions).isEmpty()) {
      throw new BadInputException(
          "A full join that reads an enclosing query's columns is not supported.");
    }
    return all;
  }

  /**
   * USING and NATURAL: adds the equalities, and returns the scope in which each such name means one
   * column.
   */
  private Scope byName(Scope right, List<Expr> conditions) {
    List<String> names =
        join.isNatural()
            ? level.scope.star(null).stream()
                .map(Named::name)
                .filter(name -> right.find(null, name) != null)
                .toList()
            : Syntax.children(join.getCondition()).stream()
                .map(name -> ((SqlIdentifier) name).getSimple())
                .toList();
    if (names.isEmpty()) {
      throw new BadInputException("The two sides of this NATURAL JOIN have no column in common.");
    }
    List<Scope.Entry> entries = new ArrayList<>(level.scope.plus(right).entries());
    for (String name : names) {
      Scope.Entry left = columnOf(level.scope, name, "left");
      Scope.Entry other = columnOf(right, name, "right");
      List<Expr> values = List.of(requireNonNull(left.bare()), requireNonNull(other.bare()));
      // In an as-of join, the last name is the time.
      boolean isTime = text.isAsOf(join) && conditions.size() == names.size() - 1;
      conditions.add(
          Logic.compare(
              isTime ? SqlFunction.AT_LEAST : SqlFunction.EQUAL, values.get(0), values.get(1)));
      entries.set(
          level.scope.entries().indexOf(left),
          left.withBare(
              type == JoinType.FULL
                  ? Logic.coalesce(values)
                  : values.get(type == JoinType.RIGHT ? 1 : 0)));
      entries.set(
          level.scope.entries().size() + right.entries().indexOf(other), other.withBare(null));
    }
    return new Scope(entries);
  }

  private static Scope.Entry columnOf(Scope scope, String name, String side) {
    Scope.Entry entry = scope.find(null, name);
    if (entry == null) {
      throw new BadInputException(
          "The %s side has no column '%s' for USING.%s"
              .formatted(
                  side,
                  name,
                  NearestName.didYouMean(
                      name, scope.star(null).stream().map(Named::name).toList())));
    }
    return entry;
  }

  /**
   * Unless the join is inner, a subquery in its condition is joined beforehand to the side whose
   * columns it reads.
   */
  private Expr outerCondition(SqlNode on, Level right, Scope both) {
    ExprBinder binder =
        new ExprBinder(level.sibling(level.rows, both), Map.of()) {
          @Override
          Expr hosted(Function<ExprBinder, Expr> work) {
            for (Level side : List.of(JoinClause.this.level, right)) {
              try {
                return onOneSide(side, both, work);
              } catch (OtherSide readsTheOtherSide) {
                // The subquery may still suit the other side.
              }
            }
            throw new BadInputException(
                "In the ON of a join that is not inner, a subquery that reads both sides is not supported.");
          }
        };
    return text.at(on, () -> Logic.condition(binder.bind(on)));
  }

  private Expr onOneSide(Level side, Scope both, Function<ExprBinder, Expr> work) {
    Level host = level.sibling(side.rows, both);
    host.lends =
        value -> {
          if (!side.rows.outerColumnsOf(List.of(value)).isEmpty()) {
            throw new OtherSide();
          }
          return value;
        };
    Expr value =
        work.apply(
            new ExprBinder(host, Map.of()) {
              @Override
              @Nullable Expr column(SqlIdentifier name) {
                Expr column = super.column(name);
                return column == null ? null : host.lends.apply(column);
              }
            });
    side.rows = host.rows;
    return value;
  }
}
