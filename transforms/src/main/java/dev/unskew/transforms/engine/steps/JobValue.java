package dev.unskew.transforms.engine.steps;

import dev.unskew.transforms.engine.bytes.Serialized;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/**
 * A value that steps need, which is either known when the graph is built or computed once by the
 * running job and passed as a side input. A template needs the second form, because its files are
 * named only at launch. Each {@code DoFn} instance has its own copy.
 */
public final class JobValue<T extends Serializable> implements Serializable {
  private static final long serialVersionUID = 1;

  private final @Nullable PCollectionView<byte[]> view;
  private final SerializableFunction<byte[], T> reader;
  private transient @Nullable T value;

  /** A step's work on one element. */
  @FunctionalInterface
  public interface Step<T, InputT, OutputT> extends Serializable {
    void apply(T value, InputT element, Consumer<OutputT> output) throws IOException;
  }

  /** Runs on a worker. */
  @FunctionalInterface
  public interface Provider<S> extends Supplier<S>, Serializable {}

  /**
   * A value that the job's first step computes. Each later step gets only the part that it needs.
   */
  public static final class Source<S extends Serializable> {
    private final PCollection<byte[]> serialized;

    public Source(Pipeline pipeline, Provider<S> provider) {
      serialized =
          pipeline
              .apply("Start", Create.of(0))
              .apply(
                  "Inspect files",
                  MapElements.into(TypeDescriptor.of(byte[].class))
                      .via(unused -> Serialized.bytesOf(provider.get())))
              .setCoder(ByteArrayCoder.of());
    }

    public <T extends Serializable> JobValue<T> part(String name, SerializableFunction<S, T> part) {
      PCollectionView<byte[]> view =
          serialized
              .apply(
                  "Take " + name,
                  MapElements.into(TypeDescriptor.of(byte[].class))
                      .via(whole -> Serialized.bytesOf(part.apply(read(whole)))))
              .setCoder(ByteArrayCoder.of())
              .apply("Share " + name, View.asSingleton());
      return new JobValue<>(view, bytes -> JobValue.<T>read(bytes));
    }
  }

  private JobValue(@Nullable PCollectionView<byte[]> view, SerializableFunction<byte[], T> reader) {
    this.view = view;
    this.reader = reader;
  }

  public static <T extends Serializable> JobValue<T> fixed(T value) {
    return new JobValue<>(null, unused -> value);
  }

  /** The one element of a collection. */
  public static <T extends Serializable> JobValue<T> computed(String name, PCollection<T> value) {
    PCollectionView<byte[]> view =
        value
            .apply(
                "Take " + name,
                MapElements.into(TypeDescriptor.of(byte[].class)).via(Serialized::bytesOf))
            .setCoder(ByteArrayCoder.of())
            .apply("Share " + name, View.asSingleton());
    return new JobValue<>(view, bytes -> JobValue.<T>read(bytes));
  }

  public <U extends Serializable> JobValue<U> map(SerializableFunction<T, U> function) {
    SerializableFunction<byte[], T> first = reader;
    return new JobValue<>(view, bytes -> function.apply(first.apply(bytes)));
  }

  /** Whether the value is known while the graph is built. */
  public boolean isFixed() {
    return view == null;
  }

  public T fixedValue() {
    if (view != null) {
      throw new IllegalStateException("Only the running job knows this value");
    }
    return reader.apply(new byte[0]);
  }

  /** The side inputs of a step that calls {@link #get}. */
  public List<PCollectionView<?>> sideInputs() {
    return view == null ? List.of() : List.of(view);
  }

  public T get(DoFn<?, ?>.ProcessContext context) {
    return get(context::sideInput);
  }

  public T get(Function<PCollectionView<byte[]>, byte[]> sideInput) {
    if (value == null) {
      value = reader.apply(view == null ? new byte[0] : sideInput.apply(view));
    }
    return value;
  }

  /**
   * Makes a {@code ParDo} that calls {@code step} with this value and each element. The caller sets
   * the output's coder.
   */
  public <InputT, OutputT> ParDo.SingleOutput<InputT, OutputT> parDo(
      Step<T, InputT, OutputT> step) {
    return ParDo.of(new StepFn<>(this, step)).withSideInputs(sideInputs());
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // This class wrote these bytes.
  private static <T extends Serializable> T read(byte[] serialized) {
    return (T) Serialized.valueOf(serialized);
  }

  private static final class StepFn<T extends Serializable, InputT, OutputT>
      extends DoFn<InputT, OutputT> {
    private final JobValue<T> value;
    private final Step<T, InputT, OutputT> step;

    StepFn(JobValue<T> value, Step<T, InputT, OutputT> step) {
      this.value = value;
      this.step = step;
    }

    @ProcessElement
    public void process(ProcessContext context) throws IOException {
      step.apply(value.get(context), context.element(), context::output);
    }
  }
}
