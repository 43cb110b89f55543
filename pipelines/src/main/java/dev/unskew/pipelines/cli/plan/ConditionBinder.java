package dev.unskew.pipelines.cli.plan;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.ReadText;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.expr.TextOrTime;
import dev.unskew.sql.bind.Condition;
import dev.unskew.sql.bind.Operand;
import dev.unskew.sql.bind.Operand.Form;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.guess.TextColumn;
import dev.unskew.tables.values.Moment;
import dev.unskew.tables.values.Truths;
import dev.unskew.tables.values.ValueReader;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Comparing;
import dev.unskew.transforms.engine.rows.DurationUnit;
import dev.unskew.transforms.engine.rows.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Types one comparison of a condition. Text that meets another type is read as that type, and a
 * literal is parsed as the type of its column.
 */
final class ConditionBinder implements Condition.Binder {
  private final Rows rows;

  /** Each guess and warning is made once, however often a column occurs. */
  private final Set<List<?>> checked = new HashSet<>();

  private final Map<List<?>, Expr> terms = new HashMap<>();

  ConditionBinder(Rows rows) {
    this.rows = rows;
  }

  @Override
  public Expr valueOf(String name) {
    return rows.typed(name);
  }

  @Override
  public Expr test(Operand first, SqlFunction function, List<Operand> others) {
    boolean againstColumn = !others.isEmpty() && others.get(0).isColumn();
    Symbol column = resolve(first, againstColumn);
    if (others.isEmpty()) {
      return Call.of(function, ColumnType.BOOLEAN, term(column, column.type()));
    }
    Operand operand = others.get(0);
    if (operand.form() == Form.NULL) {
      Stream<Expr> nulls =
          others.stream().map(each -> Literal.of(null, column.type(), each.toString()));
      return new Call(
          function, Stream.concat(Stream.of(column), nulls).toList(), ColumnType.BOOLEAN);
    }
    Symbol other = againstColumn ? resolve(operand, true) : null;
    ColumnType type = commonType(column, operand, other);
    if (type.isTextual() && function.mirrored() != function) {
      type = other == null ? type : rows.text(column).inFilter().typeAgainst(rows.text(other));
      if (type.isTextual() && checked.add(List.of("order", column))) {
        rows.text(column).inFilter().warnOfTextOrder(other == null ? operand.text() : null);
      }
    }
    boolean isLike = function == SqlFunction.LIKE || function == SqlFunction.NOT_LIKE;
    if (isLike && !type.isTextual()) {
      throw new BadInputException(
          "--where has %s LIKE %s, but LIKE needs text on both sides.".formatted(column, operand));
    }
    List<Expr> arguments = new ArrayList<>(List.of(term(column, type)));
    for (Operand each : others) {
      arguments.add(
          other != null && each.isColumn() ? term(other, type) : literal(each, column, type));
    }
    boolean mayBeTimes = !isLike && type.isTextual() && mayBeTimes(column, other, others);
    Call call =
        new Call(mayBeTimes ? new TextOrTime(function) : function, arguments, ColumnType.BOOLEAN);
    // Refuses a bad pattern before any worker starts.
    call.function().newKernel(call);
    return call;
  }

  private Symbol resolve(Operand name, boolean mayBeMeantAsText) {
    try {
      return rows.symbol(name.text());
    } catch (BadInputException missing) {
      throw mayBeMeantAsText
          ? new BadInputException(
              "%s In --where, text takes single quotes: %s."
                  .formatted(missing.getMessage(), new Operand(Form.TEXT, name.text())))
          : missing;
    }
  }

  private static ColumnType commonType(Symbol column, Operand operand, @Nullable Symbol other) {
    ColumnType left = column.type();
    ColumnType right = other == null ? operand.type() : other.type();
    ColumnType common =
        left.isTextual() || right.isTextual()
            ? !left.isTextual() ? left : !right.isTextual() ? right : ColumnType.TEXT
            : Comparing.commonType(left, right) == null ? null : left;
    if (common == null || common.isNested()) {
      throw new BadInputException(
          "--where cannot compare '%s', which holds %s, with %s%s."
              .formatted(
                  column.name(),
                  DurationUnit.describe(left),
                  operand,
                  other == null ? "" : ", which holds " + DurationUnit.describe(right)));
    }
    return common;
  }

  /** The column, read as a type if it is text. */
  private Expr term(Symbol column, ColumnType type) {
    if (!column.type().isTextual()) {
      return column;
    }
    return terms.computeIfAbsent(
        List.of(column, type),
        unused -> {
          TextColumn text = rows.text(column);
          if (type.isTextual() || type.kind() == Kind.UUID || type.kind() == Kind.BINARY) {
            text.warnOfNullWords();
            return ReadText.plain(column, type);
          }
          ValueReader reader = text.as(type);
          ColumnType read = type.kind() == Kind.FLOAT ? type : reader.meaning().type();
          return Call.of(new ReadText(reader, text.remedies(false)), read, column);
        });
  }

  /** Whether text meets text that may spell times, which then compare by value. */
  private boolean mayBeTimes(Symbol column, @Nullable Symbol other, List<Operand> literals) {
    if (rows.text(column).isDeclaredText() || other != null) {
      return other != null
          && !rows.text(column).isDeclaredText()
          && !rows.text(other).isDeclaredText();
    }
    Optional<String> time =
        literals.stream().map(Operand::text).filter(text -> Moment.of(text) != null).findFirst();
    if (time.isPresent() && checked.add(List.of("times", column))) {
      rows.text(column).inFilter().warnOfTimesAgainst(time.get());
    }
    return time.isPresent();
  }

  private static Literal literal(Operand literal, Symbol column, ColumnType common) {
    String text = literal.text();
    ByteSink field = new ByteSink(32);
    Moment time = literal.form() == Form.DATE ? null : Moment.of(text);
    if (time != null && (time.isClock() ? common.kind() == Kind.TIME : common.isDated())) {
      time.writeTo(field);
      return new Literal(
          field.toByteArray(),
          time.isClock() ? ColumnType.TIME : ColumnType.INSTANT,
          literal.toString());
    }
    // An integer meets 2.5 by value, and a date meets a timestamp as its midnight.
    ColumnType type =
        common.isExactNumber()
            ? ColumnType.decimal(ColumnType.PORTABLE_DECIMAL_DIGITS, 0)
            : common.isDated() && literal.form() != Form.TEXT ? literal.type() : common;
    if (!ValueReader.PLAIN.parse(
        common.kind() == Kind.BOOLEAN ? Objects.toString(Truths.parse(text)) : text, type, field)) {
      throw new BadInputException(
          "--where compares '%s' with %s, which is no value of the type %s.%s"
              .formatted(
                  column.name(),
                  literal,
                  common.isExactNumber() ? common : type,
                  common.isDated()
                      ? " Write DATE '2025-06-01' or TIMESTAMP '2025-06-01 12:00:00'."
                      : ""));
    }
    // Two integers compare sooner than an integer and a decimal.
    Field value = new Field().at(field.array(), 0);
    boolean isInteger = common.kind() == Kind.INTEGER && value.scale() == 0 && value.fitsLong();
    return new Literal(
        field.toByteArray(), isInteger ? ColumnType.INT64 : type, literal.toString());
  }
}
