package dev.unskew.pipelines.cli.plan;

import dev.unskew.sql.bind.Expression;
import dev.unskew.tables.base.BadInputException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One item of a flag's list.
 *
 * @param column a column's name, or else an expression
 * @param name the name that {@code as} gives it, if any
 */
public record Pick(String column, @Nullable String name) {
  private static final Pattern COLUMN_AS =
      Pattern.compile("(?is)\\s*(\"(?:[^\"]|\"\")*\"|.+?)(?:\\s+as\\s+(.+?))?\\s*");

  /** The name has no bracket, so the AS of a CAST is not taken for its start. */
  private static final Pattern EXPRESSION_AS =
      Pattern.compile("(?is)\\s*(.+)\\s+as\\s+(\"(?:[^\"]|\"\")*\"|[^()'\"]+?)\\s*");

  private static final Pattern QUOTED = Pattern.compile("'[^']*+'|\"[^\"]*+\"");

  /**
   * Reads a list that was cut at every comma. An expression may have commas of its own, so its
   * pieces are put together again.
   *
   * @param renamesFirst whether {@code a as b} renames the column a even if a column has that whole
   *     name
   */
  public static List<Pick> list(
      List<String> pieces, Predicate<String> isColumn, boolean renamesFirst) {
    List<Pick> picks = new ArrayList<>();
    for (Iterator<String> next = pieces.iterator(); next.hasNext(); ) {
      StringBuilder item = new StringBuilder(next.next());
      while (!isColumn.test(of(item.toString(), isColumn, renamesFirst).column())
          && isOpen(item)
          && next.hasNext()) {
        item.append(',').append(next.next());
      }
      picks.add(of(item.toString(), isColumn, renamesFirst));
    }
    return picks;
  }

  static Pick of(String item, Predicate<String> isColumn, boolean renamesFirst) {
    Matcher plain = COLUMN_AS.matcher(item);
    if ((!renamesFirst && isColumn.test(item)) || item.isBlank() || !plain.matches()) {
      return new Pick(item, null);
    }
    if (isColumn.test(unquote(plain.group(1))) || plain.group(1).matches("\"[^\"]*\"")) {
      return new Pick(
          unquote(plain.group(1)), plain.group(2) == null ? null : unquote(plain.group(2)));
    }
    Matcher named = EXPRESSION_AS.matcher(item);
    return named.matches()
        ? new Pick(named.group(1).strip(), unquote(named.group(2)))
        : new Pick(item.strip(), null);
  }

  /** Whether a bracket or a quote is not yet closed. */
  static boolean isOpen(CharSequence text) {
    String bare = QUOTED.matcher(text).replaceAll("");
    return bare.contains("'")
        || bare.chars()
                .map(sign -> sign == '(' || sign == '[' ? 1 : sign == ')' || sign == ']' ? -1 : 0)
                .sum()
            > 0;
  }

  /** The columns that it reads. */
  public List<String> reads(Predicate<String> isColumn) {
    try {
      return isColumn.test(column) ? List.of(column) : Expression.parse("", column).columns();
    } catch (BadInputException refusedLater) {
      return List.of(column);
    }
  }

  private static String unquote(String name) {
    return name.matches("(?s)\".*\"")
        ? name.substring(1, name.length() - 1).replace("\"\"", "\"")
        : name;
  }
}
