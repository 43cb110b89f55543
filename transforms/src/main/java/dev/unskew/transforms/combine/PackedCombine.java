package dev.unskew.transforms.combine;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.blocks.UnskewMetrics;
import dev.unskew.transforms.engine.steps.CombineProgress;
import dev.unskew.transforms.engine.steps.CombineStages;
import dev.unskew.transforms.engine.steps.Splitter;
import dev.unskew.transforms.stored.StoredCoders;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.coders.BigEndianIntegerCoder;
import org.apache.beam.sdk.coders.CannotProvideCoderException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CoderRegistry;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.transforms.Combine;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.Mean;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.DefaultTrigger;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.WindowingStrategy;

/**
 * Combines a bounded table, shuffling partial results in blocks instead of one by one. As in the
 * join, keys are hashed into cells (shuffle partitions). A cell that outgrows memory spills, so the
 * table's size need not be known.
 */
public final class PackedCombine {
  /** Enough to keep hundreds of workers evenly busy. */
  private static final int CELLS = 4096;

  /** DirectRunner spends about a millisecond on each key of a shuffle. */
  private static final int CELLS_ON_DIRECT_RUNNER = 4;

  private static final KvCoder<Integer, RowBlock> ROUTED =
      KvCoder.of(BigEndianIntegerCoder.of(), StoredCoders.rowBlock());

  private PackedCombine() {}

  /**
   * Whether the input can be combined this way. Streaming mode is excluded, because the partial
   * results of its many small bundles would all wait in the engine's state.
   */
  public static boolean suits(PCollection<?> input) {
    WindowingStrategy<?, ?> strategy = input.getWindowingStrategy();
    return input.isBounded() == PCollection.IsBounded.BOUNDED
        && !input.getPipeline().getOptions().as(StreamingOptions.class).isStreaming()
        && strategy.getWindowFn() instanceof GlobalWindows
        && strategy.getTrigger() instanceof DefaultTrigger
        && Windowing.stampsEndOfWindow(strategy);
  }

  /** Beam's functions whose accumulator is known to be a number or two. */
  static boolean isSmall(CombineFn<?, ?, ?> fn) {
    return fn instanceof Combine.BinaryCombineLongFn
        || fn instanceof Combine.BinaryCombineIntegerFn
        || fn instanceof Combine.BinaryCombineDoubleFn
        || Count.combineFn().getClass().isInstance(fn)
        || Mean.of().getClass().isInstance(fn);
  }

  static <InputT, K, V, A, O> PCollection<KV<K, O>> expand(
      PCollection<InputT> input, Splitter<InputT, K, V> splitter, Combiner<K, V, A, O> combiner) {
    return expand(
        PCollectionList.of(input),
        new FnStages<>(splitter, combiner),
        resultCoder(combiner, input.getPipeline().getCoderRegistry()));
  }

  /**
   * Each branch is combined before they are merged, because Flink encodes every element that it
   * merges.
   */
  public static <InputT, OutputT> PCollection<OutputT> expand(
      PCollectionList<InputT> branches,
      CombineStages<InputT, OutputT> stages,
      Coder<OutputT> coder) {
    Execution execution = Execution.of(branches.get(0));
    if (execution.resumesARelease()) {
      return merge(
          WeighedCells.of(merged(branches), stages),
          stages,
          execution.spill(),
          Outbox.plain(coder));
    }
    int cells = execution.isOnDirectRunner() ? CELLS_ON_DIRECT_RUNNER : CELLS;
    List<PCollection<KV<Integer, RowBlock>>> routed = new ArrayList<>();
    for (PCollection<InputT> branch : branches.getAll()) {
      String name = "Combine in bundles" + (routed.isEmpty() ? "" : " " + (routed.size() + 1));
      routed.add(
          branch
              .apply(name, ParDo.of(new PackPartialsFn<>(stages, cells, block -> block)))
              .setCoder(ROUTED));
    }
    return merge(
        merged(PCollectionList.of(routed)), stages, execution.spill(), Outbox.of(coder, execution));
  }

  private static <T> PCollection<T> merged(PCollectionList<T> branches) {
    return branches.size() == 1
        ? branches.get(0)
        : branches.apply("Merge branches", Flatten.pCollections());
  }

  private static <OutputT, E> PCollection<OutputT> merge(
      PCollection<KV<Integer, RowBlock>> routed,
      CombineStages<?, OutputT> stages,
      Spill spill,
      Outbox<OutputT, E> outbox) {
    PCollection<KV<Integer, Iterable<RowBlock>>> cells =
        routed.setCoder(ROUTED).apply("Group by cell", GroupByKey.create());
    return outbox.apply("Merge cells", cells, ParDo.of(new MergeCellFn<>(stages, spill, outbox)));
  }

  private static <K, V, O> Coder<KV<K, O>> resultCoder(
      Combiner<K, V, ?, O> combiner, CoderRegistry registry) {
    try {
      return KvCoder.of(
          combiner.keyCoder(),
          combiner.fn().getDefaultOutputCoder(registry, combiner.valueCoder()));
    } catch (CannotProvideCoderException e) {
      throw new IllegalArgumentException(
          combiner.fn().getClass().getName() + " must give its results a coder", e);
    }
  }

  private static final class MergeCellFn<OutputT, E>
      extends DoFn<KV<Integer, Iterable<RowBlock>>, E> {
    private final CombineStages<?, OutputT> stages;
    private final Spill spill;
    private final Outbox<OutputT, E> outbox;
    private transient CombineStages.Cell<OutputT> cell;

    MergeCellFn(CombineStages<?, OutputT> stages, Spill spill, Outbox<OutputT, E> outbox) {
      this.stages = stages;
      this.spill = spill;
      this.outbox = outbox;
    }

    @StartBundle
    public void start() {
      cell = stages.newCell();
    }

    @ProcessElement
    public void merge(ProcessContext context) throws IOException {
      long partials = 0;
      try (CellMerger<OutputT> merger = new CellMerger<>(cell, spill)) {
        for (RowBlock block : context.element().getValue()) {
          for (BlockCursor row = new BlockCursor(block); row.next(); partials++) {
            merger.add(row);
          }
        }
        if (merger.hasSpilled()) {
          UnskewMetrics.SPILLED_CELLS.inc();
        }
        Outbox.Call<OutputT> results = outbox.open(context::output);
        merger.drain(results::add);
        results.finish();
      }
      CombineProgress.MERGED.add(partials);
    }
  }
}
