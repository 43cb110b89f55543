package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.steps.Summarize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/**
 * A sample of a table's sort keys, from which to cut it into ranges of about equal size. Each row
 * is sampled on its own, so a key with many rows is in the sample as often as its share says.
 */
final class RangeSample implements Summarize.Summary<RowBlock, RangeSample> {
  private static final long serialVersionUID = 1;
  private static final int MOST_KEYS_OF_TASK = 2048;
  private static final int MOST_KEYS = 1 << 16;

  /** Bounds are cut to this length. Keys that are alike for that long go to one range. */
  private static final int MOST_KEY_BYTES = 256;

  /** A small table gets small ranges, up to this many, so that every core has work. */
  private static final int SMALL_RANGES = 64;

  private static final long SMALL_RANGE_BYTES = 4 << 20;
  private static final long RANGE_BYTES = 64 << 20;

  /** Multiplying by it spreads neighbouring numbers evenly over all longs. */
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  /** Each key, after one byte that holds its hash's number of leading zeros. */
  private final List<byte[]> keys = new ArrayList<>();

  /** The fewest leading zeros of a sampled key's hash. Each step up halves the sample. */
  private int level;

  private long bytes;
  private long rows;

  @Override
  public void add(RowBlock block) {
    bytes += block.bytes().length;
    for (BlockCursor row = new BlockCursor(block); row.next(); ) {
      int zeros = Long.numberOfLeadingZeros((row.keyHash() + rows++) * GOLDEN_RATIO);
      if (zeros >= level) {
        byte[] key =
            Arrays.copyOfRange(
                row.bytes(),
                row.keyOffset() - 1,
                row.keyOffset() + Math.min(row.keyLength(), MOST_KEY_BYTES));
        key[0] = (byte) zeros;
        keys.add(key);
        thinTo(MOST_KEYS_OF_TASK);
      }
    }
  }

  @Override
  public RangeSample merge(RangeSample other) {
    bytes += other.bytes;
    level = Math.max(level, other.level);
    keys.addAll(other.keys);
    keys.removeIf(key -> key[0] < level);
    thinTo(MOST_KEYS);
    return this;
  }

  /** The least key of each range but the first, in order. */
  List<byte[]> bounds() {
    List<byte[]> sorted =
        keys.stream()
            .map(key -> Arrays.copyOfRange(key, 1, key.length))
            .sorted(Arrays::compareUnsigned)
            .toList();
    long wanted = Math.max(Math.min(bytes / SMALL_RANGE_BYTES, SMALL_RANGES), bytes / RANGE_BYTES);
    long ranges = Math.min(wanted, sorted.size());
    return LongStream.range(1, ranges)
        .mapToObj(range -> sorted.get((int) (range * sorted.size() / ranges)))
        .toList();
  }

  private void thinTo(int most) {
    while (keys.size() > most) {
      level++;
      keys.removeIf(key -> key[0] < level);
    }
  }
}
