package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.Vector;
import dev.unskew.transforms.engine.steps.Summarize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A sample of a table's sort keys, from which to cut it into slices of about equal size. Each row
 * is sampled on its own, so a key with many rows is in the sample as often as its share says.
 */
public final class SortSample implements Summarize.Summary<Frame, SortSample> {
  private static final long serialVersionUID = 1;

  private static final int MOST_KEYS = 1 << 17;
  private static final int MOST_KEYS_OF_TASK = 1 << 14;

  /** Bounds the sample of long keys. */
  private static final int BYTES_PER_KEY = 128;

  /** Longer keys are shortened. Those that are alike for this long go to one slice. */
  private static final int MOST_KEY_BYTES = 1024;

  /** The positions in a sampled entry. The key follows them. */
  private static final int LEVEL = 0;

  private static final int IS_WHOLE = 1;
  private static final int KEY = 2;

  private final Slicing slicing;
  private final int unreadBytes;
  private final int mostKeys;
  private final List<byte[]> entries = new ArrayList<>();

  /**
   * Each row draws a level, and is sampled if that is at least this. A step up halves the sample.
   */
  private int level;

  private long draws = ThreadLocalRandom.current().nextLong();
  private long rows;
  private long keyBytes;
  private long encodedRows;
  private long encodedBytes;

  private SortSample(Slicing slicing, int unreadBytes, int mostKeys) {
    this.slicing = slicing;
    this.unreadBytes = unreadBytes;
    this.mostKeys = mostKeys;
  }

  /** For one of many tasks, whose samples are merged. */
  static SortSample ofTask(Slicing slicing, int unreadBytes) {
    return new SortSample(slicing, unreadBytes, MOST_KEYS_OF_TASK);
  }

  /**
   * For one of a few threads.
   *
   * @param unreadBytes 0, or the mean size of the values that are given as null, to save reading
   *     them. Rows are then taken to differ in those.
   */
  public static SortSample ofThread(Slicing slicing, int unreadBytes) {
    return new SortSample(slicing, unreadBytes, MOST_KEYS);
  }

  @Override
  public void add(Frame frame) {
    add(frame, slicing.layout().width(), UnaryOperator.identity());
  }

  /** Takes rows of {@code width} columns. {@code toLayout} is applied to the sampled ones alone. */
  public void add(Frame frame, int width, UnaryOperator<Frame> toLayout) {
    rows += frame.rowCount();
    long first = draws;
    draws += frame.rowCount();
    int[] picked =
        IntStream.range(0, frame.rowCount()).filter(row -> levelOf(first + row) >= level).toArray();
    if (picked.length == 0) {
      return;
    }
    List<Vector> columns =
        IntStream.range(0, width).mapToObj(at -> frame.vector(at, width).pick(picked)).toList();
    SortRows row = new SortRows(slicing.layout());
    row.reset(toLayout.apply(new Frame(frame.source(), picked.length, columns)));
    for (int at = 0; at < picked.length; at++) {
      row.encode(at);
      add(row, first + picked[at]);
    }
    thinTo(mostKeys);
  }

  @Override
  public SortSample merge(SortSample other) {
    rows += other.rows;
    encodedRows += other.encodedRows;
    encodedBytes += other.encodedBytes;
    entries.addAll(other.entries);
    raiseTo(Math.max(level, other.level));
    thinTo(MOST_KEYS);
    return this;
  }

  /** {@code cellBytes} is the user's limit on a cell's memory, or null. */
  public Cuts cut(@Nullable Long cellBytes) {
    double rowBytes = (double) encodedBytes / Math.max(1, encodedRows) + unreadBytes;
    List<Cut> keys = entries.stream().map(SortSample::cutAt).sorted().toList();
    return new Cutter(keys, rows)
        .cut(
            Slicing.slicesFor(slicing.grain(), (long) (rows * rowBytes), cellBytes),
            slicing.grain());
  }

  private void add(SortRows row, long draw) {
    encodedRows++;
    encodedBytes += row.key.size() + row.value.size();
    int tieLength = row.key.size() - SortRows.TAIL_BYTES;
    if (unreadBytes > 0) {
      Bytes.putInt(row.key.array(), tieLength, (int) Bytes.mix(draw));
    }
    boolean isWhole = tieLength <= MOST_KEY_BYTES;
    byte[] entry = new byte[KEY + (isWhole ? row.key.size() : MOST_KEY_BYTES)];
    entry[LEVEL] = (byte) levelOf(draw);
    entry[IS_WHOLE] = (byte) (isWhole ? 1 : 0);
    System.arraycopy(row.key.array(), 0, entry, KEY, entry.length - KEY);
    entries.add(entry);
    keyBytes += entry.length;
  }

  private static int levelOf(long draw) {
    return Long.numberOfLeadingZeros(Bytes.mix(draw));
  }

  private static Cut cutAt(byte[] entry) {
    byte[] key = Arrays.copyOfRange(entry, KEY, entry.length);
    int partitionLength = SortRows.partitionLength(key, 0);
    return new Cut(
        key,
        partitionLength < key.length ? partitionLength : 0,
        entry[IS_WHOLE] == 0 ? 0 : key.length - SortRows.TAIL_BYTES);
  }

  private void thinTo(int most) {
    while (entries.size() > most || keyBytes > (long) most * BYTES_PER_KEY) {
      raiseTo(level + 1);
    }
  }

  private void raiseTo(int newLevel) {
    level = newLevel;
    entries.removeIf(entry -> entry[LEVEL] < newLevel);
    keyBytes = entries.stream().mapToLong(entry -> entry.length).sum();
  }
}
