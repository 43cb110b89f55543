package dev.unskew.transforms.engine.order;

import java.io.Serializable;
import java.util.Arrays;

/**
 * A place between the keys of {@link SortRows}: just before the first key that is not less than
 * {@code key}.
 *
 * @param partitionLength the length of the partition that it divides, or 0 if it divides none
 * @param tieLength the length of the tie that it divides, or 0 if it divides none
 */
@SuppressWarnings("ArrayRecordComponent") // Cuts are compared by compareTo.
public record Cut(byte[] key, int partitionLength, int tieLength)
    implements Comparable<Cut>, Serializable {
  Cut beforePartition() {
    return partitionLength == 0 ? this : new Cut(Arrays.copyOf(key, partitionLength), 0, 0);
  }

  Cut beforeTie() {
    // With no order, a tie is its whole partition.
    return tieLength == 0
        ? this
        : new Cut(
            Arrays.copyOf(key, tieLength), tieLength > partitionLength ? partitionLength : 0, 0);
  }

  /** The cut before the twins of this key that have this number. */
  Cut beforeTwins(int number) {
    byte[] numbered = key.clone();
    KeyRanges.numberTwin(numbered, numbered.length, number);
    return new Cut(numbered, partitionLength, tieLength);
  }

  @Override
  public int compareTo(Cut other) {
    return Arrays.compareUnsigned(key, other.key);
  }
}
