package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.transforms.engine.bytes.ByteSink;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.IntervalWindow;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/**
 * Turns totals into rows of the query's output. A stream's rows stay in their windows, one to a
 * frame. A table's are gathered into full frames in the global window.
 */
public final class ResultRows
    extends PTransform<PCollection<KV<byte[], byte[]>>, PCollection<Frame>> {
  private final BoundQuery query;

  public ResultRows(BoundQuery query) {
    this.query = query;
  }

  @Override
  public PCollection<Frame> expand(PCollection<KV<byte[], byte[]>> totals) {
    PCollection<Frame> rows =
        totals.apply("Finish", ParDo.of(new FinishFn(query))).setCoder(Frame.coder());
    if (rows.isBounded() == PCollection.IsBounded.UNBOUNDED) {
      return rows;
    }
    if (query.query().windows() != null) {
      rows = rows.apply("Leave windows", Window.into(new GlobalWindows()));
    }
    return rows.apply("Gather", ParDo.of(new GatherFn())).setCoder(Frame.coder());
  }

  private static final class FinishFn extends DoFn<KV<byte[], byte[]>, Frame> {
    private final BoundQuery query;

    FinishFn(BoundQuery query) {
      this.query = query;
    }

    @ProcessElement
    public void finish(ProcessContext context, BoundedWindow window) {
      ByteSink row = new ByteSink(64);
      query.writeResult(
          window instanceof IntervalWindow interval ? interval : null,
          context.element().getKey(),
          context.element().getValue(),
          row);
      context.output(new Frame("", 1, row.toByteArray()));
    }
  }

  private static final class GatherFn extends DoFn<Frame, Frame> {
    private transient FrameBuilder frame;

    @StartBundle
    public void start() {
      frame = new FrameBuilder();
    }

    @ProcessElement
    public void add(ProcessContext context) {
      frame.fields().write(context.element().bytes());
      frame.endRow();
      if (frame.isFull()) {
        context.output(frame.build());
      }
    }

    @FinishBundle
    public void finish(FinishBundleContext context) {
      if (!frame.isEmpty()) {
        context.output(frame.build(), GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
      }
    }
  }
}
