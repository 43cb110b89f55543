package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import java.util.Arrays;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.jspecify.annotations.Nullable;

/** Keeps the rows with the least keys in each bundle, and sends them to cell 0. */
final class KeepLeastFn extends BufferingFn<Frame, KeepLeastFn.Least, KV<Integer, RowBlock>> {
  /** Rows are sorted and cut when there are this many more than twice the wanted ones. */
  private static final int SLACK = 1024;

  private final int width;
  private final long wanted;

  /** The least rows so far. */
  static final class Least {
    SortRun rows = new SortRun();

    /** The greatest key that can still be wanted; null until there are enough rows. */
    byte @Nullable [] cutOff;
  }

  KeepLeastFn(int width, long wanted) {
    this.width = width;
    this.wanted = wanted;
  }

  @ProcessElement
  public void add(ProcessContext context) {
    Frame frame = context.element();
    Least least = bufferOf(GlobalWindow.INSTANCE, Least::new);
    long before = least.rows.heapBytes();
    SortRows encoder = new SortRows(width);
    for (int row = 0; row < frame.rowCount(); row++) {
      byte[] cutOff = least.cutOff;
      Field key = encoder.keyOf(frame, row);
      if (cutOff == null
          || Arrays.compareUnsigned(key.array(), key.offset(), key.end(), cutOff, 0, cutOff.length)
              <= 0) {
        encoder.encode(frame, row);
        least.rows.add(encoder.key, encoder.value);
        if ((least.rows.size() - SLACK) / 2 >= wanted) {
          cut(least);
        }
      }
    }
    account(least.rows.heapBytes() - before, context);
  }

  @Override
  protected void drain(Least least, Consumer<KV<Integer, RowBlock>> output) {
    ByteSink block = new ByteSink(1024);
    least.rows.drain(
        wanted,
        row -> {
          row.copyTo(block);
          if (block.size() >= BlockFormat.TARGET_BYTES) {
            output.accept(KV.of(0, BlockFormat.drain(block)));
          }
        });
    if (block.size() > 0) {
      output.accept(KV.of(0, BlockFormat.drain(block)));
    }
  }

  private void cut(Least least) {
    SortRun kept = new SortRun();
    least.rows.drain(
        wanted,
        row -> {
          kept.add(row);
          if (kept.size() == wanted) {
            least.cutOff =
                Arrays.copyOfRange(row.bytes(), row.keyOffset(), row.keyOffset() + row.keyLength());
          }
        });
    least.rows = kept;
  }
}
