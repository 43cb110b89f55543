package dev.unskew.transforms.engine.order;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where a table is cut into slices, which are sorted in parallel. Any cuts give the right rows, so
 * a wrong sample costs only time.
 *
 * @param bounds the start of each slice but the first, in order
 * @param marks closer cuts inside the slices, for {@link Slicing.Grain#FINE}
 */
public record Cuts(List<Cut> bounds, List<Cut> marks, SliceForecast forecast)
    implements Serializable {
  /** One slice for the whole table. */
  public static final Cuts NONE = new Cuts(List.of(), List.of(), SliceForecast.UNKNOWN);

  private static final int HASH_SLICES = 1024;

  /** Slices of whole partitions, which need no sample. */
  public static Cuts byHash() {
    int step = (Short.MAX_VALUE + 1) / HASH_SLICES;
    List<Cut> bounds =
        IntStream.range(1, HASH_SLICES)
            .map(slice -> slice * step)
            .mapToObj(hash -> new Cut(new byte[] {(byte) (hash >> Byte.SIZE), (byte) hash}, 0, 0))
            .toList();
    return new Cuts(bounds, List.of(), SliceForecast.UNKNOWN);
  }

  public int slices() {
    return bounds.size() + 1;
  }

  /** Finds each key's slice, for one thread. */
  public KeyRanges newRanges() {
    return new KeyRanges(bounds.stream().map(Cut::key).toList());
  }
}
