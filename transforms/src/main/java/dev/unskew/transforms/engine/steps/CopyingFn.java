package dev.unskew.transforms.engine.steps;

import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.coders.CannotProvideCoderException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CoderRegistry;
import org.apache.beam.sdk.options.Default;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.apache.beam.sdk.values.PCollection;

/**
 * Gives a function copies of the accumulators that a runner keeps in its state.
 *
 * <p>Flink writes a checkpoint while the job goes on, and copies a value before it lets the job
 * change it. Under {@code --fasterCopy} that copy is the value itself. A checkpoint then gains rows
 * that came after it, and a restore counts them twice.
 */
public final class CopyingFn<InputT, A, OutputT> extends CombineFn<InputT, A, OutputT> {
  private final CombineFn<InputT, A, OutputT> fn;
  private final Coder<A> coder;

  /** Matched to the runner's option by name. Public only because Beam makes a proxy of it. */
  public interface Options extends PipelineOptions {
    @Default.Boolean(false)
    Boolean getFasterCopy();

    void setFasterCopy(Boolean fasterCopy);
  }

  private CopyingFn(CombineFn<InputT, A, OutputT> fn, Coder<A> coder) {
    this.fn = fn;
    this.coder = coder;
  }

  /** The function itself, unless it would combine this input in state that is not copied. */
  public static <InputT, A, OutputT> CombineFn<InputT, A, OutputT> ifNeeded(
      CombineFn<InputT, A, OutputT> fn, Coder<A> coder, PCollection<?> input) {
    return Execution.of(input).streaming()
            && input.getPipeline().getOptions().as(Options.class).getFasterCopy()
        ? new CopyingFn<>(fn, coder)
        : fn;
  }

  @Override
  public A createAccumulator() {
    return fn.createAccumulator();
  }

  @Override
  public A addInput(A accumulator, InputT input) {
    return fn.addInput(copy(accumulator), input);
  }

  @Override
  public A mergeAccumulators(Iterable<A> accumulators) {
    List<A> copies = new ArrayList<>();
    accumulators.forEach(accumulator -> copies.add(copy(accumulator)));
    return fn.mergeAccumulators(copies);
  }

  @Override
  public OutputT extractOutput(A accumulator) {
    return fn.extractOutput(copy(accumulator));
  }

  @Override
  public A compact(A accumulator) {
    return fn.compact(copy(accumulator));
  }

  @Override
  public Coder<A> getAccumulatorCoder(CoderRegistry registry, Coder<InputT> input) {
    return coder;
  }

  @Override
  public Coder<OutputT> getDefaultOutputCoder(CoderRegistry registry, Coder<InputT> input)
      throws CannotProvideCoderException {
    return fn.getDefaultOutputCoder(registry, input);
  }

  private A copy(A accumulator) {
    ByteSink bytes = new ByteSink(32);
    try {
      coder.encode(accumulator, bytes);
      return coder.decode(new ByteSource().reset(bytes.array(), 0, bytes.size()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
