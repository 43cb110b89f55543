package dev.unskew.pipelines.testing;

import java.util.List;
import java.util.Random;

/**
 * A column of a random table, or of a result.
 *
 * @param typed whether the command is sure to see a type, and not text
 */
record RandomColumn(String name, Domain domain, boolean typed) {
  /** A few values, so that keys match and conditions hold. The first is hot. */
  enum Domain {
    INTEGER("BIGINT", "1", "2", "3", "9", "10", "-4", "5000000000"),
    DECIMAL("DECIMAL(9,2)", "2.50", "0.10", "-3.25", "10.00", "2.00"),
    FLOAT("DOUBLE", "0.5", "-1.25", "2.0", "100.75"),
    TEXT("VARCHAR", "ab", "abc", "Ab", "it's", "a,b", "é_x", "zz"),
    DATE("DATE", "2025-06-01", "2025-06-02", "2024-12-31", "2025-10-09"),
    BOOLEAN("BOOLEAN", "true", "false");

    final String sqlType;
    final List<String> values;

    Domain(String sqlType, String... values) {
      this.sqlType = sqlType;
      this.values = List.of(values);
    }

    boolean isNumber() {
      return this == INTEGER || this == DECIMAL || this == FLOAT;
    }
  }

  RandomColumn named(String newName) {
    return new RandomColumn(newName, domain, typed);
  }

  String quoted() {
    return '"' + name + '"';
  }

  /** A literal that means the same to DuckDB, which has types, whether or not this column has. */
  String literal(Random random) {
    String value = pick(random, domain.values);
    return switch (domain) {
      case INTEGER, DECIMAL, FLOAT ->
          random.nextInt(5) == 0 ? "2.5" : typed && random.nextInt(4) == 0 ? text(value) : value;
      case TEXT -> text(value);
      case DATE -> (random.nextBoolean() ? "DATE " : "") + text(value);
      case BOOLEAN -> value;
    };
  }

  /** Two columns of text are equal as text, which DuckDB's numbers and booleans would not be. */
  boolean comparesWith(RandomColumn other) {
    return domain.isNumber()
        ? other.domain.isNumber() && (typed || other.typed)
        : domain == other.domain;
  }

  static String text(String value) {
    return "'" + value.replace("'", "''") + "'";
  }

  static <T> T pick(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
