package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Finds which of some ranges of keys a row is in. One thread uses one instance. */
public final class KeyRanges {
  /** Keys are compared as this many words first, which is several times as quick as by bytes. */
  private static final int WORDS = 4;

  private static final int WORD_BYTES = 7;

  private final byte[][] starts;

  /**
   * For each word and each range: that word of its start, and the first later range with other
   * words so far.
   */
  private final long[][] words;

  private final int[][] nextUnlike;

  /** By range, how many of the ranges after it start at a twin of its own first key. */
  private final int[] twinRanges;

  /** By range, the number for the next twin of its first key. */
  private final int[] nextTwins;

  /** Takes the least key of each range but the first, in order. */
  public KeyRanges(List<byte[]> bounds) {
    starts = Stream.concat(Stream.of(new byte[0]), bounds.stream()).toArray(byte[][]::new);
    words = new long[WORDS][starts.length];
    nextUnlike = new int[WORDS][starts.length];
    for (int range = starts.length - 1; range >= 0; range--) {
      boolean isLikeNext = range + 1 < starts.length;
      for (int word = 0; word < WORDS; word++) {
        words[word][range] = wordOf(starts[range], starts[range].length, word);
        isLikeNext = isLikeNext && words[word][range] == words[word][range + 1];
        nextUnlike[word][range] = isLikeNext ? nextUnlike[word][range + 1] : range + 1;
      }
    }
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
    for (int word = 0; word < WORDS && low < high; word++) {
      long wanted = wordOf(key, length, word);
      if (words[word][low] != wanted) {
        low = firstAtLeast(wanted, words[word], low, high);
      }
      high = low < high && words[word][low] == wanted ? nextUnlike[word][low] : low;
    }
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

  /** No branch depends on the words, because a CPU could not predict it. */
  private static int firstAtLeast(long wanted, long[] sorted, int from, int to) {
    int low = from;
    for (int count = to - from; count > 1; count -= count / 2) {
      int isBelow = (int) ((sorted[low + count / 2 - 1] - wanted) >> (Long.SIZE - 1));
      low += (count / 2) & isBelow;
    }
    return sorted[low] < wanted ? low + 1 : low;
  }

  /**
   * Seven of a key's bytes, so that two words can be subtracted. Those after its end count as
   * zeros.
   */
  private static long wordOf(byte[] key, int length, int word) {
    int start = word * WORD_BYTES;
    if (start + Long.BYTES <= length) {
      return Long.reverseBytes(Bytes.getLong(key, start)) >>> Byte.SIZE;
    }
    long value = 0;
    for (int at = start; at < start + WORD_BYTES; at++) {
      value = value << Byte.SIZE | (at < length ? key[at] & 0xFF : 0);
    }
    return value;
  }
}
