package dev.unskew.query.functions;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What a function takes as one argument. */
enum Param {
  TEXT(
      ColumnType.TEXT,
      type -> (!type.isNested() && type.kind() != Kind.BINARY) || Interval.isType(type)),
  BOOLEAN(ColumnType.BOOLEAN, type -> type.kind() == Kind.BOOLEAN),
  INTEGER(ColumnType.INT32, type -> type.kind() == Kind.INTEGER),
  /** An integer, or a decimal with no fraction, such as a sum of integers. */
  WHOLE(ColumnType.INT64, type -> type.isExactNumber() && type.scale() == 0),
  /** An integer or a decimal, as it is. */
  EXACT(ColumnType.INT32, ColumnType::isExactNumber),
  /** Any number, as it is. */
  NUMBER(ColumnType.FLOAT64, ColumnType::isNumber),
  /** Any number, as a double. */
  DOUBLE(ColumnType.FLOAT64, ColumnType::isNumber),
  DATE(ColumnType.DATE, type -> type.kind() == Kind.DATE),
  /** A date or a timestamp, as it is. */
  DATED(ColumnType.TIMESTAMP, ColumnType::isDated),
  TIME(ColumnType.TIME, type -> type.kind() == Kind.TIME),
  INTERVAL(Interval.TYPE, Interval::isType),
  LIST(ColumnType.list(ColumnType.INT32), type -> type.kind() == Kind.LIST),
  MAP(ColumnType.map(ColumnType.TEXT, ColumnType.INT32), type -> type.kind() == Kind.MAP),
  STRUCT(ColumnType.struct(List.of()), type -> type.kind() == Kind.STRUCT),
  ANY(ColumnType.INT32, type -> true);

  /** What NULL or quoted text becomes. */
  @SuppressWarnings("ImmutableEnumChecker") // A type's children cannot change.
  private final ColumnType usual;

  @SuppressWarnings("ImmutableEnumChecker") // No test has any state.
  private final Predicate<ColumnType> takes;

  Param(ColumnType usual, Predicate<ColumnType> takes) {
    this.usual = usual;
    this.takes = takes;
  }

  /** The argument, converted if it must be; or null if it does not suit. */
  @Nullable Expr accept(Expr argument) {
    if (takes.test(argument.type())) {
      return this == TEXT
          ? asText(argument)
          : this == DOUBLE ? Casts.implicit(argument, usual) : argument;
    }
    if (!Types.adapts(argument) || !Casts.exists(argument, usual)) {
      return null;
    }
    Expr converted =
        Casts.implicit(
            argument,
            this == INTEGER || this == EXACT || this == WHOLE ? exactType(argument) : usual);
    return converted instanceof Literal && takes.test(converted.type()) ? converted : null;
  }

  /** So that '1.5' is not rounded to make an integer. */
  private ColumnType exactType(Expr literal) {
    return Types.isNull(literal) || literal.toString().matches("'\\s*[-+]?\\d+\\s*'")
        ? usual
        : ColumnType.FLOAT64;
  }

  /** A cell whose type was only guessed is taken as it was written. */
  private static Expr asText(Expr argument) {
    return argument instanceof Call call
            && call.function() instanceof TypedText typed
            && typed.inferred()
        ? call.arguments().get(0)
        : Casts.implicit(argument, ColumnType.TEXT);
  }
}
