package dev.unskew.transforms.combine;

import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.engine.steps.Splitter;
import java.io.IOException;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.joda.time.Instant;

/** Turns a bundle of a bounded table into blocks of partial results. */
final class PackPartialsFn<InputT, K, V, A> extends DoFn<InputT, RowBlock> {
  private static final Instant END = GlobalWindow.INSTANCE.maxTimestamp();

  private final Splitter<InputT, K, V> splitter;
  private final Combiner<K, V, A, ?> combiner;
  private transient PartialTable<K, V, A> table;

  PackPartialsFn(Splitter<InputT, K, V> splitter, Combiner<K, V, A, ?> combiner) {
    this.splitter = splitter;
    this.combiner = combiner;
  }

  @StartBundle
  public void start() {
    table =
        new PartialTable<>(
            combiner,
            TimestampCombiner.END_OF_WINDOW,
            true,
            (key, offset, length) -> SaltChooser.NOT_HOT,
            RowHash.ofContent(combiner.valueCoder()).newHasher());
  }

  @ProcessElement
  public void add(ProcessContext context) throws IOException {
    splitter.split(
        context.element(),
        (key, value) -> {
          table.add(key, value, 0, GlobalWindow.INSTANCE);
          if (table.heapBytes() > PartialTable.BUDGET_BYTES) {
            CombineMetrics.record(table.drainBlocks(context::output));
          }
        });
  }

  @FinishBundle
  public void finish(FinishBundleContext context) throws IOException {
    CombineMetrics.record(
        table.drainBlocks(block -> context.output(block, END, GlobalWindow.INSTANCE)));
  }
}
