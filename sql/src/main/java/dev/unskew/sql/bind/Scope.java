package dev.unskew.sql.bind;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.functions.NestedFunctions;
import dev.unskew.tables.base.BadInputException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The columns that names can mean in one SELECT. Names match whatever their case. */
record Scope(List<Entry> entries) {
  static final Scope EMPTY = new Scope(List.of());

  /**
   * One column.
   *
   * @param value what {@code table.name} means
   * @param bare what {@code name} alone means, which differs after USING; null if it means another
   *     table's column
   */
  record Entry(String table, String name, Expr value, @Nullable Expr bare) {
    Entry withBare(@Nullable Expr newBare) {
      return new Entry(table, name, value, newBare);
    }
  }

  static Scope of(String table, List<Named> columns) {
    return new Scope(
        columns.stream()
            .map(column -> new Entry(table, column.name(), column.value(), column.value()))
            .toList());
  }

  Scope plus(Scope other) {
    return new Scope(Stream.concat(entries.stream(), other.entries.stream()).toList());
  }

  /**
   * What a dotted name means: a column, perhaps after its table, and then any fields of structs.
   * Null if it names no column.
   */
  @Nullable Expr resolve(List<String> parts) {
    Entry qualified = parts.size() > 1 ? find(parts.get(0), parts.get(1)) : null;
    Entry entry = qualified != null ? qualified : find(null, parts.get(0));
    if (entry == null) {
      return null;
    }
    Expr value = qualified != null ? entry.value() : requireNonNull(entry.bare());
    for (String field : parts.subList(qualified != null ? 2 : 1, parts.size())) {
      value = NestedFunctions.field(value, field);
    }
    return value;
  }

  /** The column of a name, in one table or else in any. Refuses a name that two columns have. */
  @Nullable Entry find(@Nullable String table, String name) {
    List<Entry> found =
        of(table).filter(entry -> entry.name().strip().equalsIgnoreCase(name.strip())).toList();
    if (found.size() > 1 && found.stream().map(Entry::table).distinct().count() == 1) {
      // One table may have names that differ only in case.
      List<Entry> exact = found.stream().filter(entry -> entry.name().equals(name)).toList();
      found = exact.size() == 1 ? exact : found;
    }
    if (found.size() > 1) {
      throw new BadInputException(
          "'%s' could be %s."
              .formatted(
                  name,
                  found.stream()
                      .map(
                          entry ->
                              (entry.table().isEmpty() ? "" : entry.table() + ".") + entry.name())
                      .collect(joining(" or "))));
    }
    return found.isEmpty() ? null : found.get(0);
  }

  /** What {@code *} or {@code table.*} stands for. */
  List<Named> star(@Nullable String table) {
    return of(table)
        .map(
            entry ->
                new Named(
                    entry.name(), table == null ? requireNonNull(entry.bare()) : entry.value()))
        .toList();
  }

  private Stream<Entry> of(@Nullable String table) {
    return entries.stream()
        .filter(
            entry -> table == null ? entry.bare() != null : entry.table().equalsIgnoreCase(table));
  }
}
