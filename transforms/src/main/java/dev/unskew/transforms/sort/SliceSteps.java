package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.blocks.UnskewMetrics;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FramePosition;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.stored.StoredCoders;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.BigEndianIntegerCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/** The Beam steps of any {@link SlicedWork}, which take one shuffle. */
public final class SliceSteps extends PTransform<PCollection<Frame>, PCollection<Frame>> {
  private final JobValue<? extends SlicedWork> work;

  public SliceSteps(JobValue<? extends SlicedWork> work) {
    this.work = work;
  }

  @Override
  public PCollection<Frame> expand(PCollection<Frame> rows) {
    Execution execution = Execution.of(rows);
    PCollection<KV<Integer, Iterable<RowBlock>>> slices =
        rows.apply("Route", ParDo.of(new RouteFn(work)).withSideInputs(work.sideInputs()))
            .setCoder(KvCoder.of(BigEndianIntegerCoder.of(), StoredCoders.rowBlock()))
            .apply("Group by slice", GroupByKey.create());
    return finish(slices, execution.spill(), Outbox.of(Frame.coder(), execution));
  }

  private <E> PCollection<Frame> finish(
      PCollection<KV<Integer, Iterable<RowBlock>>> slices, Spill spill, Outbox<Frame, E> outbox) {
    return outbox.apply(
        "Sort slices",
        slices,
        ParDo.of(new FinishFn<>(work, spill, outbox)).withSideInputs(work.sideInputs()));
  }

  private static final class RouteFn
      extends BufferingFn<Frame, SlicedWork.Router, KV<Integer, RowBlock>> {
    private final JobValue<? extends SlicedWork> work;

    RouteFn(JobValue<? extends SlicedWork> work) {
      this.work = work;
    }

    @ProcessElement
    public void route(ProcessContext context) {
      bufferOf(GlobalWindow.INSTANCE, () -> work.get(context).newRouter(budget()))
          .add(context.element(), counting(context::output));
    }

    @Override
    protected void drain(SlicedWork.Router router, Consumer<KV<Integer, RowBlock>> output) {
      router.drain(counting(output));
    }

    private static Consumer<KV<Integer, RowBlock>> counting(
        Consumer<KV<Integer, RowBlock>> output) {
      return block -> {
        UnskewMetrics.SHUFFLED_BYTES.inc(block.getValue().bytes().length);
        output.accept(block);
      };
    }
  }

  private static final class FinishFn<E> extends DoFn<KV<Integer, Iterable<RowBlock>>, E> {
    private final JobValue<? extends SlicedWork> work;
    private final Spill spill;
    private final Outbox<Frame, E> outbox;

    FinishFn(JobValue<? extends SlicedWork> work, Spill spill, Outbox<Frame, E> outbox) {
      this.work = work;
      this.spill = spill;
      this.outbox = outbox;
    }

    @ProcessElement
    public void finish(ProcessContext context) {
      SlicedWork known = work.get(context);
      int slice = context.element().getKey();
      SliceOutput output =
          new SliceOutput(
              outbox.open(context::output),
              known.placesFrames() ? new FramePosition(slice, 0) : null);
      known.finish(slice, context.element().getValue(), spill, output);
      output.finish();
    }
  }
}
