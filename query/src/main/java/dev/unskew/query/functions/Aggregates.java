package dev.unskew.query.functions;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Expr;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Floats;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The table of SQL's aggregate functions. Each is an expression of the engine's few folds, so all
 * of them are exact, and do not depend on the order of the rows. For example, {@code arg_min(a, b)}
 * is the second field of the least pair {@code (b, a)}.
 */
public final class Aggregates {
  /** Adds a fold to a grouping. */
  @FunctionalInterface
  public interface Folds {
    /** Returns the fold's result. Null values are skipped. */
    Expr fold(FoldKind function, Expr value);
  }

  private record Entry(List<Param> params, BiFunction<List<Expr>, Folds, Expr> meaning) {}

  private static final Map<String, List<Entry>> TABLE = new HashMap<>();

  /**
   * Holds any number exactly. Only a fold may see it, since its fields have scales of their own.
   */
  private static final ColumnType UNLIMITED = ColumnType.decimal(Types.MOST_DIGITS, 0);

  static {
    add("count", (arguments, folds) -> folds.fold(FoldFunction.COUNT, arguments.get(0)), Param.ANY);
    add(
        "count_if countif",
        (arguments, folds) -> folds.fold(FoldFunction.SUM, arguments.get(0)),
        Param.BOOLEAN);
    for (Param number : List.of(Param.NUMBER, Param.BOOLEAN)) {
      add("sum", (arguments, folds) -> folds.fold(FoldFunction.SUM, arguments.get(0)), number);
      add(
          "avg mean",
          (arguments, folds) -> folds.fold(FoldFunction.MEAN, arguments.get(0)),
          number);
    }
    add("sum", Aggregates::sumOfIntervals, Param.INTERVAL);
    add(
        "avg mean",
        (arguments, folds) ->
            Functions.call(
                "/",
                sumOfIntervals(arguments, folds),
                folds.fold(FoldFunction.COUNT, arguments.get(0))),
        Param.INTERVAL);
    add(
        "min any_value",
        (arguments, folds) -> extreme(FoldFunction.MIN, arguments.get(0), folds),
        Param.ANY);
    add("max", (arguments, folds) -> extreme(FoldFunction.MAX, arguments.get(0), folds), Param.ANY);
    add(
        "bool_and every",
        (arguments, folds) -> folds.fold(FoldFunction.MIN, arguments.get(0)),
        Param.BOOLEAN);
    add(
        "bool_or",
        (arguments, folds) -> folds.fold(FoldFunction.MAX, arguments.get(0)),
        Param.BOOLEAN);
    add(
        "arg_min argmin min_by",
        (arguments, folds) -> valueAt(FoldFunction.MIN, arguments.get(0), arguments.get(1), folds),
        Param.ANY,
        Param.ANY);
    add(
        "arg_max argmax max_by",
        (arguments, folds) -> valueAt(FoldFunction.MAX, arguments.get(0), arguments.get(1), folds),
        Param.ANY,
        Param.ANY);
    add(
        "var_samp variance",
        (arguments, folds) -> variance(arguments.get(0), 1, folds),
        Param.NUMBER);
    add("var_pop", (arguments, folds) -> variance(arguments.get(0), 0, folds), Param.NUMBER);
    add(
        "stddev_samp stddev std",
        (arguments, folds) -> Functions.call("sqrt", variance(arguments.get(0), 1, folds)),
        Param.NUMBER);
    add(
        "stddev_pop",
        (arguments, folds) -> Functions.call("sqrt", variance(arguments.get(0), 0, folds)),
        Param.NUMBER);
    add("approx_count_distinct", Sketches::distinctCount, Param.ANY);
    String quantiles = String.join(" ", Sketches.QUANTILE_NAMES);
    add(quantiles, Sketches::quantile, Param.NUMBER, Param.ANY);
    add(quantiles, Sketches::quantile, Param.NUMBER, Param.ANY, Param.WHOLE);
  }

  private static final Set<String> NAMES =
      Stream.concat(TABLE.keySet().stream(), Percentiles.names().stream())
          .collect(Collectors.toUnmodifiableSet());

  private Aggregates() {}

  /** Every name, in lower case, with those of {@link Percentiles}. */
  public static Set<String> names() {
    return NAMES;
  }

  /** Adds a function's folds, and returns its result. Refuses arguments that it does not take. */
  public static Expr call(String name, List<Expr> arguments, Folds folds) {
    for (Entry entry : requireNonNull(TABLE.get(name), name)) {
      List<Expr> accepted = new ArrayList<>();
      for (int at = 0; arguments.size() == entry.params().size() && at < arguments.size(); at++) {
        Optional.ofNullable(entry.params().get(at).accept(arguments.get(at)))
            .ifPresent(accepted::add);
      }
      if (accepted.size() == entry.params().size()) {
        return entry.meaning().apply(accepted, folds);
      }
    }
    throw Types.refusal(name, arguments);
  }

  private static void add(
      String names, BiFunction<List<Expr>, Folds, Expr> meaning, Param... params) {
    for (String name : names.split(" ", -1)) {
      TABLE
          .computeIfAbsent(name, unused -> new ArrayList<>())
          .add(new Entry(List.of(params), meaning));
    }
  }

  private static Expr extreme(FoldFunction function, Expr value, Folds folds) {
    return Interval.isType(value.type())
        ? valueAt(function, value, value, folds)
        : folds.fold(function, value);
  }

  private static Expr valueAt(FoldFunction function, Expr value, Expr rank, Folds folds) {
    Expr pair = NestedFunctions.strictStruct(List.of(Keys.ordered(rank), value));
    return NestedFunctions.field(folds.fold(function, pair), 1);
  }

  private static Expr sumOfIntervals(List<Expr> arguments, Folds folds) {
    List<Expr> sums =
        IntStream.range(0, Interval.TYPE.children().size())
            .mapToObj(
                part -> folds.fold(FoldFunction.SUM, NestedFunctions.field(arguments.get(0), part)))
            .toList();
    return Builtin.computing(
            "interval", false, in -> new Interval(in.whole(0), in.whole(1), in.whole(2)))
        .on(sums, Interval.TYPE);
  }

  /**
   * With exact sums, the textbook formula loses no digits. {@code fewer} is 1 for a sample and 0
   * for a population.
   */
  private static Expr variance(Expr number, int fewer, Folds folds) {
    Expr exact =
        number.type().isExactNumber()
            ? number
            : Builtin.computing("exact", false, Aggregates::exactly).on(List.of(number), UNLIMITED);
    Expr square =
        Builtin.computing("square", false, in -> in.decimal(0).pow(2))
            .on(List.of(exact), UNLIMITED);
    List<Expr> sums =
        List.of(
            folds.fold(FoldFunction.COUNT, number),
            folds.fold(FoldFunction.SUM, exact),
            folds.fold(FoldFunction.SUM, square));
    return Builtin.computing(
            fewer == 0 ? "var_pop" : "var_samp",
            false,
            in -> {
              BigDecimal count = in.decimal(0);
              BigDecimal spread = in.decimal(2).multiply(count).subtract(in.decimal(1).pow(2));
              return in.whole(0) <= fewer
                  ? null
                  : (Object)
                      spread
                          .divide(
                              count.multiply(count.subtract(BigDecimal.valueOf(fewer))),
                              MathContext.DECIMAL128)
                          .doubleValue();
            })
        .on(sums, ColumnType.FLOAT64);
  }

  private static BigDecimal exactly(Inputs in) {
    if (!Double.isFinite(in.real(0))) {
      throw new ArithmeticException("a variance needs finite numbers");
    }
    return Floats.shortest(in.real(0));
  }
}
