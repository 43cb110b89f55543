package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.Side;
import java.util.BitSet;

/**
 * Finds which rows of two sides match, and writes the output. A side may come in several parts, so
 * what has matched is kept in a set of bits, whose meaning is up to the matcher.
 */
interface RowMatcher {
  /** Writes the pairs, and records the left rows that have a match. */
  void match(RowGroups left, RowGroups right, JoinType type, BitSet matchedLeft);

  /** Writes the left rows that come out with no right row. */
  void writeLeftAlone(RowGroups left, BitSet matchedLeft, JoinType type);

  /** Records the right rows that have a match. */
  void markRight(RowGroups left, RowGroups right, BitSet matchedRight);

  void writeUnmatchedRight(RowGroups right, BitSet matchedRight);

  void writeNullKeys(Side side, RowGroups rows);

  /** Writes the output for the left rows. {@code right} must hold every right row of their keys. */
  default void joinLeft(RowGroups left, RowGroups right, JoinType type) {
    BitSet matched = new BitSet();
    match(left, right, type, matched);
    writeLeftAlone(left, matched, type);
  }
}
