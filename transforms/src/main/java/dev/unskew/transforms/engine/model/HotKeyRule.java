package dev.unskew.transforms.engine.model;

import java.io.Serializable;
import java.util.Locale;

/** What makes a key hot. */
public sealed interface HotKeyRule extends Serializable {
  HotKeyRule AUTO = new Auto();
  HotKeyRule ALL = new All();
  HotKeyRule NONE = new None();

  /** The rule in words that name no key, as keys can be personal data. */
  String describe();

  /** Whether it takes counting to tell a hot key. */
  default boolean goesBySize() {
    return true;
  }

  /** The keys that are hot whatever their size. */
  default KeyFilter named() {
    return KeyFilter.noKey();
  }

  /** The keys that can be hot. */
  default KeyFilter candidates() {
    return goesBySize() ? KeyFilter.everyKey() : named();
  }

  /** How many keys are hot at most: those with the most rows. */
  default int mostKeys() {
    return Integer.MAX_VALUE;
  }

  /**
   * Whether a key's rows count however long ago they came, as against their share of the latest.
   */
  default boolean countsOldRows() {
    return false;
  }

  /** Whether a candidate with these rows is hot in an aggregation. */
  default boolean isHot(long rows, long totalRows) {
    return true;
  }

  /** The same in a join, where the key may also overload one cell. */
  default boolean isHot(
      long leftRows, long rightRows, long allLeft, long allRight, boolean overloads) {
    // On the right a share is of both sides, or every key of a ten-row table would be hot.
    return isHot(leftRows, allLeft) || isHot(rightRows, allLeft + allRight);
  }

  /** It would overload one worker. */
  record Auto() implements HotKeyRule {
    /** A key with a fiftieth of the rows doubles one task's load at 50 tasks. */
    private static final double SHARE = 0.02;

    /** Below this many rows, a large share is chance. */
    private static final int ROWS = 100;

    @Override
    public String describe() {
      return "over 2% of the rows and at least 100";
    }

    @Override
    public boolean isHot(long rows, long totalRows) {
      return rows >= ROWS && rows > SHARE * totalRows;
    }

    @Override
    public boolean isHot(
        long leftRows, long rightRows, long allLeft, long allRight, boolean overloads) {
      return overloads;
    }
  }

  /** It has more than this many rows. */
  record Above(long rows) implements HotKeyRule {
    @Override
    public String describe() {
      return String.format(Locale.ROOT, "over %,d rows", rows);
    }

    @Override
    public boolean countsOldRows() {
      return true;
    }

    @Override
    public boolean isHot(long keyRows, long totalRows) {
      return keyRows > rows;
    }
  }

  /** It has more than this share of the rows. */
  record Share(double share) implements HotKeyRule {
    @Override
    public String describe() {
      return "over a share of " + share + " of the rows";
    }

    @Override
    public boolean isHot(long rows, long totalRows) {
      return rows > share * totalRows;
    }
  }

  /** It is among the largest. */
  record Top(int mostKeys) implements HotKeyRule {
    @Override
    public String describe() {
      return "top " + mostKeys;
    }
  }

  /** The user named it, in a list or by a predicate. */
  record Named(KeyFilter named) implements HotKeyRule {
    @Override
    public String describe() {
      return "named";
    }

    @Override
    public boolean goesBySize() {
      return false;
    }
  }

  /** Every key is hot. */
  record All() implements HotKeyRule {
    @Override
    public String describe() {
      return "all";
    }

    @Override
    public boolean goesBySize() {
      return false;
    }

    @Override
    public KeyFilter named() {
      return KeyFilter.everyKey();
    }

    /** The light keys share the plan's one route for named keys. */
    @Override
    public boolean isHot(
        long leftRows, long rightRows, long allLeft, long allRight, boolean overloads) {
      return overloads;
    }
  }

  /** No key is hot. */
  record None() implements HotKeyRule {
    @Override
    public String describe() {
      return "none";
    }

    @Override
    public boolean goesBySize() {
      return false;
    }

    @Override
    public boolean isHot(long rows, long totalRows) {
      return false;
    }
  }
}
