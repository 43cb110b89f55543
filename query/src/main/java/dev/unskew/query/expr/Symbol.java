package dev.unskew.query.expr;

import dev.unskew.tables.schema.TableSchema;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A column of a plan. Its id says which column it is, and two symbols with one id are equal. Its
 * name is only for people, and may differ from one node to the next.
 */
public record Symbol(int id, String name, ColumnType type) implements Expr {
  private static final AtomicInteger IDS = new AtomicInteger();

  private static final Pattern NEEDS_NO_QUOTES =
      Pattern.compile(
          "(?i)(?!(?:and|or|not|in|is|like|escape|between|null|true|false)\\b)[a-z_]\\w*");

  /** A new column. */
  public static Symbol of(String name, ColumnType type) {
    return new Symbol(IDS.incrementAndGet(), name, type);
  }

  /** A name that an earlier column has too gets a number, as in {@code id_1}. */
  public static TableSchema schemaOf(List<Symbol> symbols) {
    Set<String> taken = new HashSet<>();
    List<Column> columns = new ArrayList<>();
    for (Symbol symbol : symbols) {
      String name = symbol.name;
      for (int number = 1; !taken.add(name); number++) {
        name = symbol.name + "_" + number;
      }
      columns.add(new Column(name, symbol.type));
    }
    return new TableSchema(columns);
  }

  /** A name as SQL spells it. */
  public static String quote(String name) {
    return NEEDS_NO_QUOTES.matcher(name).matches() ? name : '"' + name.replace("\"", "\"\"") + '"';
  }

  public Symbol named(String newName) {
    return new Symbol(id, newName, type);
  }

  public Column column() {
    return new Column(name, type);
  }

  @Override
  public Set<Symbol> symbols() {
    return Set.of(this);
  }

  @Override
  public Expr replacing(Function<Symbol, ? extends Expr> replacement) {
    return replacement.apply(this);
  }

  @Override
  public String identity() {
    return "#" + id;
  }

  @Override
  public boolean rejectsNullsIn(Set<Symbol> columns) {
    return columns.contains(this);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Symbol symbol && id == symbol.id;
  }

  @Override
  public int hashCode() {
    return id;
  }

  @Override
  public String toString() {
    return quote(name);
  }
}
