package dev.unskew.transforms.engine.model;

import java.io.Serializable;

/**
 * The sizes that a plan was made for, and what it should cost. No row depends on any of them.
 *
 * @param nullKeyRows the rows with a null key that the join type keeps
 * @param copiedBytes the weight of all extra copies, of both sides
 * @param maxExplosion the most of that weight that one shuffle should have
 */
public record Forecast(
    long leftRows,
    long rightRows,
    long nullKeyRows,
    long outputRows,
    long copiedBytes,
    long maxExplosion)
    implements Serializable {
  /** Ten outputs for each input row is rarely what was meant. */
  public static final int BLOW_UP_FACTOR = 10;

  /** An output below this is too small to cost anything. */
  private static final long BLOW_UP_ROWS = 100_000;

  /** Whether the output is far larger than both inputs. */
  public boolean blowsUp() {
    return outputRows > BLOW_UP_ROWS && outputRows / BLOW_UP_FACTOR > leftRows + rightRows;
  }
}
