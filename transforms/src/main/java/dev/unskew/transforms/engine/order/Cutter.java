package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.rows.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.DoubleStream;

/**
 * Cuts a table at evenly spaced keys of its sample. A cut moves back to the start of its partition
 * or its tie if that is near, since only a divided one needs anything from another slice.
 */
final class Cutter {
  /** A frame's edge is then found to within an eighth of a slice. */
  private static final int MARKS_PER_SLICE = 8;

  /** A cut moves back by at most a quarter of a slice. */
  private static final int SLACK_DIVISOR = 4;

  private final List<Cut> keys;
  private final long rows;

  /** For each key, the position of the first key of its partition, and of its tie. */
  private final int[] partitionStarts;

  private final int[] tieStarts;

  /** Takes the sorted sample of a table with this many rows. */
  Cutter(List<Cut> keys, long rows) {
    this.keys = keys;
    this.rows = rows;
    partitionStarts = startsOf(Cut::partitionLength);
    tieStarts = startsOf(Cut::tieLength);
  }

  Cuts cut(int slices, Slicing.Grain grain) {
    boolean isFine = grain == Slicing.Grain.FINE;
    List<Cut> bounds = cutInto(slices, !isFine);
    return new Cuts(
        bounds,
        isFine && slices > 1 ? cutInto(slices * MARKS_PER_SLICE, false) : List.of(),
        forecast(bounds));
  }

  private List<Cut> cutInto(int wanted, boolean dividesTwins) {
    int parts = Math.min(wanted, keys.size());
    List<Cut> cuts = new ArrayList<>();
    Cut last = null;
    int twins = 0;
    for (int part = 1; part < parts; part++) {
      int at = (int) ((long) part * keys.size() / parts);
      int slack = keys.size() / parts / SLACK_DIVISOR;
      Cut cut =
          at - partitionStarts[at] <= slack
              ? keys.get(at).beforePartition()
              : at - tieStarts[at] <= slack ? keys.get(at).beforeTie() : keys.get(at);
      if (last == null || cut.compareTo(last) > 0) {
        cuts.add(cut);
        last = cut;
        twins = 0;
      } else if (dividesTwins && cut.tieLength() > 0) {
        cuts.add(cut.beforeTwins(++twins));
      }
    }
    return cuts;
  }

  private SliceForecast forecast(List<Cut> bounds) {
    KeyRanges ranges = new KeyRanges(bounds.stream().map(Cut::key).toList());
    double weight = (double) rows / Math.max(1, keys.size());
    double[] sliceRows = new double[ranges.size()];
    List<SliceForecast.HotKey> hotKeys = new ArrayList<>();
    ByteSink key = new ByteSink(64);
    BitSet slices = new BitSet();
    for (int at = 0; at < keys.size(); at++) {
      key.clear();
      key.write(keys.get(at).key());
      int slice = ranges.place(key);
      sliceRows[slice] += weight;
      slices.set(slice);
      if (at + 1 == keys.size() || partitionStarts[at + 1] > at) {
        if (slices.cardinality() > 1) {
          long keyRows = Math.round((at + 1 - partitionStarts[at]) * weight);
          Key fields = new Key(new Field().at(key.array(), SortRows.HASH_BYTES).asBytes());
          hotKeys.add(new SliceForecast.HotKey(fields, keyRows, slices.cardinality()));
        }
        slices.clear();
      }
    }
    hotKeys.sort(Comparator.comparingLong(SliceForecast.HotKey::rows).reversed());
    return new SliceForecast(rows, hotKeys, DoubleStream.of(sliceRows).boxed().toList());
  }

  private int[] startsOf(ToIntFunction<Cut> prefixLength) {
    int[] starts = new int[keys.size()];
    for (int at = 1; at < starts.length; at++) {
      int length = prefixLength.applyAsInt(keys.get(at));
      int shared = Arrays.mismatch(keys.get(at - 1).key(), keys.get(at).key());
      starts[at] = length > 0 && (shared < 0 || shared >= length) ? starts[at - 1] : at;
    }
    return starts;
  }
}
