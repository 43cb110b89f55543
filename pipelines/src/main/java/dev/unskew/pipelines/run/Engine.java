package dev.unskew.pipelines.run;

import dev.unskew.tables.Scan;
import dev.unskew.tables.base.AtExit;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.storage.Collected;
import dev.unskew.tables.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.io.FileSystems;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/** Makes and runs the pipelines of one command, all with the same options. */
public final class Engine implements AutoCloseable {
  private final RunnerProfile profile;
  private final Console console;
  private final List<String> given;
  private final List<String> arguments;
  private final PipelineOptions options;
  private final Scratch scratch;
  private final long startNanos = System.nanoTime();
  private @Nullable FutureTask<?> starting;
  private volatile boolean leftJobRunning;
  private int cores;

  public Engine(RunnerProfile profile, List<String> beamArguments, Console console)
      throws IOException {
    this.profile = profile;
    this.console = console;
    this.given = beamArguments;
    this.arguments = withDefaults(beamArguments, profile.defaultArguments());
    this.options = parse(arguments);
    profile.check(options);
    FileSystems.setDefaultPipelineOptions(options);
    this.scratch = AtExit.open(() -> new Scratch(options.getTempLocation()));
  }

  /** The options, to read. Every pipeline gets its own copy. */
  public PipelineOptions options() {
    return options;
  }

  /** A new pipeline. The extra Beam arguments apply unless the user or the profile set them. */
  public Pipeline newPipeline(String... defaultArguments) {
    return Pipeline.create(parse(withDefaults(arguments, List.of(defaultArguments))));
  }

  /** A new pipeline for unbounded input, on a runner that takes it. */
  public Pipeline newStreamPipeline(String... defaultArguments) {
    if (!runsStreams()) {
      throw new BadInputException(
          "Streams do not run on " + runnerName() + ". Use --runner=flink.");
    }
    List<String> stream = withDefaults(withDefaults(given, profile.streamArguments()), arguments);
    return Pipeline.create(parse(withDefaults(stream, List.of(defaultArguments))));
  }

  public void checkStream(Pipeline stream) {
    profile.checkStream(stream.getOptions());
  }

  /** Whether the workers are threads of this JVM. */
  public boolean isEmbedded() {
    return profile.isEmbedded(options);
  }

  /** See {@link RunnerProfile#workerHeap}. */
  public long workerHeap() {
    return profile.workerHeap(options);
  }

  /** See {@link RunnerProfile#sideInputHeap}. */
  public long sideInputHeap() {
    return profile.sideInputHeap(options);
  }

  /** See {@link RunnerProfile#smallTableBytes}. */
  public long smallTableBytes() {
    return profile.smallTableBytes(options);
  }

  /** The largest table that the launcher reads itself. An embedded engine has no more cores. */
  public long launcherBytes() {
    return isEmbedded() ? Long.MAX_VALUE : smallTableBytes();
  }

  /** See {@link RunnerProfile#taskIds}. */
  public TaskId.@Nullable Source taskIds() {
    return profile.taskIds(options);
  }

  /** See {@link RunnerProfile#passesElementsUnencoded}. */
  public boolean passesElementsUnencoded() {
    return profile.passesElementsUnencoded(options);
  }

  /** Cuts a scan into tasks for the workers' cores, and keeps those tasks small. */
  public Scan inTasks(Scan scan) {
    Scan cut = scan.forCores(cores());
    return profile.sendsSourceWithTasks() ? cut.parkedIn(newScratchFolder()) : cut;
  }

  /** How many tasks can run at once. It is asked once, so that all pipelines cut a table alike. */
  private int cores() {
    if (cores == 0) {
      cores = profile.cores(options);
    }
    return cores;
  }

  /** Starts the engine in the background, while the caller gets its first pipeline ready. */
  public void startEarly() {
    if (starting == null) {
      starting =
          new FutureTask<>(
              () -> {
                profile.start(parse(arguments), scratch.local());
                return null;
              });
      new Thread(starting, "Engine start").start();
    }
  }

  /** Whether a job over files runs in the engine's streaming mode. */
  public boolean streamsFiles() {
    return runsStreams() && options.as(StreamingOptions.class).isStreaming();
  }

  public boolean runsStreams() {
    return profile.runsStreams();
  }

  public boolean resumesStreams() {
    return profile.resumesStreams();
  }

  /** Runs a pipeline whose work is not known beforehand, such as a stream. */
  public PipelineResult run(Pipeline pipeline, String phase) throws IOException {
    return run(pipeline, phase, Progress.Goal.UNKNOWN);
  }

  /** Runs a pipeline to its end, showing the phase and how much of its goal is done. */
  public PipelineResult run(Pipeline pipeline, String phase, Progress.Goal goal)
      throws IOException {
    try (Progress unused = Progress.of(console, phase, goal)) {
      if (!pipeline.getOptions().as(StreamingOptions.class).isStreaming()) {
        startEarly();
      }
      awaitStart();
      profile.prepare(pipeline.getOptions(), scratch.local());
      return runUnlessStopped(pipeline, phase);
    }
  }

  /** Whether a signal ended the command, and its job could not be cancelled. */
  public boolean leftJobRunning() {
    return leftJobRunning;
  }

  /** Hands a pipeline to the runner, and does not wait for it. */
  public void launch(Pipeline pipeline) throws IOException {
    profile.prepare(pipeline.getOptions(), scratch.local());
    pipeline.run();
    console.say("Handed the job to " + runnerName() + ".");
  }

  /** Adds a step that brings a collection of exactly one element back to the launcher. */
  public <T> Collected<T> collect(String name, PCollection<T> value) {
    String file = Storage.child(newScratchFolder(), "value");
    String ifAbsent =
        "The workers' result is not at %s. On a cluster, set --tempLocation to a folder that the workers and this machine share.";
    return new Collected<>(value.getCoder(), file, ifAbsent.formatted(file)).from(name, value);
  }

  /**
   * A new folder that both the workers and the launcher reach: under {@code --tempLocation} if that
   * is set, else on this machine.
   */
  public String newScratchFolder() {
    return scratch.newFolder();
  }

  /**
   * A new folder for a stream's state. It is local for an embedded engine, which may lack remote
   * file systems.
   */
  public String newStateFolder() {
    return isEmbedded() ? scratch.local().resolve("state").toString() : newScratchFolder();
  }

  /** The time since the command began, such as "12.3 s". */
  public String elapsed() {
    return String.format(Locale.ROOT, "%.1f s", (System.nanoTime() - startNanos) / 1e9);
  }

  public String runnerName() {
    return profile.name();
  }

  @Override
  public void close() throws IOException {
    try (scratch) {
      try {
        awaitStart();
      } finally {
        profile.stop();
      }
    }
  }

  private PipelineResult runUnlessStopped(Pipeline pipeline, String phase) throws IOException {
    Closeable canceller = this::cancel;
    AtExit.open(() -> canceller);
    try {
      PipelineResult result = pipeline.run();
      PipelineResult.State state = result.waitUntilFinish();
      if (state != PipelineResult.State.DONE) {
        throw new IOException(phase + " ended in the state " + state);
      }
      return result;
    } catch (RuntimeException e) {
      String advice = profile.explain(e);
      throw advice == null ? e : new BadInputException(advice, e);
    } finally {
      AtExit.forget(canceller);
    }
  }

  private void cancel() {
    try {
      profile.cancel();
    } catch (IOException e) {
      leftJobRunning = true;
      console.warn("The job may still be running. " + e.getMessage());
    }
  }

  private void awaitStart() throws IOException {
    try {
      if (starting != null) {
        starting.get();
      }
    } catch (ExecutionException | InterruptedException e) {
      throw new IOException(e);
    }
  }

  private static List<String> withDefaults(List<String> given, List<String> defaults) {
    Set<String> flags = given.stream().map(Engine::flagOf).collect(Collectors.toSet());
    List<String> merged = new ArrayList<>(given);
    defaults.stream().filter(argument -> !flags.contains(flagOf(argument))).forEach(merged::add);
    return merged;
  }

  private static String flagOf(String argument) {
    return argument.split("=", 2)[0];
  }

  private static PipelineOptions parse(List<String> arguments) {
    try {
      return PipelineOptionsFactory.fromArgs(arguments.toArray(String[]::new)).create();
    } catch (IllegalArgumentException e) {
      Throwable reason = e.getCause() == null ? e : e.getCause();
      throw new BadInputException(
          "A Beam option is not valid: "
              + String.valueOf(reason.getMessage()).lines().findFirst().orElse(""),
          e);
    }
  }
}
