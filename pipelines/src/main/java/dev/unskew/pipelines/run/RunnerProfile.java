package dev.unskew.pipelines.run;

import dev.unskew.tables.base.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.ServiceLoader;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.util.ReleaseInfo;
import org.jspecify.annotations.Nullable;

/** One runner and its defaults. Each bundle offers one, as a {@link ServiceLoader} service. */
public interface RunnerProfile {
  /** The value of {@code --runner}. */
  String name();

  /** The engine and its version, such as "Flink 1.20.3". By default, Beam's runner is all of it. */
  default String engineVersion() {
    return "Beam's " + name() + " runner " + ReleaseInfo.getReleaseInfo().getVersion();
  }

  /** Beam arguments, each of which applies unless the user gave that flag. */
  List<String> defaultArguments();

  /**
   * Beam arguments that hold for a command whatever the user gave, because with the other value the
   * runner keeps a whole cell in memory. Each is a flag with {@code =true} or {@code =false}.
   */
  default List<String> memoryArguments() {
    return List.of();
  }

  /** Whether commands may read unbounded input on this runner. */
  default boolean runsStreams() {
    return true;
  }

  /** Default arguments for unbounded input, which come before the others. */
  default List<String> streamArguments() {
    return List.of();
  }

  /** Whether {@link #prepare} starts a stream from its last checkpoint. */
  default boolean resumesStreams() {
    return false;
  }

  /** Refuses options with which no pipeline should even be made. */
  default void check(PipelineOptions options) {}

  /** Refuses a stream that cannot keep its state, or that is running already. */
  default void checkStream(PipelineOptions options) {}

  /** Whether the engine itself runs in this JVM. */
  default boolean isEmbedded(PipelineOptions options) {
    return false;
  }

  /** The heap of the smallest worker, in bytes; or 0 if that is not known. */
  default long workerHeap(PipelineOptions options) {
    return isEmbedded(options) ? Runtime.getRuntime().maxMemory() : 0;
  }

  /** The smallest heap that a side input passes through; or 0 if that is not known. */
  default long sideInputHeap(PipelineOptions options) {
    return workerHeap(options);
  }

  /**
   * How many tasks can run at once. It may be asked while {@link #start} runs on another thread,
   * and may wait for workers.
   */
  default int cores(PipelineOptions options) {
    return Runtime.getRuntime().availableProcessors();
  }

  /** The launcher reads a table of this size in less time than it takes to start a pipeline. */
  default long smallTableBytes(PipelineOptions options) {
    return 64 << 20;
  }

  /**
   * Null if a batch job's tasks have no lasting names, as when the runner splits them as they run.
   */
  default TaskId.@Nullable Source taskIds(PipelineOptions options) {
    return null;
  }

  /**
   * Whether a step hands an element to its only consumer as it is, however large it would encode.
   */
  default boolean passesElementsUnencoded(PipelineOptions options) {
    return false;
  }

  /** Whether each task of a read carries the whole source, besides its own part of it. */
  default boolean sendsSourceWithTasks() {
    return false;
  }

  /** Starts what all of a command's batch pipelines share. It may be called on any thread. */
  default void start(PipelineOptions options, Path localFolder) throws IOException {}

  /**
   * Readies the engine for a pipeline with these options.
   *
   * @param localFolder a folder on this machine, removed when the command ends
   */
  default void prepare(PipelineOptions options, Path localFolder) throws IOException {}

  /**
   * Ends the job that was last prepared, if it would outlive this JVM.
   *
   * @throws IOException with a message that says how the user can end it
   */
  default void cancel() throws IOException {}

  /** Advice for a failure of the engine that the user can fix; null for any other failure. */
  default @Nullable String explain(Throwable failure) {
    return null;
  }

  /** Stops whatever {@link #start} or {@link #prepare} started. */
  default void stop() {}

  /** The profile on the classpath, which must be the one requested, if one is. */
  static RunnerProfile load(@Nullable String requested) {
    RunnerProfile profile =
        ServiceLoader.load(RunnerProfile.class, RunnerProfile.class.getClassLoader())
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("No runner profile is on the classpath"));
    if (requested != null
        && !requested.toLowerCase(Locale.ROOT).replaceFirst("runner$", "").equals(profile.name())) {
      throw new BadInputException(
          "--runner=" + requested + " does not fit this bundle, which runs on " + profile.name());
    }
    return profile;
  }
}
