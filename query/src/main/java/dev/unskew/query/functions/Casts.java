package dev.unskew.query.functions;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Scalar;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Converts values between types. A value that the new type cannot hold is an error. */
public final class Casts {
  /**
   * Appends the conversion of a field that is not null, or throws as a {@link Builtin}'s kernel
   * may.
   */
  @FunctionalInterface
  interface Converter {
    void convert(Field value, ByteSink out);
  }

  private enum Form {
    IMPLICIT,
    CAST,
    TRY_CAST
  }

  /** A double holds every integer below this, and every power of ten that a long holds. */
  private static final long EXACT_IN_DOUBLE = 1L << 53;

  private Casts() {}

  /** CAST, or TRY_CAST, which gives null for a value that does not fit. */
  public static Expr explicit(Expr value, ColumnType type, boolean tries) {
    return cast(value, type, tries ? Form.TRY_CAST : Form.CAST);
  }

  /** A conversion that the user did not write, and that the expression's SQL does not show. */
  public static Expr implicit(Expr value, ColumnType type) {
    return value.type().equals(type) ? value : cast(value, type, Form.IMPLICIT);
  }

  /** A decimal with exactly its type's scale, so that equal values have equal bytes. */
  static Expr rescaled(Expr decimal) {
    return Logic.folded(Call.of(new Cast(Form.IMPLICIT, decimal.type()), decimal.type(), decimal));
  }

  static boolean exists(Expr value, ColumnType type) {
    return Types.isNull(value) || converter(value.type(), type) != null;
  }

  private static Expr cast(Expr value, ColumnType type, Form form) {
    Cast cast = new Cast(form, type);
    if (Types.isNull(value)) {
      return Literal.of(null, type, cast.format(List.of(value)));
    }
    if (!exists(value, type)) {
      throw new BadInputException(
          "%s cannot be cast from %s to %s."
              .formatted(
                  FieldText.shorten(value.toString()),
                  Types.nameOf(value.type()),
                  Types.nameOf(type)));
    }
    boolean needsNoWork = keepsBytes(value.type(), type) && !(value instanceof Literal);
    return Logic.folded(Call.of(needsNoWork ? SqlFunction.RETYPE : cast, type, value));
  }

  private static boolean keepsBytes(ColumnType from, ColumnType to) {
    if (from.isExactNumber() && to.isExactNumber()) {
      return from.scale() == to.scale()
          && Types.wholeDigits(from) <= Types.wholeDigits(to)
          && (to.kind() == Kind.DECIMAL || from.kind() == Kind.INTEGER);
    }
    return from.equals(to)
        || (from.isTimestamp() && to.isTimestamp() && from.precision() <= to.precision());
  }

  private record Cast(Form form, ColumnType type) implements Scalar {
    @Override
    public Kernel newKernel(Call call) {
      Converter converter = requireNonNull(converter(call.arguments().get(0).type(), type));
      return (values, source, out) -> {
        int start = out.size();
        try {
          converter.convert(values[0], out);
        } catch (ArithmeticException | DateTimeException | IllegalArgumentException failure) {
          if (form != Form.TRY_CAST) {
            Call shown = new Call(new Cast(Form.CAST, type), call.arguments(), type);
            throw Builtin.failed(
                shown, values, source, "that is no value of the type " + Types.nameOf(type));
          }
          out.truncate(start);
          Fields.writeNull(out);
        }
      };
    }

    @Override
    public String format(List<Expr> arguments) {
      return form == Form.IMPLICIT
          ? Call.asOperand(arguments.get(0))
          : "%s(%s AS %s)".formatted(form, arguments.get(0), Types.nameOf(type));
    }
  }

  /** Null if there is no such cast. */
  private static @Nullable Converter converter(ColumnType from, ColumnType to) {
    if (from.isTextual()) {
      return TextCasts.fromText(to);
    }
    if (to.isTextual()) {
      return from.isNested() && !Interval.isType(from)
          ? null
          : (value, out) -> Fields.writeText(out, TextCasts.toText(value, from));
    }
    if ((from.isNumber() || from.kind() == Kind.BOOLEAN)
        && (to.isNumber() || to.kind() == Kind.BOOLEAN)) {
      return betweenNumbers(from, to);
    }
    if (from.isDated() && (to.isDated() || (to.kind() == Kind.TIME && from.isTimestamp()))) {
      return (value, out) ->
          writeTime(
              from.isTimestamp() ? value.epochSecond() : TimeUnit.DAYS.toSeconds(value.asLong()),
              from.isTimestamp() ? value.nano() : 0,
              to,
              out);
    }
    if (from.kind() != to.kind() || from.children().size() != to.children().size()) {
      return null;
    }
    return from.isNested() ? betweenNested(from, to) : Field::copyTo;
  }

  /** Appends a timestamp as a date, a time of day, or a timestamp of a type's precision. */
  static void writeTime(long seconds, int nano, ColumnType to, ByteSink out) {
    long secondsOfDay = TimeUnit.DAYS.toSeconds(1);
    int kept = to.precision() > ColumnType.MICROS ? nano : nano - nano % 1000;
    switch (to.kind()) {
      case DATE -> Fields.writeLong(out, Math.floorDiv(seconds, secondsOfDay));
      case TIME ->
          Fields.writeLong(
              out, TimeUnit.SECONDS.toNanos(Math.floorMod(seconds, secondsOfDay)) + kept);
      default -> Fields.writeTimestamp(out, seconds, kept);
    }
  }

  /** Appends a number as an integer or a decimal of a type. A half is rounded away from zero. */
  static void writeExact(BigDecimal number, ColumnType to, ByteSink out) {
    // Checked first, because rounding 1e999999 would take very long.
    if (number.signum() != 0
        && Math.abs((long) number.precision() - number.scale()) > Fields.MAX_SCALE) {
      writeExact(
          number.abs().compareTo(BigDecimal.ONE) < 0
              ? BigDecimal.ZERO
              : BigDecimal.TEN.pow(Types.MOST_DIGITS),
          to,
          out);
      return;
    }
    BigDecimal rounded = number.setScale(to.scale(), RoundingMode.HALF_UP);
    if (to.kind() == Kind.INTEGER) {
      Fields.writeLong(out, Arithmetic.fitted(rounded.longValueExact(), to));
    } else if (rounded.precision() > to.precision()) {
      throw Arithmetic.overflow(to);
    } else {
      Fields.writeDecimal(out, rounded);
    }
  }

  static void writeFloat(double value, ColumnType to, ByteSink out) {
    double rounded = to.precision() == Float.SIZE ? (float) value : value;
    if (Double.isInfinite(rounded) && !Double.isInfinite(value)) {
      throw Arithmetic.overflow(to);
    }
    Fields.writeDouble(out, rounded);
  }

  /** The nearest double to an integer or a decimal. */
  static double toDouble(Field exact) {
    return exact.fitsLong()
            && exact.scale() < Arithmetic.TENS.length
            && Math.abs((double) exact.asLong()) < EXACT_IN_DOUBLE
        ? (double) exact.asLong() / (double) Arithmetic.TENS[exact.scale()]
        : exact.asDecimal().doubleValue();
  }

  private static Converter betweenNumbers(ColumnType from, ColumnType to) {
    if (from.kind() == Kind.BOOLEAN) {
      Converter fromInteger = betweenNumbers(ColumnType.INT32, to);
      return (value, out) ->
          fromInteger.convert(Literal.of(value.asBoolean() ? 1 : 0).field(), out);
    }
    ToDoubleFunction<Field> real = from.kind() == Kind.FLOAT ? Field::asDouble : Casts::toDouble;
    if (to.kind() == Kind.BOOLEAN) {
      return (value, out) -> Fields.writeBoolean(out, real.applyAsDouble(value) != 0);
    }
    if (to.kind() == Kind.FLOAT) {
      return (value, out) -> writeFloat(real.applyAsDouble(value), to, out);
    }
    if (from.kind() != Kind.FLOAT) {
      return (value, out) -> writeExact(value, to, out);
    }
    if (to.kind() == Kind.INTEGER) {
      return (value, out) -> writeExact(new BigDecimal(Math.rint(value.asDouble())), to, out);
    }
    double factor = Math.pow(10, to.scale());
    return (value, out) ->
        writeExact(
            new BigDecimal(value.asDouble() * factor)
                .setScale(0, RoundingMode.HALF_UP)
                .movePointLeft(to.scale()),
            to,
            out);
  }

  private static void writeExact(Field value, ColumnType to, ByteSink out) {
    long unscaled =
        value.fitsLong()
            ? Arithmetic.scaledUp(value.asLong(), to.scale() - value.scale())
            : Arithmetic.TOO_LARGE;
    if (unscaled == Arithmetic.TOO_LARGE) {
      writeExact(value.asDecimal(), to, out);
    } else if (to.kind() == Kind.INTEGER) {
      Fields.writeLong(out, Arithmetic.fitted(unscaled, to));
    } else if (to.precision() < Arithmetic.TENS.length
        && Math.abs(unscaled) >= Arithmetic.TENS[to.precision()]) {
      throw Arithmetic.overflow(to);
    } else {
      Fields.writeDecimal(out, unscaled, to.scale());
    }
  }

  /** A struct's fields are paired by position, so their names must agree. */
  private static @Nullable Converter betweenNested(ColumnType from, ColumnType to) {
    List<Converter> children = new ArrayList<>();
    for (int at = 0; at < from.children().size(); at++) {
      Converter child = converter(from.child(at), to.child(at));
      if (child == null
          || (from.kind() == Kind.STRUCT
              && !from.children().get(at).name().equalsIgnoreCase(to.children().get(at).name()))) {
        return null;
      }
      children.add(child);
    }
    return (value, out) -> {
      int start = Fields.startNested(out);
      int index = 0;
      for (Field child = value.children(); child.next(); index++) {
        if (child.isNull()) {
          Fields.writeNull(out);
        } else {
          children.get(index % children.size()).convert(child, out);
        }
      }
      Fields.endNested(out, start);
    };
  }
}
