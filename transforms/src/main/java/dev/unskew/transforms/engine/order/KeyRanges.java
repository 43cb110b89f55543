package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.engine.bytes.ByteSink;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Finds which of some ranges of keys a row is in. One thread uses one instance. */
public final class KeyRanges {
  private final byte[][] starts;

  /** By range, how many of the ranges after it start at a twin of its own first key. */
  private final int[] twinRanges;

  /** By range, the number for the next twin of its first key. */
  private final int[] nextTwins;

  /** Takes the least key of each range but the first, in order. */
  public KeyRanges(List<byte[]> bounds) {
    starts = Stream.concat(Stream.of(new byte[0]), bounds.stream()).toArray(byte[][]::new);
    twinRanges = new int[starts.length];
    nextTwins = new int[starts.length];
    for (int range = starts.length - 2; range > 0; range--) {
      int length = starts[range].length;
      boolean differInNumber =
          length == starts[range + 1].length
              && Arrays.mismatch(starts[range], starts[range + 1]) >= length - Short.BYTES;
      twinRanges[range] = differInNumber ? twinRanges[range + 1] + 1 : 0;
    }
  }

  static void numberTwin(byte[] key, int length, int number) {
    key[length - 2] = (byte) (number >> Byte.SIZE);
    key[length - 1] = (byte) number;
  }

  public int size() {
    return starts.length;
  }

  /** A range's least key. */
  public byte[] start(int range) {
    return starts[range];
  }

  /** The range that holds the first {@code length} bytes. */
  public int rangeOf(byte[] key, int length) {
    int low = 1;
    int high = starts.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (Arrays.compareUnsigned(starts[middle], 0, starts[middle].length, key, 0, length) <= 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low - 1;
  }

  /**
   * Chooses a row's range. Twins that fill several ranges go to each in turn, and the key gets that
   * range's number. A task that is run again thus sends as many to each, in whatever order it
   * reads.
   */
  public int place(ByteSink key) {
    int range = rangeOf(key.array(), key.size());
    if (twinRanges[range] == 0
        || !Arrays.equals(starts[range], 0, starts[range].length, key.array(), 0, key.size())) {
      return range;
    }
    int number = nextTwins[range];
    nextTwins[range] = number == twinRanges[range] ? 0 : number + 1;
    numberTwin(key.array(), key.size(), number);
    return range + number;
  }
}
