package dev.unskew.transforms.typed;

import java.io.Serializable;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A window function as the user asked for it.
 *
 * @param field null for a function that takes none
 * @param number the tiles, the offset or the position, for the functions that take one
 * @param frame null for SQL's default
 * @param fallback what a lag or a lead gives where there is no such row
 * @param name null for the default, such as {@code lag_page}
 */
public record WindowRequest(
    WindowRequest.Function function,
    @Nullable String field,
    long number,
    boolean ignoresNulls,
    WindowRequest.@Nullable Bounds frame,
    @Nullable Object fallback,
    @Nullable String name)
    implements Serializable {
  /** In lower case, each is the start of its result's default name. */
  public enum Function {
    ROW_NUMBER,
    RANK,
    DENSE_RANK,
    PERCENT_RANK,
    CUME_DIST,
    NTILE,
    LAG,
    LEAD,
    FIRST_VALUE,
    LAST_VALUE,
    NTH_VALUE,
    COUNT,
    SUM,
    MEAN,
    MIN,
    MAX;

    public boolean takesFrame() {
      return compareTo(FIRST_VALUE) >= 0;
    }

    public boolean shifts() {
      return this == LAG || this == LEAD;
    }

    /** Whether it gives the value of one row. */
    public boolean picks() {
      return compareTo(LAG) >= 0 && compareTo(NTH_VALUE) <= 0;
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** What a frame's offsets count. */
  public enum Unit {
    ROWS,
    VALUES,
    MILLISECONDS
  }

  /** A frame's offsets from the current row. The least and the greatest long are unbounded. */
  public record Bounds(Unit unit, long start, long end) implements Serializable {}

  public static WindowRequest of(Function function, @Nullable String field, long number) {
    return new WindowRequest(function, field, number, false, null, null, null);
  }

  public WindowRequest ignoringNulls() {
    return new WindowRequest(function, field, number, true, frame, fallback, name);
  }

  public WindowRequest within(Bounds bounds) {
    return new WindowRequest(function, field, number, ignoresNulls, bounds, fallback, name);
  }

  public WindowRequest orElse(Object value) {
    return new WindowRequest(function, field, number, ignoresNulls, frame, value, name);
  }

  public WindowRequest as(String newName) {
    return new WindowRequest(function, field, number, ignoresNulls, frame, fallback, newName);
  }

  @Override
  public String toString() {
    return field == null ? function.toString() : function + ":" + field;
  }
}
