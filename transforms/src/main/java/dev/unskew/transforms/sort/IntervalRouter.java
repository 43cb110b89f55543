package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.CellBuffers;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.KeyRanges;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Frame;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.KV;

/** Sends a point to its slice, and an interval to each slice from its start to its end. */
public final class IntervalRouter implements SlicedWork.Router {
  private final SortRows row;
  private final KeyRanges slices;
  private final CellBuffers cells;
  private final ByteSink end = new ByteSink(64);

  /** The first value is an interval's end, or null in a point. */
  public IntervalRouter(SortLayout layout, Cuts cuts, long budget) {
    row = new SortRows(layout);
    slices = cuts.newRanges();
    cells = new CellBuffers(cuts.slices(), budget);
  }

  @Override
  public void add(Frame rows, Consumer<KV<Integer, RowBlock>> output) {
    row.reset(rows);
    for (int number = 0; number < rows.rowCount(); number++) {
      row.encode(number);
      int first = slices.place(row.key);
      int last = first;
      if (!row.valueAt(0).isNull()) {
        row.encodeTieAt(0, end);
        last = slices.rangeOf(end.array(), end.size());
      }
      for (int slice = first; slice <= last; slice++) {
        cells.add(slice, 0, row.key, row.value, output);
      }
    }
  }

  @Override
  public void drain(Consumer<KV<Integer, RowBlock>> output) {
    cells.drain(output);
  }
}
