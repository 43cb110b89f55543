package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.model.Census;
import dev.unskew.transforms.engine.model.Key;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * What a sample says of a table's slices, for reports.
 *
 * @param hotKeys the partitions that are cut into several slices, largest first
 * @param sliceRows the estimated rows of each slice
 */
public record SliceForecast(long rows, List<HotKey> hotKeys, List<Double> sliceRows)
    implements Serializable {
  static final SliceForecast UNKNOWN = new SliceForecast(0, List.of(), List.of());

  /**
   * A partition that is cut.
   *
   * @param key the fields that name it
   * @param rows an estimate
   */
  public record HotKey(Key key, long rows, int slices) implements Serializable {}

  /** For a table whose largest keys have been counted, before any window is named. */
  public static SliceForecast ofCounts(long rows, long tableBytes, List<Census.Entry> largest) {
    int slices =
        Slicing.slicesFor(Slicing.Grain.USUAL, tableBytes + rows * SortRows.USUAL_KEY_BYTES, null);
    double sliceRows = (double) rows / slices;
    List<HotKey> hotKeys =
        largest.stream()
            .filter(key -> (double) key.rows() > sliceRows)
            .map(
                key ->
                    new HotKey(
                        key.key(), key.rows(), (int) Math.ceil((double) key.rows() / sliceRows)))
            .toList();
    return new SliceForecast(rows, hotKeys, Collections.nCopies(slices, sliceRows));
  }

  /** The rows that each worker would sort, if each partition went whole to one of them by hash. */
  public double[] loadsWithoutSlices(int workers) {
    double[] loads = new double[workers];
    long hotRows = hotKeys.stream().mapToLong(HotKey::rows).sum();
    Arrays.fill(loads, (double) Math.max(0, rows - hotRows) / workers);
    for (HotKey hot : hotKeys) {
      loads[Bytes.bucket(Bytes.hash(hot.key().bytes()), workers)] += (double) hot.rows();
    }
    return loads;
  }

  /** The same, if the workers take the slices in turn. */
  public double[] loadsWithSlices(int workers) {
    double[] loads = new double[workers];
    for (int slice = 0; slice < sliceRows.size(); slice++) {
      loads[slice % workers] += sliceRows.get(slice);
    }
    return loads;
  }
}
