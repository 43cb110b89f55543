package dev.unskew.pipelines.table.row;

import java.util.function.Function;

/**
 * The columns of a table, or of a result that is made from tables.
 *
 * @param name what messages call it
 * @param texts by its exact name, the means to learn how a text column spells values
 */
public record Relation(String name, TableSchema schema, Function<String, TextColumn> texts) {
  /** For rows of which nothing but the schema is known. */
  public static Relation unseen(String name, TableSchema schema) {
    return new Relation(
        name, schema, column -> TextColumn.unseen(schema.column(schema.find(column))));
  }

  /** Refuses a column that is not there. */
  public int indexOf(String column) {
    return schema.indexOf(column, name);
  }

  /** The exact name of a column that the user typed. */
  public String resolve(String column) {
    return schema.column(indexOf(column)).name();
  }

  public TextColumn text(int column) {
    return texts.apply(schema.column(column).name());
  }

  /** The same with only some of the columns. */
  public Relation narrowedTo(TableSchema columns) {
    return new Relation(name, columns, texts);
  }
}
