package dev.unskew.transforms.engine;

import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Slicing;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.sort.CellSorter;
import dev.unskew.transforms.sort.RangeRouter;
import dev.unskew.transforms.sort.SliceOutput;
import dev.unskew.transforms.sort.SliceSteps;
import dev.unskew.transforms.sort.SlicedWork;
import dev.unskew.transforms.sort.TopRouter;
import java.io.Serializable;
import org.apache.beam.sdk.values.PCollection;

/**
 * Sorts a bounded table. The first of its {@code width} columns holds each row's {@link SortKey},
 * and is left out of the result.
 *
 * <p>A large table is cut into slices, which are sorted in parallel and spill to disk. With a
 * limit, each task keeps only its least rows, and one cell merges those. With an offset alone, one
 * cell sorts all rows.
 *
 * @param limit the most rows to give after skipping {@code offset}, or {@link #NO_LIMIT}
 * @param placed whether each frame gets a {@link FramePosition}, by which a sink keeps the order
 */
public record BlockSort(int width, long offset, long limit, boolean placed)
    implements Serializable {
  public static final long NO_LIMIT = Long.MAX_VALUE;

  public Slicing slicing() {
    return new Slicing(new SortLayout(0, width - 1), Slicing.Grain.FILES);
  }

  /** With a limit or an offset, the cuts are not used. */
  public PCollection<Frame> apply(String name, PCollection<Frame> rows, JobValue<Cuts> cuts) {
    boolean isWhole = offset == 0 && limit == NO_LIMIT;
    JobValue<Cuts> used = isWhole ? cuts : JobValue.fixed(Cuts.NONE);
    return rows.apply(name, new SliceSteps(used.map(known -> new Work(this, known))));
  }

  private long end() {
    return limit > NO_LIMIT - offset ? NO_LIMIT : offset + limit;
  }

  private record Work(BlockSort sort, Cuts cuts) implements SlicedWork {
    @Override
    public Router newRouter(long budget) {
      SortLayout layout = sort.slicing().layout();
      return sort.end() == NO_LIMIT
          ? new RangeRouter(layout, cuts, budget)
          : new TopRouter(layout, cuts, new Top(sort.end(), Top.Counting.ROW_NUMBER), budget);
    }

    @Override
    public void finish(int slice, Iterable<RowBlock> blocks, Spill spill, SliceOutput output) {
      try (CellSorter sorter = new CellSorter(spill, sort.end())) {
        blocks.forEach(sorter::add);
        sorter.drain(
            sort.offset,
            row -> {
              output.fields().write(row.bytes(), row.valueOffset(), row.valueLength());
              output.endRow();
            });
      }
    }

    @Override
    public boolean placesFrames() {
      return sort.placed;
    }
  }
}
