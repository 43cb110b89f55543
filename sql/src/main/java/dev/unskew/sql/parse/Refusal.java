package dev.unskew.sql.parse;

import dev.unskew.tables.base.BadInputException;

/** Why some SQL cannot be run, and where in its text. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int line;
  private final int column;

  Refusal(int line, int column, String cause) {
    super(cause);
    this.line = line;
    this.column = column;
  }

  /** The error to show. {@code what} names the text, as in "the query". */
  public BadInputException in(String what) {
    return new BadInputException(
        "In %s, at line %d, column %d: %s".formatted(what, line, column, getMessage()), this);
  }
}
