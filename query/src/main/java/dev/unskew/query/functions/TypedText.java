package dev.unskew.query.functions;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.ReadText;
import dev.unskew.query.expr.Scalar;
import dev.unskew.query.expr.Symbol;
import dev.unskew.tables.base.Setting;
import dev.unskew.tables.guess.Codes;
import dev.unskew.tables.guess.TextColumn;
import dev.unskew.tables.values.BadField;
import dev.unskew.tables.values.FieldText;
import dev.unskew.tables.values.ValueReader;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a cell of a text column as the column's type. A cell that the type would change is a bad
 * value.
 *
 * @param inferred whether the type was guessed from the first rows, and not given by the user
 */
public record TypedText(ValueReader reader, boolean inferred) implements Scalar {
  /** The column as a type: the one given, or else the one that its first rows suggest. */
  public static Expr of(
      Symbol column, TextColumn text, @Nullable ColumnType given, boolean infersNumbers) {
    ColumnType type = given != null ? given : text.inferType(infersNumbers);
    return type.isTextual()
        ? ReadText.plain(column, ColumnType.TEXT)
        : Call.of(new TypedText(text.as(type), given == null), type, column);
  }

  /**
   * A condition that is true unless one of the values is bad, so that a filter can set such rows
   * aside.
   */
  public static Expr allFit(List<Expr> values) {
    return new Call(Check.ALL_FIT, values, ColumnType.BOOLEAN);
  }

  /** The types that an expression reads text columns as, in order of appearance. */
  public static List<ColumnType> typesIn(Expr value) {
    if (!(value instanceof Call call)) {
      return List.of();
    }
    return call.function() instanceof TypedText
        ? List.of(call.type())
        : call.arguments().stream().flatMap(argument -> typesIn(argument).stream()).toList();
  }

  private enum Check implements Scalar {
    ALL_FIT;

    @Override
    public Kernel newKernel(Call call) {
      return (values, source, out) -> Fields.writeBoolean(out, true);
    }

    @Override
    public boolean takesNulls() {
      return true;
    }

    @Override
    public String format(List<Expr> arguments) {
      return "every cell fits its type";
    }
  }

  @Override
  public Kernel newKernel(Call call) {
    ColumnType type = call.type();
    return (values, source, out) -> {
      boolean isCode = inferred && type.isNumber() && Codes.isPadded(values[0]);
      if (isCode || !reader.readExactly(values[0], type, out)) {
        Column column = reader.numbers().column();
        throw BadField.of(
            source,
            column,
            FieldText.formatPresent(values[0], column.type()),
            "which does not fit the type %s%s. Give it another type, as in %s, list a word for no value in %s, or set such rows aside with %s"
                .formatted(
                    Types.nameOf(type),
                    inferred ? " of its first rows" : "",
                    Setting.TYPES.set(column.name() + ":varchar"),
                    Setting.NULL_VALUES,
                    Setting.REJECTS.set("FILE")));
      }
    };
  }
}
