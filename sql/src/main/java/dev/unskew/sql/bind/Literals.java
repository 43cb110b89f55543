package dev.unskew.sql.bind;

import dev.unskew.query.expr.Evaluator;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Functions;
import dev.unskew.query.functions.Interval;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Types;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Frame;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlIntervalLiteral;
import org.apache.calcite.sql.SqlIntervalQualifier;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlUnknownLiteral;

/** The constants and the type names of Calcite's syntax tree. */
final class Literals {
  private Literals() {}

  static Expr of(SqlLiteral literal) {
    if (literal instanceof SqlNumericLiteral number) {
      return number(number.getValueAs(BigDecimal.class), number.isExact());
    } else if (literal instanceof SqlCharStringLiteral text) {
      return Literal.of(text.getValueAs(String.class));
    } else if (literal instanceof SqlUnknownLiteral typed) {
      return constant(Casts.explicit(Literal.of(typed.getValue()), Types.named(typed.tag), false));
    } else if (literal.getValue() instanceof SqlIntervalLiteral.IntervalValue interval) {
      Expr length =
          constant(
              interval(Literal.of(interval.getIntervalLiteral()), interval.getIntervalQualifier()));
      return interval.getSign() < 0 ? Functions.call("-", length) : length;
    }
    return switch (literal.getTypeName()) {
      case NULL -> Types.NULL;
      case BOOLEAN ->
          literal.getValue() == null
              ? Logic.condition(Types.NULL)
              : literal.booleanValue() ? Literal.TRUE : Literal.FALSE;
      default -> throw new BadInputException("A constant of this form is not supported.");
    };
  }

  /** {@code INTERVAL count unit}. */
  static Expr interval(Expr count, SqlIntervalQualifier unit) {
    if (unit.getEndUnit() != null) {
      throw new BadInputException(
          "An interval with TO is not supported. Write its parts, as in INTERVAL '1 year 2 months'.");
    }
    boolean isText = count instanceof Literal && count.type().isTextual();
    boolean hasFraction =
        isText
            ? count.toString().contains(".")
            : count.type().kind() == Kind.FLOAT || count.type().scale() > 0;
    boolean ofSeconds = unitOf(unit).equals("second");
    if (hasFraction && isText && !ofSeconds) {
      throw new BadInputException(
          "Engines read this fraction in different ways. Put the unit in the quotes, as in INTERVAL '1.5 days'.");
    }
    if (hasFraction && !isText && ofSeconds) {
      return Functions.call("*", count, interval(Literal.of(1), unit));
    }
    Expr text =
        isText
            ? count
            : Casts.implicit(
                hasFraction ? Functions.call("trunc", count) : count, ColumnType.INT64);
    return Casts.explicit(
        Functions.call("||", text, Literal.of(" " + unitOf(unit))), Interval.TYPE, false);
  }

  static String unitOf(SqlIntervalQualifier unit) {
    return (unit.timeFrameName != null ? unit.timeFrameName : unit.getStartUnit().name())
        .toLowerCase(Locale.ROOT);
  }

  static ColumnType typeOf(SqlNode type, SqlText text) {
    return Types.named(text.sourceOf(type).replaceAll("[\"`]", ""));
  }

  private static Expr number(BigDecimal number, boolean isExact) {
    int digits = Math.max(number.precision(), number.scale() + 1);
    if (!isExact || digits > ColumnType.PORTABLE_DECIMAL_DIGITS) {
      return Literal.of(
          number.doubleValue(), ColumnType.FLOAT64, Double.toString(number.doubleValue()));
    }
    return number.scale() == 0 && number.toBigInteger().bitLength() < Long.SIZE
        ? Literal.of(number.longValue())
        : Literal.of(number, ColumnType.decimal(digits, number.scale()), number.toPlainString());
  }

  /** Refuses a typed constant that is no value of its type. */
  private static Expr constant(Expr value) {
    BadInputException fault =
        Evaluator.of(value, List.of()).evaluate(new Frame("", 1, new byte[0]), null).fault(0);
    if (fault != null) {
      throw fault;
    }
    return value;
  }
}
