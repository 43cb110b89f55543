package dev.unskew.transforms.engine.bytes;

import java.util.Arrays;

/**
 * Reads a join's compact output without copying it. Each tile has a key, some left rows and some
 * right rows, and stands for every pair of them.
 */
public final class TileCursor {
  /** The kinds of tile. Those of the first two kinds are output. */
  public static final int KEYED = 0;

  public static final int NULL_KEY = 1;

  /** Rows that have no match in their own cell, and may have one in another. */
  public static final int UNDECIDED = 2;

  /** Copies of rows, which have a match. */
  public static final int MATCHED = 3;

  private final ByteSource source;
  private final Rows left = new Rows();
  private final Rows right = new Rows();
  private int kind;
  private int keyOffset;
  private int keyLength;

  public TileCursor(byte[] bytes) {
    source = new ByteSource(bytes);
  }

  /** Moves to the next tile of output, if there is one. */
  public boolean next() {
    while (advance()) {
      if (kind <= NULL_KEY) {
        return true;
      }
    }
    return false;
  }

  /** Moves to the next tile of one kind, if there is one. */
  public boolean next(int wanted) {
    while (advance()) {
      if (kind == wanted) {
        return true;
      }
    }
    return false;
  }

  private boolean advance() {
    kind = source.read();
    if (kind < 0) {
      return false;
    }
    keyLength = source.readVarInt();
    keyOffset = source.take(keyLength);
    right.read(source);
    left.read(source);
    return true;
  }

  /** The array that all offsets refer to. */
  public byte[] bytes() {
    return source.array();
  }

  public boolean hasNullKey() {
    return kind == NULL_KEY;
  }

  public int keyOffset() {
    return keyOffset;
  }

  public int keyLength() {
    return keyLength;
  }

  public Rows left() {
    return left;
  }

  public Rows right() {
    return right;
  }

  /** One side of a tile. An absent side is a single row, of count 1, that has no value. */
  public static final class Rows {
    private static final int FIELDS = 3;

    private int[] fields = new int[4 * FIELDS];
    private int present;

    public boolean isAbsent() {
      return present == 0;
    }

    public int size() {
      return Math.max(1, present);
    }

    public int count(int row) {
      return present == 0 ? 1 : fields[row * FIELDS];
    }

    public int length(int row) {
      return fields[row * FIELDS + 1];
    }

    public int offset(int row) {
      return fields[row * FIELDS + 2];
    }

    private void read(ByteSource source) {
      present = 0;
      for (int count = source.readVarInt(); count != 0; count = source.readVarInt()) {
        int at = present++ * FIELDS;
        if (at == fields.length) {
          fields = Arrays.copyOf(fields, at * 2);
        }
        fields[at] = count;
        fields[at + 1] = source.readVarInt();
        fields[at + 2] = source.take(fields[at + 1]);
      }
    }
  }
}
