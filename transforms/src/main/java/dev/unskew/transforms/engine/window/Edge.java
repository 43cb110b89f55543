package dev.unskew.transforms.engine.window;

import java.io.Serializable;

/**
 * One end of a window frame: a place between two rows of the current row's partition.
 *
 * @param offset for {@code ROW}, the place is just before the row that is this many after the
 *     current one. For a key, it is which of the call's arguments holds that key.
 */
public record Edge(Edge.Kind kind, long offset) implements Serializable {
  public static final Edge PARTITION_START = new Edge(Kind.PARTITION_START, 0);
  public static final Edge PARTITION_END = new Edge(Kind.PARTITION_END, 0);
  public static final Edge TIE_START = new Edge(Kind.TIE_START, 0);
  public static final Edge TIE_END = new Edge(Kind.TIE_END, 0);
  public static final Edge BEFORE_ROW = new Edge(Kind.ROW, 0);
  public static final Edge AFTER_ROW = new Edge(Kind.ROW, 1);

  /** No table has this many rows, and adding it to a position cannot overflow. */
  private static final long FAR = 1L << 61;

  /** What an edge is measured from. */
  public enum Kind {
    PARTITION_START,
    PARTITION_END,
    TIE_START,
    TIE_END,
    ROW,
    /**
     * Before the rows that have a sort key, which each row computes, as for {@code RANGE 5
     * PRECEDING}.
     */
    KEY_START,
    /** After the rows that have such a key. */
    KEY_END
  }

  /** Just before the row that is this many after the current one, or before it if negative. */
  public static Edge before(long rows) {
    return new Edge(Kind.ROW, Math.max(-FAR, Math.min(FAR, rows)));
  }

  /** Just after that row. */
  public static Edge after(long rows) {
    return new Edge(Kind.ROW, before(rows).offset + 1);
  }

  public boolean isKey() {
    return kind == Kind.KEY_START || kind == Kind.KEY_END;
  }

  /** Whether only a {@link Census} can tell in which slice it falls. */
  boolean isRemote() {
    return isKey() || (kind == Kind.ROW && offset != 0 && offset != 1);
  }

  boolean mayPrecedeTie() {
    return kind == Kind.PARTITION_START || isKey() || offset < 0;
  }

  boolean mayFollowTie() {
    return kind == Kind.PARTITION_END || isKey() || offset > 1;
  }
}
