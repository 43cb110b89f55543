package dev.unskew.query.functions;

import static dev.unskew.query.functions.Param.ANY;
import static dev.unskew.transforms.engine.rows.ColumnType.BOOLEAN;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Evaluator;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Values;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.SortKey;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Builds comparisons, conditions and choices from values of any types, and simplifies them. */
public final class Logic {
  private Logic() {}

  static void addTo(Functions table) {
    table.add("coalesce ifnull nvl", ANY).repeating().means(Logic::coalesce);
    table
        .add("nullif", ANY, ANY)
        .means(
            arguments ->
                choose(
                    compare(SqlFunction.EQUAL, arguments.get(0), arguments.get(1)),
                    Types.NULL,
                    arguments.get(0)));
    table.add("if iff", ANY, ANY, ANY).means(Logic::choose);
    table
        .add("nvl2", ANY, ANY, ANY)
        .means(arguments -> choose(isNull(arguments.get(0)), arguments.get(2), arguments.get(1)));
    table.add("isnull", ANY).means(arguments -> isNull(arguments.get(0)));
    table.add("isnotnull", ANY).means(arguments -> not(isNull(arguments.get(0))));
    table.add("greatest", ANY).repeating().means(arguments -> extreme("greatest", 1, arguments));
    table.add("least", ANY).repeating().means(arguments -> extreme("least", -1, arguments));
  }

  /**
   * A call's value, if its arguments are constants. An error is left to the rows that need the
   * value.
   */
  static Expr folded(Call call) {
    if (!call.arguments().stream().allMatch(Literal.class::isInstance)) {
      return call;
    }
    Values value = Evaluator.of(call, List.of()).evaluate(new Frame("", 1, new byte[0]), null);
    Field field = new Field().at(value.vector().bytes(), value.vector().start(0));
    return value.fault(0) != null
        ? call
        : new Literal(field.encoded(), call.type(), Call.asOperand(call));
  }

  /** A value as a condition. A number is true unless it is zero. */
  public static Expr condition(Expr value) {
    return Casts.implicit(value, BOOLEAN);
  }

  /** {@code sign} is one of the six comparisons, or {@link SqlFunction#SAME}. */
  public static Expr compare(SqlFunction sign, Expr left, Expr right) {
    if (sign.mirrored() != sign) {
      requireOrderable(left, right);
    }
    if (left instanceof Literal && !(right instanceof Literal)) {
      return compare(sign.mirrored(), right, left);
    }
    return folded(new Call(sign, comparable(List.of(left, right)), BOOLEAN));
  }

  public static Expr isNull(Expr value) {
    return folded(Call.of(SqlFunction.IS_NULL, BOOLEAN, value));
  }

  /** IN. The constants among the members share a hash table. */
  public static Expr among(Expr value, List<Expr> members) {
    List<Expr> all = comparable(Stream.concat(Stream.of(value), members.stream()).toList());
    List<Expr> hashed = new ArrayList<>(all.subList(0, 1));
    List<Expr> tests = new ArrayList<>();
    for (Expr member : all.subList(1, all.size())) {
      if (member instanceof Literal literal && !literal.field().isNull()) {
        hashed.add(member);
      } else {
        tests.add(compare(SqlFunction.EQUAL, all.get(0), member));
      }
    }
    if (hashed.size() > 1) {
      tests.add(
          0,
          folded(
              new Call(hashed.size() == 2 ? SqlFunction.EQUAL : SqlFunction.IN, hashed, BOOLEAN)));
    }
    return or(tests);
  }

  /** NOT, moved inside AND, OR and comparisons. */
  public static Expr not(Expr value) {
    Expr condition = condition(value);
    if (condition instanceof Call call && call.function() instanceof SqlFunction function) {
      SqlFunction negated = function.negated();
      if (negated != null) {
        return new Call(negated, call.arguments(), BOOLEAN);
      } else if (call.isJunction()) {
        return junction(
            function == SqlFunction.OR, call.arguments().stream().map(Logic::not).toList());
      } else if (function == SqlFunction.NOT) {
        return call.arguments().get(0);
      }
    }
    return folded(Call.of(SqlFunction.NOT, BOOLEAN, condition));
  }

  public static Expr and(List<Expr> conditions) {
    return junction(true, conditions);
  }

  /** The parts that must all be true for these conditions to be; none, if they always are. */
  public static List<Expr> conjuncts(List<Expr> conditions) {
    Expr all = and(conditions);
    return all instanceof Literal literal && literal.isTrue() ? List.of() : all.conjuncts();
  }

  public static Expr or(List<Expr> conditions) {
    return junction(false, conditions);
  }

  public static Expr choose(Expr condition, Expr ifTrue, Expr otherwise) {
    return choose(List.of(condition, ifTrue, otherwise));
  }

  /** CASE, from pairs of a condition and its result, and then the result for all other rows. */
  public static Expr choose(List<Expr> parts) {
    int last = parts.size() - 1;
    List<Expr> results =
        Types.unified(
            "CASE",
            IntStream.rangeClosed(0, last)
                .filter(at -> at % 2 == 1 || at == last)
                .mapToObj(parts::get)
                .toList());
    List<Expr> typed =
        IntStream.rangeClosed(0, last)
            .mapToObj(
                at -> at % 2 == 1 || at == last ? results.get(at / 2) : condition(parts.get(at)))
            .toList();
    return folded(new Call(SqlFunction.CASE, typed, results.get(0).type()));
  }

  /** The value where the condition is true, and null elsewhere. */
  public static Expr onlyIf(Expr condition, Expr value) {
    return condition instanceof Literal literal && literal.isTrue()
        ? value
        : Call.of(SqlFunction.CASE, value.type(), condition, value, Literal.nullOf(value.type()));
  }

  public static Expr coalesce(List<Expr> values) {
    List<Expr> typed = Types.unified("coalesce", values);
    return typed.size() == 1
        ? typed.get(0)
        : folded(new Call(SqlFunction.COALESCE, typed, typed.get(0).type()));
  }

  /** A value that is an error with this message, for each row that needs it. */
  public static Expr failure(String message, ColumnType type) {
    Builtin fails =
        new Builtin(
            "error",
            false,
            call ->
                (values, source, out) -> {
                  throw BadInputException.stoppingJob(values[0].asText());
                });
    return Call.of(fails, type, Literal.of(message));
  }

  private static Expr junction(boolean all, List<Expr> values) {
    List<Expr> parts = new ArrayList<>();
    for (Expr value : values) {
      Expr part = condition(value);
      if (!(part instanceof Literal literal) || literal.field().isNull()) {
        parts.add(part);
      } else if (literal.isTrue() != all) {
        return all ? Literal.FALSE : Literal.TRUE;
      }
    }
    if (parts.isEmpty()) {
      return all ? Literal.TRUE : Literal.FALSE;
    }
    Expr junction = Call.junction(all, parts);
    return junction instanceof Call call ? folded(call) : junction;
  }

  /** Text that is cast to the other value's type may be rounded, which could change its order. */
  public static void requireOrderable(Expr left, Expr right) {
    List<Expr> typed = Stream.of(left, right).filter(value -> !Types.adapts(value)).toList();
    if (typed.size() == 2 && left.type().isTextual() != right.type().isTextual()) {
      throw Types.refusal("A comparison", typed);
    }
  }

  /** Converts values to types that compare. Text that meets another type is cast to it. */
  private static List<Expr> comparable(List<Expr> values) {
    List<Expr> typed =
        values.stream().filter(value -> !value.type().isTextual() && !Types.isNull(value)).toList();
    ColumnType common = Types.commonTo(typed.isEmpty() ? values : typed);
    if (common == null || values.stream().anyMatch(value -> !Casts.exists(value, common))) {
      throw Types.refusal("A comparison", values);
    }
    ColumnType first = values.get(0).type();
    return values.stream()
        .map(
            value -> {
              // Integers, decimals and times of any type compare by value as they are.
              boolean asItIs =
                  !Types.isNull(value)
                      && ((common.isExactNumber() && value.type().isExactNumber())
                          || (common.isDated() && value.type().isDated()));
              return Keys.ordered(asItIs ? alike(value, first) : Casts.implicit(value, common));
            })
        .toList();
  }

  /**
   * A constant in the type of the column that it meets, if that keeps its value. The two then
   * compare sooner.
   */
  private static Expr alike(Expr value, ColumnType type) {
    if (value instanceof Literal
        && (type.isExactNumber() || type.isDated())
        && Casts.exists(value, type)
        && Casts.implicit(value, type) instanceof Literal converted
        && folded(Call.of(SqlFunction.EQUAL, BOOLEAN, converted, value)) instanceof Literal same
        && same.isTrue()) {
      return converted;
    }
    return value;
  }

  /** Nulls are skipped. */
  private static Expr extreme(String name, int sign, List<Expr> arguments) {
    List<Expr> typed = Types.unified(name, arguments);
    ColumnType type = typed.get(0).type();
    return new Builtin(
            name,
            true,
            call -> {
              ByteSink best = new ByteSink(16);
              ByteSink key = new ByteSink(16);
              return (values, source, out) -> {
                Field winner = values[0];
                for (Field value : values) {
                  if (winner.isNull()
                      || (!value.isNull()
                          && sign
                                  * SortKey.compare(
                                      Keys.orderOf(value, type, key),
                                      Keys.orderOf(winner, type, best))
                              > 0)) {
                    winner = value;
                  }
                }
                winner.copyTo(out);
              };
            })
        .on(typed, type);
  }
}
