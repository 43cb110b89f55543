package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Types;
import dev.unskew.tables.base.Wording;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.JoinType;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.sql.SqlNode;

/**
 * Turns the subqueries in expressions into joins with the rows of their host, the query that they
 * are in.
 *
 * <pre>
 * WHERE [NOT] EXISTS (q), WHERE x IN (q)     a semi or an anti join
 * any other subquery                         totals of q, grouped by what it is correlated on, and a left join to those
 * </pre>
 */
final class Subqueries {
  private final Level host;

  Subqueries(Level host) {
    this.host = host;
  }

  /**
   * Keeps the host's rows for which the subquery has a row, or has none. With values, that row must
   * equal them.
   */
  void filter(JoinType type, SqlNode query, List<Expr> values) {
    Result result = bind(query, values.size());
    host.rows =
        host.correlation()
            .join(type, host.rows, inside().unpadded(result.rows()), equalities(values, result));
  }

  Expr scalar(SqlNode query) {
    Result result = bind(query, 1);
    Expr value = result.values().get(0);
    if (result.isOneRow()) {
      attach(result.rows());
      return value;
    }
    List<Expr> totals =
        totals(result.rows(), Grouper.Total.of("count"), Grouper.Total.of("min", value));
    String message =
        "The subquery %s gives more than one row, where one value is needed."
            .formatted(FieldText.shorten(host.binding.text().sourceOf(query)));
    return Logic.choose(
        Logic.compare(SqlFunction.GREATER, totals.get(0), Literal.of(1)),
        Logic.failure(message, value.type()),
        totals.get(1));
  }

  Expr exists(SqlNode query) {
    return hasRow(bind(query, 0).rows(), List.of());
  }

  /** IN: true if a row equals the values; else null if, but for a null, one might; else false. */
  Expr among(List<Expr> values, SqlNode query) {
    Result result = bind(query, values.size());
    List<Expr> equalities = equalities(values, result);
    Expr found = hasRow(result.rows(), equalities);
    if (values.size() > 1) {
      return threeValued(
          found,
          hasRow(
              result.rows(),
              equalities.stream()
                  .map(equal -> Logic.or(List.of(equal, Logic.isNull(equal))))
                  .toList()));
    }
    return threeValued(
        found,
        inDoubt(
            values.get(0),
            totals(
                result.rows(),
                Grouper.Total.of("count"),
                Grouper.Total.of("count", result.values().get(0)))));
  }

  /**
   * {@code value sign ANY (query)}. Unless the sign is =, the least and the greatest of the query's
   * values decide.
   */
  Expr any(Expr value, SqlFunction sign, SqlNode query) {
    if (sign == SqlFunction.EQUAL) {
      return among(List.of(value), query);
    }
    Result result = bind(query, 1);
    Expr given = result.values().get(0);
    if (sign.mirrored() != sign) {
      Logic.requireOrderable(value, given);
    }
    // Text must be ordered as the type that it is compared in.
    Expr member =
        given.type().isTextual() && !value.type().isTextual()
            ? Casts.implicit(given, value.type())
            : given;
    List<Expr> totals =
        totals(
            result.rows(),
            Grouper.Total.of("count"),
            Grouper.Total.of("count", member),
            Grouper.Total.of("min", member),
            Grouper.Total.of("max", member));
    return threeValued(
        Logic.or(
            List.of(
                Logic.compare(sign, value, totals.get(2)),
                Logic.compare(sign, value, totals.get(3)))),
        inDoubt(value, totals));
  }

  /** Takes the count of the query's rows, and then that of its values. */
  private static Expr inDoubt(Expr value, List<Expr> counts) {
    return Logic.and(
        List.of(
            Logic.compare(SqlFunction.GREATER, counts.get(0), Literal.of(0)),
            Logic.or(
                List.of(
                    Logic.isNull(value),
                    Logic.compare(SqlFunction.GREATER, counts.get(0), counts.get(1))))));
  }

  private static Expr threeValued(Expr isTrue, Expr isUnknown) {
    return Logic.choose(List.of(isTrue, Literal.TRUE, isUnknown, Types.NULL, Literal.FALSE));
  }

  private Expr hasRow(Subplan rows, List<Expr> conditions) {
    return Logic.compare(
        SqlFunction.GREATER,
        totals(inside().filter(rows, conditions), Grouper.Total.of("count")).get(0),
        Literal.of(0));
  }

  private List<Expr> totals(Subplan rows, Grouper.Total... totals) {
    Grouper.Groups groups = new Grouper(inside()).group(rows, List.of(), List.of(totals));
    attach(groups.rows());
    return groups.totals();
  }

  /** Gives each of the host's rows the columns of a subquery's one row. */
  private void attach(Subplan row) {
    if (!row.node().columns().isEmpty()) {
      host.rows =
          host.correlation()
              .join(
                  row.waiting().isEmpty() ? JoinType.INNER : JoinType.LEFT,
                  host.rows,
                  row,
                  List.of());
    }
  }

  private static List<Expr> equalities(List<Expr> values, Result result) {
    return IntStream.range(0, values.size())
        .mapToObj(at -> Logic.compare(SqlFunction.EQUAL, values.get(at), result.values().get(at)))
        .toList();
  }

  /** {@code width} is the number of columns that the subquery must have, or 0 for any. */
  private Result bind(SqlNode query, int width) {
    host.rows = host.correlation().unpadded(host.rows);
    Result result = new QueryBinder(host.inner()).bind(query);
    if (width > 0 && result.columns().size() != width) {
      throw host.binding
          .text()
          .refusal(
              query,
              "This subquery has %s, where %d should be."
                  .formatted(Wording.count(result.columns().size(), "column"), width));
    }
    return result;
  }

  private Correlation inside() {
    return host.inner().correlation();
  }
}
