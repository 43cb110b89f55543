package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.CellBuffers;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.KeyRanges;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Frame;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.KV;

/** Sends each row to the slice that holds its key. */
public final class RangeRouter implements SlicedWork.Router {
  private final SortRows row;
  private final KeyRanges slices;
  private final CellBuffers cells;

  public RangeRouter(SortLayout layout, Cuts cuts, long budget) {
    row = new SortRows(layout);
    slices = cuts.newRanges();
    cells = new CellBuffers(cuts.slices(), budget);
  }

  @Override
  public void add(Frame rows, Consumer<KV<Integer, RowBlock>> output) {
    row.reset(rows);
    for (int number = 0; number < rows.rowCount(); number++) {
      row.encode(number);
      cells.add(slices.place(row.key), 0, row.key, row.value, output);
    }
  }

  @Override
  public void drain(Consumer<KV<Integer, RowBlock>> output) {
    cells.drain(output);
  }
}
