package dev.unskew.transforms.totals;

import java.io.Serializable;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One result that the user asked for.
 *
 * @param field null to count rows
 * @param name null for the default, such as {@code sum_amount}
 */
public record Aggregate(Function function, @Nullable String field, @Nullable String name)
    implements Serializable {

  /** What is computed. Each skips nulls, as in SQL. */
  public enum Function {
    COUNT,
    SUM,
    MIN,
    MAX,
    MEAN,
    DISTINCT;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  @Override
  public String toString() {
    return field == null ? function.toString() : function + ":" + field;
  }
}
