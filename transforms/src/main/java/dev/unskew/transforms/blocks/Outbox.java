package dev.unskew.transforms.blocks;

import java.io.Serializable;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.IterableCoder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;

/**
 * Limits the heap taken by the outputs of one {@code @ProcessElement} call, for a step that may
 * emit any number of them.
 *
 * <p>Most runners pass each output downstream at once, but Spark keeps all of them until the call
 * returns. So in batch mode the step wraps its outputs in iterables, called parcels, which the next
 * step flattens. When the unread parcels exceed the budget, further outputs are written to disk,
 * and their parcels hold only a file position.
 *
 * @param <T> what the step makes
 * @param <E> what its {@code DoFn} emits
 */
public abstract class Outbox<T, E> implements Serializable {
  final Coder<T> coder;

  /** Takes the outputs of one call. */
  public interface Call<T> {
    void add(T value, long bytes);

    /** Emits what is left. */
    default void finish() {}
  }

  private Outbox(Coder<T> coder) {
    this.coder = coder;
  }

  public static <T> Outbox<T, ?> of(Coder<T> coder, Execution execution) {
    return execution.guardsBatch() ? new Parcels<>(coder, execution.spill()) : plain(coder);
  }

  /** Adds no step, for a graph that a release has fixed. */
  public static <T> Outbox<T, T> plain(Coder<T> coder) {
    return new Plain<>(coder);
  }

  public abstract Call<T> open(Consumer<E> output);

  /**
   * Applies {@code step} to {@code input}, followed by the step that opens parcels if one is
   * needed.
   */
  public abstract <I> PCollection<T> apply(
      String name, PCollection<I> input, ParDo.SingleOutput<I, E> step);

  private static final class Plain<T> extends Outbox<T, T> {
    Plain(Coder<T> coder) {
      super(coder);
    }

    @Override
    public Call<T> open(Consumer<T> output) {
      return (value, bytes) -> output.accept(value);
    }

    @Override
    public <I> PCollection<T> apply(
        String name, PCollection<I> input, ParDo.SingleOutput<I, T> step) {
      return input.apply(name, step).setCoder(coder);
    }
  }

  private static final class Parcels<T> extends Outbox<T, Iterable<T>> {
    private final Spill spill;

    Parcels(Coder<T> coder, Spill spill) {
      super(coder);
      this.spill = spill;
    }

    @Override
    public Call<T> open(Consumer<Iterable<T>> output) {
      return new ParcelWriter<>(coder, spill, output);
    }

    /**
     * Both names differ from the plain step's, so that Flink refuses a checkpoint of the plain
     * graph.
     */
    @Override
    public <I> PCollection<T> apply(
        String name, PCollection<I> input, ParDo.SingleOutput<I, Iterable<T>> step) {
      return input
          .apply(name + " in parcels", step)
          .setCoder(IterableCoder.of(coder))
          .apply(name + " opened", Flatten.iterables())
          .setCoder(coder);
    }
  }
}
