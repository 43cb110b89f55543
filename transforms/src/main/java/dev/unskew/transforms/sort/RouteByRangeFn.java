package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.CellBuffers;
import dev.unskew.transforms.blocks.RowBlock;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollectionView;
import org.jspecify.annotations.Nullable;

/** Sends each row to the cell of its range of keys. */
final class RouteByRangeFn extends BufferingFn<RowBlock, CellBuffers, KV<Integer, RowBlock>> {
  private final PCollectionView<List<byte[]>> view;

  private transient @Nullable List<byte[]> bounds;

  RouteByRangeFn(PCollectionView<List<byte[]>> view) {
    this.view = view;
  }

  @ProcessElement
  public void route(ProcessContext context) {
    List<byte[]> known = bounds == null ? List.copyOf(context.sideInput(view)) : bounds;
    bounds = known;
    CellBuffers cells =
        bufferOf(GlobalWindow.INSTANCE, () -> new CellBuffers(known.size() + 1, budget()));
    for (BlockCursor row = new BlockCursor(context.element()); row.next(); ) {
      cells.add(rangeOf(row, known), row, 0, context::output);
    }
  }

  @Override
  protected void drain(CellBuffers cells, Consumer<KV<Integer, RowBlock>> output) {
    cells.drain(output);
  }

  /** The number of bounds that are not above the row's key. */
  private static int rangeOf(BlockCursor row, List<byte[]> bounds) {
    int low = 0;
    int high = bounds.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      byte[] bound = bounds.get(middle);
      if (Arrays.compareUnsigned(
              bound,
              0,
              bound.length,
              row.bytes(),
              row.keyOffset(),
              row.keyOffset() + row.keyLength())
          <= 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
