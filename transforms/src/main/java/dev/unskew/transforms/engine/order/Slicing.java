package dev.unskew.transforms.engine.order;

import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.Summarize;
import java.io.Serializable;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/** How a table is to be sorted, and how finely it is cut for that. */
public record Slicing(SortLayout layout, Grain grain) implements Serializable {
  /** Limits the blocks that each task sends, and fits a twin's number. */
  private static final int MOST_SLICES = 1 << 14;

  /** From this many slices up, their number is a power of two, which tasks can share evenly. */
  private static final int ROUNDED_SLICES = 16;

  /** A sorted slice takes about this many times its bytes on the heap. */
  private static final int HEAP_PER_BYTE = 4;

  /**
   * A small table gets small slices, so that every core has work. A large one gets larger slices.
   */
  public enum Grain {
    /** Each slice may become a file. */
    FILES(4 << 20, 64, 64 << 20),
    /** Small enough to be sorted in a CPU's cache. */
    USUAL(1 << 20, 1024, 16 << 20),
    /**
     * The same slices, with marks inside them. Twins stay together, so that counts are repeatable.
     */
    FINE(1 << 20, 1024, 16 << 20);

    private final long smallBytes;
    private final int smallSlices;
    private final long largeBytes;

    Grain(long smallBytes, int smallSlices, long largeBytes) {
      this.smallBytes = smallBytes;
      this.smallSlices = smallSlices;
      this.largeBytes = largeBytes;
    }
  }

  /**
   * Samples the rows as the job runs, and gives one element. See {@link SortSample#ofThread} for
   * {@code unreadBytes}.
   */
  public PCollection<Cuts> cutInJob(String name, PCollection<Frame> rows, int unreadBytes) {
    Long cellBytes = Execution.of(rows).spill().mostBytes();
    return rows.apply(
            name + " sample",
            new Summarize<>(SortSample.class, () -> SortSample.ofTask(this, unreadBytes)))
        .apply(
            name + " cuts",
            MapElements.into(TypeDescriptor.of(Cuts.class)).via(sample -> sample.cut(cellBytes)))
        .setCoder(SerializableCoder.of(Cuts.class));
  }

  /** How many slices a table of this size gets. {@code cellBytes} is the user's limit, or null. */
  static int slicesFor(Grain grain, long bytes, @Nullable Long cellBytes) {
    long slices =
        Math.max(Math.min(bytes / grain.smallBytes, grain.smallSlices), bytes / grain.largeBytes);
    if (cellBytes != null) {
      slices = Math.max(slices, HEAP_PER_BYTE * bytes / cellBytes);
    }
    slices = Math.max(1, Math.min(slices, MOST_SLICES));
    return (int) (slices < ROUNDED_SLICES ? slices : Long.highestOneBit(slices + slices / 2));
  }
}
