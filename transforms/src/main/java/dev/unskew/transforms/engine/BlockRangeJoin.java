package dev.unskew.transforms.engine;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Slicing;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.sort.CellSorter;
import dev.unskew.transforms.sort.IntervalRouter;
import dev.unskew.transforms.sort.IntervalSweep;
import dev.unskew.transforms.sort.MatchedPoints;
import dev.unskew.transforms.sort.SliceOutput;
import dev.unskew.transforms.sort.SliceSteps;
import dev.unskew.transforms.sort.SlicedWork;
import java.io.Serializable;
import java.util.BitSet;
import java.util.function.Function;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Joins points to the intervals that hold them, within each partition, and compares no other pairs.
 *
 * <p>Both are sorted together: a point by its own key, and an interval by its start. One sweep of a
 * slice then knows which intervals are open at each point. An interval is also copied to each later
 * slice that it reaches.
 *
 * <pre>
 * values   end, the point's columns, the interval's columns
 * out           the point's columns, [the interval's columns]
 * </pre>
 *
 * <p>The end is a sort key, and is null in a point. The other side's columns are null. A point
 * matches if its key is above the interval's and below the end; it must equal neither.
 *
 * @param type with points on the left: inner, left, semi or anti
 * @param condition null, or a further test of pairs, which have the columns of both sides
 */
public record BlockRangeJoin(
    SortLayout layout,
    int pointColumns,
    JoinType type,
    JobValue.@Nullable Provider<Function<Frame, BitSet>> condition)
    implements Serializable {
  public Slicing slicing() {
    return new Slicing(layout, Slicing.Grain.USUAL);
  }

  public PCollection<Frame> apply(String name, PCollection<Frame> rows, JobValue<Cuts> cuts) {
    return rows.apply(name, new SliceSteps(cuts.map(known -> new Work(this, known))));
  }

  private record Work(BlockRangeJoin join, Cuts cuts) implements SlicedWork {
    @Override
    public Router newRouter(long budget) {
      return new IntervalRouter(join.layout, cuts, budget);
    }

    @Override
    public void finish(int slice, Iterable<RowBlock> blocks, Spill spill, SliceOutput output) {
      MatchedPoints matches =
          new MatchedPoints(
              join.type,
              join.pointColumns,
              join.layout.valueColumns() - 1 - join.pointColumns,
              join.condition == null ? null : join.condition.get(),
              output);
      try (CellSorter sorter = new CellSorter(spill, Long.MAX_VALUE);
          IntervalSweep sweep = new IntervalSweep(join.pointColumns, spill, matches)) {
        blocks.forEach(sorter::add);
        sorter.drain(sweep::add);
      }
      matches.flush();
    }
  }
}
