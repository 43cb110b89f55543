package dev.unskew.transforms;

import java.util.Locale;

/** How the rows of a hot key meet. Every strategy gives the same rows. */
public enum JoinStrategy {
  /** Chosen for each key from the sizes found while the job runs. */
  AUTO,
  /** The key's rows are shuffled once, to one worker, like those of a key that is not hot. */
  STANDARD,
  /** The key's right rows are sent to every worker, and its left rows are not shuffled. */
  BROADCAST,
  /** The key's rows are spread over many workers, and copied so that every pair still meets. */
  SALTED,
  /** Salted, a few keys at a time, which bounds the copies that exist at once. */
  BATCHED;

  /** The name in lower case, as flags, reports and metrics spell it. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
