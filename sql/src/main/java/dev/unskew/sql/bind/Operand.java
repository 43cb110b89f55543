package dev.unskew.sql.bind;

import dev.unskew.query.expr.Symbol;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.math.BigDecimal;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlUnknownLiteral;
import org.jspecify.annotations.Nullable;

/** A column's name or a literal, as typed but without its quotes. */
public record Operand(Form form, String text) {
  static final Operand NULL = new Operand(Form.NULL, "NULL");

  /** How an operand is written. */
  public enum Form {
    COLUMN,
    NULL,
    TEXT,
    NUMBER,
    BOOLEAN,
    DATE,
    TIME,
    TIMESTAMP
  }

  static Operand of(boolean truth) {
    return new Operand(Form.BOOLEAN, truth ? "TRUE" : "FALSE");
  }

  /** Null for a node that is more than a column or a literal. */
  static @Nullable Operand of(SqlNode node) {
    if (node instanceof SqlIdentifier name) {
      return name.isSimple() && !ExprBinder.isClock(name)
          ? new Operand(Form.COLUMN, name.getSimple())
          : null;
    }
    if (node instanceof SqlCall plus
        && node.getKind() == SqlKind.PLUS_PREFIX
        && plus.operand(0) instanceof SqlNumericLiteral) {
      return of(plus.operand(0));
    }
    if (node instanceof SqlNumericLiteral number) {
      return new Operand(
          Form.NUMBER, number.getValueAs(BigDecimal.class).stripTrailingZeros().toPlainString());
    }
    if (node instanceof SqlCharStringLiteral text) {
      return new Operand(Form.TEXT, text.getValueAs(String.class));
    }
    if (node instanceof SqlUnknownLiteral typed) {
      return typed.tag.matches("DATE|TIME|TIMESTAMP")
          ? new Operand(Form.valueOf(typed.tag), typed.getValue())
          : null;
    }
    if (node instanceof SqlLiteral literal && literal.getValue() instanceof Boolean truth) {
      return of(truth);
    }
    return node instanceof SqlLiteral literal && literal.getValue() == null ? NULL : null;
  }

  public boolean isColumn() {
    return form == Form.COLUMN;
  }

  /** The type of a literal. */
  public ColumnType type() {
    return switch (form) {
      case NUMBER -> ColumnType.decimal(ColumnType.PORTABLE_DECIMAL_DIGITS, 0);
      case BOOLEAN -> ColumnType.BOOLEAN;
      case DATE -> ColumnType.DATE;
      case TIME -> ColumnType.TIME;
      case TIMESTAMP -> ColumnType.TIMESTAMP;
      case COLUMN, NULL, TEXT -> ColumnType.TEXT;
    };
  }

  @Override
  public String toString() {
    String quoted = "'" + text.replace("'", "''") + "'";
    return switch (form) {
      case COLUMN -> Symbol.quote(text);
      case NULL, NUMBER, BOOLEAN -> text;
      case TEXT -> quoted;
      case DATE, TIME, TIMESTAMP -> form + " " + quoted;
    };
  }
}
