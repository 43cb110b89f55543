package dev.unskew.query.expr;

import static java.util.stream.Collectors.joining;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The functions that evaluators and a plan's rules understand: how SQL spells each, and the kernel
 * that computes it.
 */
public enum SqlFunction implements Scalar {
  EQUAL("%s = %s", Comparisons::sign),
  NOT_EQUAL("%s <> %s", Comparisons::sign),
  LESS("%s < %s", Comparisons::sign),
  AT_MOST("%s <= %s", Comparisons::sign),
  GREATER("%s > %s", Comparisons::sign),
  AT_LEAST("%s >= %s", Comparisons::sign),

  /** The arguments after the first are literals that are not null. */
  IN("%s IN (%s)", call -> Comparisons.among(call, true)),
  NOT_IN("%s NOT IN (%s)", call -> Comparisons.among(call, false)),

  /** A third argument is the escape character. */
  LIKE("%s LIKE %s", call -> LikePattern.kernel(call, true)),
  NOT_LIKE("%s NOT LIKE %s", call -> LikePattern.kernel(call, false)),

  IS_NULL(
      "%s IS NULL", call -> (values, source, out) -> Fields.writeBoolean(out, values[0].isNull())),
  IS_NOT_NULL(
      "%s IS NOT NULL",
      call -> (values, source, out) -> Fields.writeBoolean(out, !values[0].isNull())),

  /** Equal, or both null. */
  SAME("%s IS NOT DISTINCT FROM %s", Comparisons::same),
  NOT("NOT %s", call -> (values, source, out) -> Fields.writeBoolean(out, !values[0].asBoolean())),
  /** {@link Evaluator} computes the next five itself, to skip the rows that are decided. */
  AND("TRUE", SqlFunction::noKernel),
  OR("FALSE", SqlFunction::noKernel),
  /** Pairs of a condition and its result, and then the result for all other rows. */
  CASE("", SqlFunction::noKernel),
  COALESCE("COALESCE(%s, %s)", SqlFunction::noKernel),
  /** The same field, as a type that encodes it alike. */
  RETYPE("%s", SqlFunction::noKernel),

  /** True, or null for null. */
  PRESENT("%s", call -> (values, source, out) -> Fields.writeBoolean(out, true)),

  /** A struct of the arguments. */
  ROW("ROW(%s, %s)", call -> SqlFunction::writeRow),

  /** A struct's field, by its position from zero. */
  FIELD("%s[%s]", call -> SqlFunction::writeField),

  /** The time at which the row is read, in milliseconds since 1970. */
  NOW("NOW()", call -> (values, source, out) -> Fields.writeLong(out, System.currentTimeMillis()));

  /**
   * The SQL, as a format that takes the first argument and then all the others. For AND and OR, the
   * SQL of a call with no arguments.
   */
  private final String syntax;

  @SuppressWarnings("ImmutableEnumChecker") // No factory has any state.
  private final Function<Call, Kernel> kernels;

  SqlFunction(String syntax, Function<Call, Kernel> kernels) {
    this.syntax = syntax;
    this.kernels = kernels;
  }

  @Override
  public Kernel newKernel(Call call) {
    return kernels.apply(call);
  }

  @Override
  public boolean takesNulls() {
    return switch (this) {
      case IS_NULL, IS_NOT_NULL, SAME, AND, OR, CASE, COALESCE -> true;
      default -> false;
    };
  }

  @Override
  public boolean isOperator() {
    return compareTo(OR) <= 0;
  }

  @Override
  public String format(List<Expr> arguments) {
    if (arguments.isEmpty()) {
      return syntax;
    }
    if (this == AND || this == OR) {
      return arguments.stream()
          .map(
              part ->
                  part instanceof Call call && call.isJunction()
                      ? "(" + part + ")"
                      : part.toString())
          .collect(joining(" " + name() + " "));
    }
    if (this == CASE) {
      return formatCase(arguments);
    }
    String separator = this == LIKE || this == NOT_LIKE ? " ESCAPE " : ", ";
    return syntax.formatted(
        Call.asOperand(arguments.get(0)),
        arguments.stream().skip(1).map(Call::asOperand).collect(joining(separator)));
  }

  /** Whether this is a comparison sign: one of {@code = <> < <= > >=}. */
  public boolean isSign() {
    return compareTo(AT_LEAST) <= 0;
  }

  /** Whether this comparison is true, given a comparator's result for its two values. */
  public boolean holds(int order) {
    return switch (this) {
      case EQUAL -> order == 0;
      case NOT_EQUAL -> order != 0;
      case LESS -> order < 0;
      case AT_MOST -> order <= 0;
      case GREATER -> order > 0;
      case AT_LEAST -> order >= 0;
      default -> throw new IllegalStateException(this + " does not compare two values");
    };
  }

  /** The comparison for the same two values the other way round. */
  public SqlFunction mirrored() {
    return switch (this) {
      case LESS -> GREATER;
      case GREATER -> LESS;
      case AT_LEAST -> AT_MOST;
      case AT_MOST -> AT_LEAST;
      default -> this;
    };
  }

  /** The function that is true where this one is false; null if there is none. */
  public @Nullable SqlFunction negated() {
    return switch (this) {
      case EQUAL -> NOT_EQUAL;
      case NOT_EQUAL -> EQUAL;
      case LESS -> AT_LEAST;
      case AT_LEAST -> LESS;
      case GREATER -> AT_MOST;
      case AT_MOST -> GREATER;
      case IN -> NOT_IN;
      case NOT_IN -> IN;
      case LIKE -> NOT_LIKE;
      case NOT_LIKE -> LIKE;
      case IS_NULL -> IS_NOT_NULL;
      case IS_NOT_NULL -> IS_NULL;
      default -> null;
    };
  }

  private static String formatCase(List<Expr> arguments) {
    StringBuilder sql = new StringBuilder("CASE");
    for (int at = 0; at + 1 < arguments.size(); at += 2) {
      sql.append(" WHEN ").append(arguments.get(at)).append(" THEN ").append(arguments.get(at + 1));
    }
    return sql + " ELSE " + arguments.get(arguments.size() - 1) + " END";
  }

  private static Kernel noKernel(Call call) {
    throw new IllegalStateException(call.function() + " has no kernel");
  }

  private static void writeRow(Field[] values, String source, ByteSink out) {
    int start = Fields.startNested(out);
    for (Field value : values) {
      value.copyTo(out);
    }
    Fields.endNested(out, start);
  }

  private static void writeField(Field[] values, String source, ByteSink out) {
    values[0].child((int) values[1].asLong()).copyTo(out);
  }
}
