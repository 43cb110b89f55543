package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Slicing;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.sort.SliceSteps;
import java.io.Serializable;
import java.util.List;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Computes window functions that share a partition and an order, with one sort.
 *
 * <p>A hot partition is cut into slices. Each task that routes rows also folds them, and sends each
 * slice <i>spans</i>: summaries of the partition's rows before and after that slice. So a slice is
 * finished on its own, and one shuffle is enough. For a running sum:
 *
 * <pre>
 * slice 0            1  2  3            gives   1  3  6
 * slice 1   [sum 6]  4  5  6            gives  10 15 21
 * slice 2   [sum 21] 7  8               gives  28 36
 * </pre>
 *
 * <p>Where a frame such as {@code ROWS 100 PRECEDING} ends inside another slice, a {@link Census}
 * first finds that place, and the rows around it are copied.
 *
 * @param carried how many of the layout's values, from the first, come before the results in a row
 *     of the output
 * @param top null, or the only rows to give. No call may then look at a later row.
 * @param isSparse whether to leave out the rows whose results are all null
 */
public record BlockWindow(
    SortLayout layout,
    int carried,
    List<WindowCall<Integer>> calls,
    @Nullable Top top,
    boolean isSparse)
    implements Serializable {
  /** For more, nearly every row would reach the partition's one slice. */
  public static final int MOST_TOP_ROWS = 100_000;

  /**
   * For an as-of join. After the carried values comes one that is null except in the rows that can
   * be matched. Each row gets the last such value before it.
   */
  public static BlockWindow asOf(int partitionColumns, int carried) {
    return new BlockWindow(
        new SortLayout(partitionColumns, carried + 1),
        carried,
        List.of(WindowCall.shifted(-1, true, List.of(carried))),
        null,
        false);
  }

  public Slicing slicing() {
    return new Slicing(layout, needsCopies() ? Slicing.Grain.FINE : Slicing.Grain.USUAL);
  }

  /** Finds the cuts as the job runs. */
  public PCollection<Frame> apply(String name, PCollection<Frame> rows) {
    return apply(
        name,
        rows,
        top != null
            ? JobValue.fixed(Cuts.NONE)
            : JobValue.computed(name + " cuts", slicing().cutInJob(name, rows, 0)));
  }

  /** With a {@link #top}, the cuts are not used. */
  public PCollection<Frame> apply(String name, PCollection<Frame> rows, JobValue<Cuts> given) {
    JobValue<Cuts> cuts = top != null ? JobValue.fixed(Cuts.byHash()) : given;
    boolean mayDivide =
        !cuts.isFixed()
            || cuts.fixedValue().bounds().stream().anyMatch(cut -> cut.partitionLength() > 0);
    JobValue<WindowWork> work =
        mayDivide && (needsCopies() || countsTies())
            ? Census.take(name, this, rows, cuts)
                .map(census -> new WindowWork(this, census.cuts(), census))
            : cuts.map(known -> new WindowWork(this, known, null));
    return rows.apply(name, new SliceSteps(work));
  }

  boolean countsTies() {
    return calls.stream().anyMatch(call -> call.function() == WindowFunction.Ranking.DENSE_RANK);
  }

  private boolean needsCopies() {
    return calls.stream().anyMatch(WindowCall::needsCopies);
  }
}
