package dev.unskew.query.functions;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.window.Percentile;
import java.util.List;
import java.util.Set;

/**
 * The approximate aggregates. As with the exact ones, no result depends on the order of the rows.
 */
final class Sketches {
  static final Set<String> QUANTILE_NAMES =
      Set.of("approx_quantile", "approx_percentile", "percentile_approx");

  private Sketches() {}

  /** Spark's third argument. It is not used, since the error is fixed. */
  static boolean hasAccuracy(String name, List<Expr> arguments) {
    return QUANTILE_NAMES.contains(name)
        && arguments.size() == 3
        && arguments.get(2) instanceof Literal;
  }

  static Expr distinctCount(List<Expr> arguments, Aggregates.Folds folds) {
    return folds.fold(DistinctSketch.Kind.APPROX_COUNT_DISTINCT, Keys.canonical(arguments.get(0)));
  }

  /**
   * The estimate is kept between the least and the greatest value, and has their type. As in
   * DuckDB, NaN and infinities are skipped.
   */
  static Expr quantile(List<Expr> arguments, Aggregates.Folds folds) {
    Expr given = arguments.get(0);
    Expr value =
        given.type().isExactNumber()
            ? given
            : Logic.onlyIf(Functions.call("isfinite", given), given);
    Expr real = Casts.implicit(value, ColumnType.FLOAT64);
    Expr least = folds.fold(FoldFunction.MIN, value);
    Expr greatest = folds.fold(FoldFunction.MAX, value);
    return Percentiles.atEach(
        "approx_quantile",
        arguments.get(1),
        fraction -> {
          Expr estimate =
              folds.fold(new QuantileSketch.Kind(new Percentile(fraction, false)), real);
          return Logic.choose(
              List.of(
                  Logic.compare(SqlFunction.AT_MOST, estimate, least),
                  least,
                  Logic.compare(SqlFunction.AT_LEAST, estimate, greatest),
                  greatest,
                  Casts.implicit(estimate, value.type())));
        });
  }
}
