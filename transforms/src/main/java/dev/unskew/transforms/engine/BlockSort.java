package dev.unskew.transforms.engine;

import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.sort.SortCells;
import java.io.Serializable;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/**
 * Sorts a bounded table. The first of its {@code width} columns holds each row's {@link SortKey},
 * and is left out of the result.
 *
 * <p>A large table is cut into ranges of keys, which are sorted in parallel and spill to disk. With
 * a limit, each task keeps only its least rows, and one cell merges those. With an offset alone,
 * one cell sorts all rows.
 *
 * @param limit the most rows to give after skipping {@code offset}, or {@link #NO_LIMIT}
 * @param isSmall whether one cell should sort the table, which spares a pass. A wrong guess costs
 *     only time.
 * @param placed whether each frame gets a {@link FramePosition}, by which a sink keeps the order
 */
public record BlockSort(int width, long offset, long limit, boolean isSmall, boolean placed)
    implements Serializable {
  public static final long NO_LIMIT = Long.MAX_VALUE;

  public PCollection<Frame> apply(String name, PCollection<Frame> rows) {
    long end = limit > NO_LIMIT - offset ? NO_LIMIT : offset + limit;
    return rows.apply(
        name,
        PTransform.compose(
            (PCollection<Frame> input) -> SortCells.sort(route(input, end), offset, end, placed)));
  }

  private PCollection<KV<Integer, RowBlock>> route(PCollection<Frame> rows, long end) {
    if (end != NO_LIMIT) {
      return SortCells.least(rows, width, end);
    }
    return isSmall || offset > 0 ? SortCells.together(rows, width) : SortCells.byRange(rows, width);
  }
}
