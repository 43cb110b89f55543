package dev.unskew.query.functions;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Floats;
import dev.unskew.transforms.engine.window.NearRowsFold;
import dev.unskew.transforms.engine.window.Percentile;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** SQL's exact percentiles. Each is an expression of the two values between which it lies. */
public final class Percentiles {
  private static final Set<String> CONTINUOUS =
      Set.of("percentile_cont", "quantile_cont", "percentile", "median");
  private static final Set<String> DISCRETE =
      Set.of("percentile_disc", "quantile_disc", "quantile");
  private static final BigDecimal HALF = new BigDecimal("0.5");

  /**
   * The values next to a percentile. They are the same if it falls on one.
   *
   * @param share how far the percentile is from the first to the second
   */
  public record Around(Expr first, Expr second, Expr share) {
    /** From the result of {@link WindowFunction.AroundPercentile}. */
    public static Around ofStruct(Expr struct) {
      return new Around(
          NestedFunctions.field(struct, 0),
          NestedFunctions.field(struct, 1),
          NestedFunctions.field(struct, 2));
    }

    /** From a fold of the rows for which {@link WindowFunction.NearPercentile} gave a distance. */
    public static Around ofNearRows(Expr value, Expr distance, Aggregates.Folds folds) {
      return ofStruct(
          folds.fold(
              NearRowsFold.Kind.PERCENTILE,
              NestedFunctions.strictStruct(List.of(distance, value))));
    }
  }

  private Percentiles() {}

  static Set<String> names() {
    return Stream.concat(CONTINUOUS.stream(), DISCRETE.stream()).collect(Collectors.toSet());
  }

  /**
   * Whether a function is computed as a percentile. A sketch takes only numbers, so any other value
   * gets an exact one.
   */
  public static boolean isOne(String name, List<Expr> arguments) {
    return CONTINUOUS.contains(name)
        || DISCRETE.contains(name)
        || (Sketches.QUANTILE_NAMES.contains(name)
            && !arguments.isEmpty()
            && !arguments.get(0).type().isNumber());
  }

  /** Whether a function is a percentile that a sketch estimates. */
  public static boolean isApproximate(String name) {
    return Sketches.QUANTILE_NAMES.contains(name);
  }

  /**
   * Returns a function's result.
   *
   * @param arguments the value, and then a fraction or a list of them
   * @param finder finds a percentile of the first argument
   */
  public static Expr call(String name, List<Expr> arguments, Function<Percentile, Around> finder) {
    boolean isMedian = name.equals("median");
    if (isMedian
        ? arguments.size() != 1
        : arguments.size() != 2 && !Sketches.hasAccuracy(name, arguments)) {
      throw Types.refusal(name, arguments);
    }
    ColumnType type = arguments.get(0).type();
    boolean interpolates =
        CONTINUOUS.contains(name)
            && (type.isNumber()
                || type.isDated()
                || type.kind() == Kind.TIME
                || Interval.isType(type));
    if (CONTINUOUS.contains(name) && !interpolates && !isMedian) {
      throw Types.refusal(name, arguments);
    }
    Function<BigDecimal, Expr> atFraction =
        fraction -> {
          Around around = finder.apply(new Percentile(fraction, interpolates));
          return interpolates ? between(around) : around.first();
        };
    return isMedian ? atFraction.apply(HALF) : atEach(name, arguments.get(1), atFraction);
  }

  /** The result at a constant fraction, or a list of them at a constant list. */
  static Expr atEach(String name, Expr fractions, Function<BigDecimal, Expr> atFraction) {
    boolean isList = fractions.type().kind() == Kind.LIST;
    ColumnType type = isList ? fractions.type().child(0) : fractions.type();
    if (!(fractions instanceof Literal literal) || !type.isNumber()) {
      throw new BadInputException(name + " takes a constant from 0 to 1, or a list of them.");
    }
    if (!isList || literal.field().isNull()) {
      return atFraction.apply(fractionIn(name, literal.field(), type));
    }
    List<Expr> results = new ArrayList<>();
    for (Field fraction = literal.field().children(); fraction.next(); ) {
      results.add(atFraction.apply(fractionIn(name, fraction, type)));
    }
    if (results.isEmpty()) {
      throw new BadInputException(name + " takes at least one fraction.");
    }
    return Logic.onlyIf(Logic.not(Logic.isNull(results.get(0))), Functions.call("array", results));
  }

  private static BigDecimal fractionIn(String name, Field field, ColumnType type) {
    double value =
        field.isNull()
            ? Double.NaN
            : type.isExactNumber() ? Casts.toDouble(field) : field.asDouble();
    if (!(value >= 0 && value <= 1)) {
      throw new BadInputException("The fraction of " + name + " must be from 0 to 1.");
    }
    return type.isExactNumber() ? field.asDecimal() : Floats.shortest(value);
  }

  /** As in DuckDB, integers give a double, dates a timestamp, and other values their own type. */
  private static Expr between(Around around) {
    ColumnType given = around.first().type();
    // A sum of integers is a decimal here, and an integer in DuckDB.
    boolean isWhole =
        given.kind() == Kind.INTEGER || given.equals(ColumnType.decimal(Types.MOST_DIGITS, 0));
    ColumnType type =
        isWhole ? ColumnType.FLOAT64 : given.kind() == Kind.DATE ? ColumnType.TIMESTAMP : given;
    return Builtin.computing(
            "interpolate",
            false,
            in -> in.real(2) == 0 ? new Builtin.Encoded(in.field(0).encoded()) : between(in, type))
        .on(
            List.of(
                Casts.implicit(around.first(), type),
                Casts.implicit(around.second(), type),
                around.share()),
            type);
  }

  private static Object between(Inputs in, ColumnType type) {
    double share = in.real(2);
    return switch (type.kind()) {
      case FLOAT -> {
        double value = Percentile.between(in.real(0), in.real(1), share);
        yield type.precision() == Float.SIZE ? (double) (float) value : value;
      }
      case DECIMAL -> {
        // The step from the first value is rounded towards it.
        double step =
            in.decimal(1).subtract(in.decimal(0)).movePointRight(type.scale()).doubleValue()
                * share;
        yield in.decimal(0).add(new BigDecimal(new BigDecimal(step).toBigInteger(), type.scale()));
      }
      case TIME -> timeBetween(in, share).toLocalTime();
      case TIMESTAMP, INSTANT -> timeBetween(in, share);
      default ->
          Keys.justified(
              wholeBetween(in.interval(0).totalMicros(), in.interval(1).totalMicros(), share));
    };
  }

  private static LocalDateTime timeBetween(Inputs in, double share) {
    LocalDateTime epoch = LocalDate.EPOCH.atStartOfDay();
    long first = ChronoUnit.MICROS.between(epoch, in.time(0));
    return epoch.plus(
        wholeBetween(first, ChronoUnit.MICROS.between(epoch, in.time(1)), share),
        ChronoUnit.MICROS);
  }

  private static long wholeBetween(long first, long second, double share) {
    return first == second
        ? first
        : Math.round(Percentile.between((double) first, (double) second, share));
  }
}
