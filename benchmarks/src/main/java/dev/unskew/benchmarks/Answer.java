package dev.unskew.benchmarks;

import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rows that a job must write, as DuckDB finds them. */
@FunctionalInterface
interface Answer {
  /** Says how the rows of a query differ from the answer, or gives null if they do not. */
  @Nullable String differenceOf(String query) throws SQLException;

  /** The same columns with the same values, in any order. */
  static Answer exactly(String query) throws SQLException {
    String expected = DuckDb.checksum(query);
    return written -> {
      String found = DuckDb.checksum(written);
      return found.equals(expected) ? null : found + ", not " + expected;
    };
  }

  /**
   * For a small result with quotients, which Spark SQL rounds to six places. Columns go by
   * position, since each tool has its own names for them.
   */
  static Answer toSixPlaces(String query) throws SQLException {
    List<Object> expected = DuckDb.sortedValues(query);
    return written -> {
      List<Object> found = DuckDb.sortedValues(written);
      if (found.size() != expected.size()) {
        return found.size() + " values, not " + expected.size();
      }
      return IntStream.range(0, found.size())
          .filter(at -> !areClose(found.get(at), expected.get(at)))
          .mapToObj(at -> found.get(at) + ", not " + expected.get(at))
          .findFirst()
          .orElse(null);
    };
  }

  private static boolean areClose(Object one, Object other) {
    if (one instanceof Number first && other instanceof Number second) {
      return new BigDecimal(first.toString())
              .subtract(new BigDecimal(second.toString()))
              .abs()
              .doubleValue()
          <= 1e-6;
    }
    return one.equals(other);
  }
}
