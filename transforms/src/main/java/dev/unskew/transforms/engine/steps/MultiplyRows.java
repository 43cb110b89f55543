package dev.unskew.transforms.engine.steps;

import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.Serializable;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;

/** A step that may make any number of frames from one, in bounded memory on every runner. */
public final class MultiplyRows {
  /** A guess, since measuring a frame of vectors would turn it into rows. */
  private static final long ROW_BYTES = 128;

  /** Gives the frames that one frame becomes. */
  @FunctionalInterface
  public interface Step extends Serializable {
    void apply(Frame frame, Consumer<Frame> output);
  }

  private MultiplyRows() {}

  public static PCollection<Frame> apply(String name, PCollection<Frame> frames, Step step) {
    return apply(name, frames, step, Outbox.of(Frame.coder(), Execution.of(frames)));
  }

  private static <E> PCollection<Frame> apply(
      String name, PCollection<Frame> frames, Step step, Outbox<Frame, E> outbox) {
    return outbox.apply(name, frames, ParDo.of(new MultiplyFn<>(step, outbox)));
  }

  private static final class MultiplyFn<E> extends DoFn<Frame, E> {
    private final Step step;
    private final Outbox<Frame, E> outbox;

    MultiplyFn(Step step, Outbox<Frame, E> outbox) {
      this.step = step;
      this.outbox = outbox;
    }

    @ProcessElement
    public void multiply(ProcessContext context) {
      Outbox.Call<Frame> call = outbox.open(context::output);
      step.apply(context.element(), frame -> call.add(frame, frame.rowCount() * ROW_BYTES));
      call.finish();
    }
  }
}
