package dev.unskew.query.expr;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.FieldValues;
import java.util.HexFormat;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A constant.
 *
 * @param encoded one field of the type
 * @param sql how the user wrote it, tidied
 */
@SuppressWarnings("ArrayRecordComponent") // Expressions are told apart by their identities.
public record Literal(byte[] encoded, ColumnType type, String sql) implements Expr {
  public static final Literal TRUE = of(true, ColumnType.BOOLEAN, "TRUE");
  public static final Literal FALSE = of(false, ColumnType.BOOLEAN, "FALSE");

  public static Literal of(long number) {
    return of(
        number,
        number == (int) number ? ColumnType.INT32 : ColumnType.INT64,
        Long.toString(number));
  }

  public static Literal of(String text) {
    return of(text, ColumnType.TEXT, "'" + text.replace("'", "''") + "'");
  }

  public static Literal nullOf(ColumnType type) {
    return of(null, type, "NULL");
  }

  /** Takes one of the Java values of {@link FieldValues}. */
  public static Literal of(@Nullable Object value, ColumnType type, String sql) {
    ByteSink field = new ByteSink(16);
    FieldValues.write(field, type, value);
    return new Literal(field.toByteArray(), type, sql);
  }

  public boolean isTrue() {
    return !field().isNull() && field().asBoolean();
  }

  public Field field() {
    return new Field().at(encoded, 0);
  }

  @Override
  public Set<Symbol> symbols() {
    return Set.of();
  }

  @Override
  public Expr replacing(Function<Symbol, ? extends Expr> replacement) {
    return this;
  }

  @Override
  public String identity() {
    return type + " " + HexFormat.of().formatHex(encoded);
  }

  @Override
  public boolean rejectsNullsIn(Set<Symbol> columns) {
    return !isTrue();
  }

  @Override
  public String toString() {
    return sql;
  }
}
