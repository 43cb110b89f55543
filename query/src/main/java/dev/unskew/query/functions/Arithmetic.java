package dev.unskew.query.functions;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Scalar;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.LongStream;

/**
 * The operators on numbers. Integers and decimals are exact, and a result that its type cannot hold
 * is an error.
 */
final class Arithmetic {
  /** Every power of ten that a long holds. */
  static final long[] TENS = LongStream.iterate(1, ten -> ten * 10).limit(19).toArray();

  /** What the methods on longs give for a result that needs a {@code BigDecimal}. */
  static final long TOO_LARGE = Long.MIN_VALUE;

  private enum Operator {
    PLUS("+"),
    MINUS("-"),
    TIMES("*"),
    MODULO("% mod");

    final String names;

    Operator(String names) {
      this.names = names;
    }
  }

  private Arithmetic() {}

  static void addTo(Functions table) {
    for (Operator operator : Operator.values()) {
      table
          .add(operator.names, Param.EXACT, Param.EXACT)
          .runs(
              arguments -> exactType(operator, arguments.get(0).type(), arguments.get(1).type()),
              call -> exact(operator, call.type()));
      table
          .add(operator.names, Param.NUMBER, Param.NUMBER)
          .means(
              arguments -> {
                List<Expr> floats = Types.unified(operator.names, arguments);
                return new Builtin(
                        operator.names.substring(0, 1),
                        false,
                        call -> inexact(operator, call.type()))
                    .on(floats, floats.get(0).type());
              });
    }
    table.add("/", Param.NUMBER, Param.NUMBER).means(Arithmetic::divide);
    table.add("+", Param.NUMBER).means(arguments -> arguments.get(0));
    table
        .add("-", Param.INTEGER)
        .gives(arguments -> arguments.get(0).type(), in -> Math.negateExact(in.whole(0)));
    table
        .add("-", Param.EXACT)
        .gives(arguments -> arguments.get(0).type(), in -> in.decimal(0).negate());
    table.add("-", Param.NUMBER).gives(arguments -> arguments.get(0).type(), in -> -in.real(0));
  }

  /** Returns an integer, or throws if the type cannot hold it. */
  static long fitted(long value, ColumnType type) {
    int spareBits = Long.SIZE - type.precision();
    if (value << spareBits >> spareBits != value) {
      throw overflow(type);
    }
    return value;
  }

  static ArithmeticException overflow(ColumnType type) {
    return new ArithmeticException(
        "overflow, since the result does not fit the type " + Types.nameOf(type));
  }

  /** A number with this many more zeros, or {@link #TOO_LARGE}. */
  static long scaledUp(long unscaled, int zeros) {
    return zeros == 0
        ? unscaled
        : zeros < 0 || zeros >= TENS.length ? TOO_LARGE : product(unscaled, TENS[zeros]);
  }

  private static long product(long left, long right) {
    long low = left * right;
    return Math.multiplyHigh(left, right) == low >> (Long.SIZE - 1) ? low : TOO_LARGE;
  }

  private static long sum(long left, long right) {
    long sum = left + right;
    return ((left ^ sum) & (right ^ sum)) < 0 ? TOO_LARGE : sum;
  }

  private static ColumnType exactType(Operator operator, ColumnType left, ColumnType right) {
    if (left.kind() == Kind.INTEGER && right.kind() == Kind.INTEGER) {
      return ColumnType.of(
          Kind.INTEGER, Math.max(Integer.SIZE, Math.max(left.precision(), right.precision())));
    }
    return operator == Operator.TIMES
        ? Types.decimal(
            Types.wholeDigits(left) + Types.wholeDigits(right), left.scale() + right.scale())
        : Types.decimal(
            Math.max(Types.wholeDigits(left), Types.wholeDigits(right)) + 1,
            Math.max(left.scale(), right.scale()));
  }

  private static Scalar.Kernel exact(Operator operator, ColumnType type) {
    boolean isInteger = type.kind() == Kind.INTEGER;
    return (values, source, out) -> {
      Field left = values[0];
      Field right = values[1];
      int scale =
          operator == Operator.TIMES
              ? left.scale() + right.scale()
              : Math.max(left.scale(), right.scale());
      long result =
          left.fitsLong() && right.fitsLong() ? onLongs(operator, left, right, scale) : TOO_LARGE;
      if (result != TOO_LARGE) {
        Fields.writeDecimal(out, isInteger ? fitted(result, type) : result, scale);
      } else if (operator == Operator.MODULO && right.asDecimal().signum() == 0) {
        Fields.writeNull(out);
      } else {
        BigDecimal number = onDecimals(operator, left.asDecimal(), right.asDecimal());
        if (isInteger && number.toBigInteger().bitLength() >= Long.SIZE) {
          throw overflow(type);
        }
        Casts.writeExact(number, type, out);
      }
    };
  }

  private static long onLongs(Operator operator, Field leftField, Field rightField, int scale) {
    if (operator == Operator.TIMES) {
      return product(leftField.asLong(), rightField.asLong());
    }
    long left = scaledUp(leftField.asLong(), scale - leftField.scale());
    long right = scaledUp(rightField.asLong(), scale - rightField.scale());
    if (left == TOO_LARGE || right == TOO_LARGE) {
      return TOO_LARGE;
    }
    return operator == Operator.MODULO
        ? right == 0 ? TOO_LARGE : left % right
        : sum(left, operator == Operator.PLUS ? right : -right);
  }

  private static BigDecimal onDecimals(Operator operator, BigDecimal left, BigDecimal right) {
    return switch (operator) {
      case PLUS -> left.add(right);
      case MINUS -> left.subtract(right);
      case TIMES -> left.multiply(right);
      case MODULO -> left.remainder(right);
    };
  }

  private static Scalar.Kernel inexact(Operator operator, ColumnType type) {
    return onFloats(
        type,
        switch (operator) {
          case PLUS -> (left, right) -> left + right;
          case MINUS -> (left, right) -> left - right;
          case TIMES -> (left, right) -> left * right;
          case MODULO -> (left, right) -> left % right;
        });
  }

  private static Scalar.Kernel onFloats(ColumnType type, DoubleBinaryOperator operator) {
    boolean isSingle = type.precision() == Float.SIZE;
    return (values, source, out) -> {
      double result = operator.applyAsDouble(values[0].asDouble(), values[1].asDouble());
      Fields.writeDouble(out, isSingle ? (float) result : result);
    };
  }

  private static Expr divide(List<Expr> arguments) {
    ColumnType type =
        ColumnType.FLOAT32.equals(Types.commonTo(arguments))
            ? ColumnType.FLOAT32
            : ColumnType.FLOAT64;
    return new Builtin("/", false, call -> onFloats(type, (left, right) -> left / right))
        .on(arguments.stream().map(each -> Casts.implicit(each, type)).toList(), type);
  }
}
