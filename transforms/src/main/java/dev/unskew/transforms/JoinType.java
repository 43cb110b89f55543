package dev.unskew.transforms;

/** Which rows a join gives, as in SQL. */
public enum JoinType {
  /** Every matching pair, and each left row that has no match. */
  LEFT,
  /** Every matching pair. */
  INNER,
  /** Every matching pair, and each right row that has no match. */
  RIGHT,
  /** Every matching pair, and each row of either side that has no match. */
  FULL,
  /** Each left row that has a match, once and without the right row. */
  SEMI,
  /** Each left row that has no match, as with SQL's {@code NOT EXISTS}. */
  ANTI;

  /** Does a left row with no match come out? */
  public boolean keepsUnmatchedLeft() {
    return this == LEFT || this == FULL || this == ANTI;
  }

  /** Does a right row with no match come out? */
  public boolean keepsUnmatchedRight() {
    return this == RIGHT || this == FULL;
  }

  /** Does a left row with a match come out? */
  public boolean keepsMatched() {
    return this != ANTI;
  }

  /** Are right rows in the output? If not, only their keys' existence matters. */
  public boolean outputsRight() {
    return this != SEMI && this != ANTI;
  }

  /** The output rows of a key with these many rows; a double, because a long can overflow. */
  public double outputRows(long left, long right) {
    if (left == 0 || right == 0) {
      return (keepsUnmatchedLeft() ? left : 0) + (keepsUnmatchedRight() ? right : 0);
    }
    return keepsMatched() ? (double) left * (outputsRight() ? right : 1) : 0;
  }
}
