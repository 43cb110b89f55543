package dev.unskew.query.functions;

import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Scalar;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.FieldValues;
import dev.unskew.transforms.engine.rows.Fields;
import java.io.Serializable;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A function of the table. Its kernel may throw {@link ArithmeticException}, {@link
 * DateTimeException} or {@link IllegalArgumentException}, whose message becomes the cause in an
 * error that names the call and its values.
 *
 * @param name a word, or an operator's sign
 */
record Builtin(String name, boolean takesNulls, Kernels kernels) implements Scalar {
  /** Makes the kernel for a call. */
  @FunctionalInterface
  interface Kernels extends Serializable {
    Kernel of(Call call);
  }

  /**
   * Computes a result as a Java value of {@link FieldValues}. A timestamp is always a {@code
   * LocalDateTime}, an interval is an {@link Interval}, and {@link Encoded} serves for any type.
   */
  @FunctionalInterface
  interface Body extends Serializable {
    @Nullable Object apply(Inputs inputs);
  }

  /** A result that is already a field. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record Encoded(byte[] field) {
    /** A list or a struct of encoded fields. */
    static Encoded nesting(List<byte[]> children) {
      ByteSink out = new ByteSink(64);
      int start = Fields.startNested(out);
      children.forEach(out::write);
      Fields.endNested(out, start);
      return new Encoded(out.toByteArray());
    }
  }

  static Builtin computing(String name, boolean takesNulls, Body body) {
    return new Builtin(
        name,
        takesNulls,
        call -> {
          Inputs inputs = new Inputs(call);
          return (values, source, out) -> write(body.apply(inputs.of(values)), call.type(), out);
        });
  }

  /** A call of this function, computed now if its arguments are constants. */
  Expr on(List<Expr> arguments, ColumnType type) {
    return Logic.folded(new Call(this, arguments, type));
  }

  @Override
  public Kernel newKernel(Call call) {
    Kernel kernel = kernels.of(call);
    return (values, source, out) -> {
      try {
        kernel.apply(values, source, out);
      } catch (ArithmeticException | DateTimeException | IllegalArgumentException failure) {
        throw failed(call, values, source, String.valueOf(failure.getMessage()));
      }
    };
  }

  /** The error for a call that has no result for these values. */
  static BadInputException failed(Call call, Field[] values, String source, String cause) {
    String shown =
        IntStream.range(0, values.length)
            .mapToObj(at -> show(values[at], call.arguments().get(at).type()))
            .collect(joining(", "));
    return new BadInputException(
        "%sCannot compute %s for %s: %s."
            .formatted(source.isEmpty() ? "" : source + ": ", call, shown, cause));
  }

  @Override
  public boolean isOperator() {
    return !Character.isLetter(name.charAt(0));
  }

  @Override
  public String format(List<Expr> arguments) {
    if (name.equals("[]")) {
      return Call.asOperand(arguments.get(0)) + "[" + arguments.get(1) + "]";
    }
    if (isOperator()) {
      return (arguments.size() == 1 ? name : "")
          + arguments.stream().map(Call::asOperand).collect(joining(" " + name + " "));
    }
    return arguments.stream().map(Expr::toString).collect(joining(", ", name + "(", ")"));
  }

  @Override
  public String toString() {
    return name;
  }

  private static String show(Field value, ColumnType type) {
    if (value.isNull()) {
      return "NULL";
    }
    String text = FieldText.shorten(TextCasts.toText(value, type));
    return type.isTextual() ? "'" + text + "'" : text;
  }

  private static void write(@Nullable Object value, ColumnType type, ByteSink out) {
    if (value instanceof Encoded encoded) {
      out.write(encoded.field());
    } else if (value instanceof Interval interval) {
      interval.writeTo(out);
    } else if (value instanceof LocalDateTime time) {
      Instant instant = time.toInstant(ZoneOffset.UTC);
      Fields.writeTimestamp(out, instant.getEpochSecond(), instant.getNano());
    } else if (value instanceof Long number && type.kind() == Kind.INTEGER) {
      Fields.writeLong(out, Arithmetic.fitted(number, type));
    } else {
      FieldValues.write(out, type, value);
    }
  }
}
