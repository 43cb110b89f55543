package dev.unskew.query.functions;

import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Scalar;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.order.Direction;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.KeyBytes;
import dev.unskew.transforms.engine.rows.SortKey;
import java.util.List;
import java.util.stream.IntStream;

/** Values in the forms by which rows are grouped, joined and sorted. */
public final class Keys {
  /** One key of an ORDER BY. */
  public record Order(Expr value, boolean descending, boolean nullsFirst) {
    Direction direction() {
      return new Direction(descending, nullsFirst);
    }

    public Order of(Expr other) {
      return new Order(other, descending, nullsFirst);
    }

    @Override
    public String toString() {
      return value.toString() + direction();
    }
  }

  private Keys() {}

  /** The same value, spelt so that equal values have equal bytes. */
  public static Expr canonical(Expr value) {
    ColumnType type = value.type();
    if (type.kind() == Kind.DECIMAL) {
      return Casts.rescaled(value);
    }
    if (Interval.isType(type)) {
      return Builtin.computing(
              "justify_interval", false, in -> justified(in.interval(0).totalMicros()))
          .on(List.of(value), type);
    }
    return KeyBytes.areCopied(type, type)
        ? value
        : Logic.folded(Call.of(Spelling.CANONICAL, type, value));
  }

  /**
   * The key columns for a join on two values that compare. The engine matches no null, so for nulls
   * to match, each value is put in a struct. The engine also compares nested keys by their bytes.
   */
  public static List<Expr> forJoin(Expr left, Expr right, boolean matchesNulls) {
    List<Expr> both = List.of(left, right);
    if (!matchesNulls && !left.type().isNested()) {
      return both;
    }
    return Types.unified("A join", both).stream()
        .map(Keys::canonical)
        .map(key -> matchesNulls ? NestedFunctions.struct(List.of(key)) : key)
        .toList();
  }

  /** Binary that sorts as the rows do under these keys. */
  public static Expr sortKey(List<Order> keys) {
    List<Expr> values = keys.stream().map(key -> ordered(key.value())).toList();
    return new Call(
        new Sorting(keys.stream().map(Order::direction).toList()), values, ColumnType.BINARY);
  }

  /**
   * A value whose {@link SortKey} has SQL's order. That is the value itself, unless it is an
   * interval.
   */
  static Expr ordered(Expr value) {
    return Interval.isType(value.type())
        ? Builtin.computing("microseconds", false, in -> in.interval(0).totalMicros())
            .on(List.of(value), ColumnType.INT64)
        : value;
  }

  /** Fills {@code key} with bytes that sort as the value does, and returns it. */
  static ByteSink orderOf(Field value, ColumnType type, ByteSink key) {
    key.clear();
    if (Interval.isType(type)) {
      SortKey.write(
          Literal.of(Interval.of(value).totalMicros()).field(),
          ColumnType.INT64,
          ColumnType.INT64,
          key);
    } else {
      SortKey.write(value, type, type, key);
    }
    return key;
  }

  static Interval justified(long micros) {
    long days = micros / Interval.DAY_MICROS;
    return new Interval(0, days, micros % Interval.DAY_MICROS);
  }

  private enum Spelling implements Scalar {
    CANONICAL;

    @Override
    public Kernel newKernel(Call call) {
      return (values, source, out) -> KeyBytes.write(values[0], call.type(), call.type(), out);
    }
  }

  private record Sorting(List<Direction> directions) implements Scalar {
    @Override
    public Kernel newKernel(Call call) {
      return (values, source, out) -> {
        int start = Fields.startNested(out);
        for (int at = 0; at < values.length; at++) {
          directions.get(at).write(values[at], call.arguments().get(at).type(), out);
        }
        Fields.endNested(out, start);
      };
    }

    @Override
    public boolean takesNulls() {
      return true;
    }

    @Override
    public String format(List<Expr> arguments) {
      return IntStream.range(0, arguments.size())
          .mapToObj(at -> arguments.get(at).toString() + directions.get(at))
          .collect(joining(", "));
    }
  }
}
