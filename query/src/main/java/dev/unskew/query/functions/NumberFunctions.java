package dev.unskew.query.functions;

import static dev.unskew.query.functions.Param.DOUBLE;
import static dev.unskew.query.functions.Param.EXACT;
import static dev.unskew.query.functions.Param.INTEGER;
import static dev.unskew.query.functions.Param.NUMBER;
import static dev.unskew.query.functions.Param.WHOLE;
import static dev.unskew.transforms.engine.rows.ColumnType.FLOAT64;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;

/** Functions on numbers. They use {@code StrictMath}, so that every worker gets the same bits. */
final class NumberFunctions {
  private NumberFunctions() {}

  static void addTo(Functions table) {
    table.add("abs", INTEGER).gives(NumberFunctions::sameType, in -> Math.absExact(in.whole(0)));
    table.add("abs", EXACT).gives(NumberFunctions::sameType, in -> in.decimal(0).abs());
    table.add("abs", NUMBER).gives(NumberFunctions::sameType, in -> Math.abs(in.real(0)));
    table
        .add("sign signum", DOUBLE)
        .gives(ColumnType.INT32, in -> in.real(0) > 0 ? 1 : in.real(0) < 0 ? -1 : 0);
    addRounding(table, "round", RoundingMode.HALF_UP);
    addRounding(table, "trunc", RoundingMode.DOWN);
    addRounding(table, "floor", RoundingMode.FLOOR);
    addRounding(table, "ceil ceiling", RoundingMode.CEILING);
    table
        .add("div", INTEGER, INTEGER)
        .gives(
            ColumnType.INT64,
            in ->
                in.whole(1) == 0
                    ? null
                    : (Object)
                        (in.whole(1) == -1
                            ? Math.negateExact(in.whole(0))
                            : in.whole(0) / in.whole(1)));
    table.add("pmod", NUMBER, NUMBER).means(NumberFunctions::positiveRemainder);
    table
        .add("sqrt", DOUBLE)
        .gives(
            FLOAT64,
            in ->
                Math.sqrt(
                    require(
                        in.real(0), !(in.real(0) < 0), "a negative number has no square root")));
    table.add("cbrt", DOUBLE).gives(FLOAT64, in -> StrictMath.cbrt(in.real(0)));
    table
        .add("power pow", DOUBLE, DOUBLE)
        .gives(FLOAT64, in -> in.real(0) == 1 ? 1 : StrictMath.pow(in.real(0), in.real(1)));
    table.add("exp", DOUBLE).gives(FLOAT64, in -> StrictMath.exp(in.real(0)));
    table.add("ln", DOUBLE).gives(FLOAT64, in -> logarithm(in.real(0)));
    table.add("log10 log", DOUBLE).gives(FLOAT64, in -> StrictMath.log10(positive(in.real(0))));
    table.add("log2", DOUBLE).gives(FLOAT64, in -> binaryLogarithm(positive(in.real(0))));
    table
        .add("log", DOUBLE, DOUBLE)
        .gives(
            FLOAT64,
            in ->
                StrictMath.log10(positive(in.real(1)))
                    / StrictMath.log10(
                        positive(require(in.real(0), in.real(0) != 1, "the base is 1"))));
    table.add("pi").gives(FLOAT64, in -> Math.PI);
    table.add("degrees", DOUBLE).gives(FLOAT64, in -> Math.toDegrees(in.real(0)));
    table.add("radians", DOUBLE).gives(FLOAT64, in -> Math.toRadians(in.real(0)));
    table.add("sin", DOUBLE).gives(FLOAT64, in -> StrictMath.sin(in.real(0)));
    table.add("cos", DOUBLE).gives(FLOAT64, in -> StrictMath.cos(in.real(0)));
    table.add("tan", DOUBLE).gives(FLOAT64, in -> StrictMath.tan(in.real(0)));
    table.add("asin", DOUBLE).gives(FLOAT64, in -> StrictMath.asin(withinOne(in.real(0))));
    table.add("acos", DOUBLE).gives(FLOAT64, in -> StrictMath.acos(withinOne(in.real(0))));
    table.add("atan", DOUBLE).gives(FLOAT64, in -> StrictMath.atan(in.real(0)));
    table
        .add("atan2", DOUBLE, DOUBLE)
        .gives(FLOAT64, in -> StrictMath.atan2(in.real(0), in.real(1)));
    table.add("isnan", DOUBLE).gives(ColumnType.BOOLEAN, in -> Double.isNaN(in.real(0)));
    table.add("isinf", DOUBLE).gives(ColumnType.BOOLEAN, in -> Double.isInfinite(in.real(0)));
    table.add("isfinite", DOUBLE).gives(ColumnType.BOOLEAN, in -> Double.isFinite(in.real(0)));
  }

  /** A second argument is the number of digits to keep after the point. */
  private static void addRounding(Functions table, String names, RoundingMode mode) {
    table
        .add(names, INTEGER, WHOLE)
        .optional(1)
        .gives(
            NumberFunctions::sameType,
            in -> rounded(in.decimal(0), digits(in), mode).longValueExact());
    table
        .add(names, EXACT, WHOLE)
        .optional(1)
        .gives(NumberFunctions::roundedType, in -> rounded(in.decimal(0), digits(in), mode));
    table
        .add(names, NUMBER, WHOLE)
        .optional(1)
        .gives(
            NumberFunctions::sameType,
            in -> {
              double result = rounded(in.real(0), digits(in), mode);
              return in.type(0).precision() == Float.SIZE ? (float) result : result;
            });
  }

  private static int digits(Inputs in) {
    return in.size() == 1
        ? 0
        : (int) Math.max(-Double.MAX_EXPONENT, Math.min(in.whole(1), Double.MAX_EXPONENT));
  }

  /** Unless the digits are a constant, the type keeps its scale. */
  private static ColumnType roundedType(List<Expr> arguments) {
    ColumnType type = arguments.get(0).type();
    long digits =
        arguments.size() == 1
            ? 0
            : arguments.get(1) instanceof Literal literal && !literal.field().isNull()
                ? literal.field().asLong()
                : type.scale();
    return Types.decimal(
        Types.wholeDigits(type) + 1, (int) Math.max(0, Math.min(digits, type.scale())));
  }

  private static BigDecimal rounded(BigDecimal number, int digits, RoundingMode mode) {
    return digits >= number.scale()
        ? number
        : number.setScale(digits, mode).setScale(Math.max(0, digits));
  }

  /**
   * As in DuckDB, a double is scaled by a power of ten, rounded to a whole number, and scaled back.
   */
  private static double rounded(double number, int digits, RoundingMode mode) {
    double factor = StrictMath.pow(10, Math.abs(digits));
    double scaled = digits < 0 ? number / factor : number * factor;
    double whole =
        switch (mode) {
          case FLOOR -> Math.floor(scaled);
          case CEILING -> Math.ceil(scaled);
          default -> {
            double down = Math.floor(Math.abs(scaled));
            yield Math.copySign(
                mode == RoundingMode.HALF_UP && Math.abs(scaled) - down >= 0.5 ? down + 1 : down,
                scaled);
          }
        };
    double result = digits < 0 ? whole * factor : whole / factor;
    return Double.isFinite(result) || !Double.isFinite(number) ? result : digits < 0 ? 0 : number;
  }

  private static Expr positiveRemainder(List<Expr> arguments) {
    Expr remainder = Functions.call("%", arguments);
    Expr raised =
        Functions.call("%", Functions.call("+", remainder, arguments.get(1)), arguments.get(1));
    return Logic.choose(
        Logic.compare(SqlFunction.LESS, remainder, Literal.of(0)), raised, remainder);
  }

  private static double logarithm(double number) {
    return StrictMath.log(positive(number));
  }

  /** Exact for a power of two. */
  private static double binaryLogarithm(double number) {
    int exponent = Math.getExponent(number);
    return number == Math.scalb(1.0, exponent) && Double.isFinite(number)
        ? exponent
        : logarithm(number) / logarithm(2);
  }

  private static double positive(double number) {
    return require(number, !(number <= 0), "only a positive number has a logarithm");
  }

  private static double withinOne(double number) {
    return require(number, !(Math.abs(number) > 1), "the number must be between -1 and 1");
  }

  private static double require(double number, boolean valid, String cause) {
    if (!valid) {
      throw new ArithmeticException(cause);
    }
    return number;
  }

  private static ColumnType sameType(List<Expr> arguments) {
    return arguments.get(0).type();
  }
}
