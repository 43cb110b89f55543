package dev.unskew.sql.bind;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.TypedText;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.InputTable;
import dev.unskew.tables.guess.Relation;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gives the text columns of a table their types. */
public final class TypedTable {
  private TypedTable() {}

  /**
   * The table's columns in order, with each text column read as its type.
   *
   * @param given by a column's name, the type that the user gave it, if any
   * @param infers by a column's name, whether to infer the type of a column in CSV or JSON Lines
   */
  public static Node of(
      TableScan table,
      Function<String, @Nullable ColumnType> given,
      Predicate<String> infers,
      Consumer<String> say) {
    InputTable source = table.source();
    Relation relation = source.relation(say);
    Set<Symbol> readable = table.readable();
    List<Expr> values = new ArrayList<>();
    for (Symbol column : table.columns()) {
      int index = values.size();
      ColumnType type = given.apply(column.name());
      if (type != null && !column.type().isTextual()) {
        values.add(Casts.implicit(column, type));
      } else if (type != null
          || (column.type().kind() == Kind.TEXT
              && source.isText()
              && readable.contains(column)
              && infers.test(column.name()))) {
        values.add(TypedText.of(column, relation.text(index), type, source.isUntyped(index)));
      } else {
        values.add(column);
      }
    }
    List<Expr> converted = values.stream().filter(Call.class::isInstance).toList();
    if (converted.isEmpty()) {
      return table;
    }
    List<Symbol> columns =
        IntStream.range(0, values.size())
            .mapToObj(
                at ->
                    values.get(at) instanceof Symbol same
                        ? same
                        : Symbol.of(table.columns().get(at).name(), values.get(at).type()))
            .toList();
    // Only a filter can set rows aside.
    return new Project(
        source.keepsRejects() ? Filter.of(table, TypedText.allFit(converted), true) : table,
        values,
        columns,
        true);
  }
}
