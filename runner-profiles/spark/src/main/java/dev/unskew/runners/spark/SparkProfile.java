package dev.unskew.runners.spark;

import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.pipelines.run.TaskId;
import java.nio.file.Path;
import java.util.List;
import org.apache.beam.runners.spark.SparkContextOptions;
import org.apache.beam.runners.spark.SparkPipelineOptions;
import org.apache.beam.runners.spark.coders.SparkRunnerKryoRegistrator;
import org.apache.beam.runners.spark.metrics.MetricsAccumulator;
import org.apache.beam.runners.spark.translation.SparkContextFactory;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.spark.SparkConf;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.serializer.KryoSerializer;
import org.jspecify.annotations.Nullable;

/** Spark, embedded on every core until a master is named. A command's pipelines share a context. */
public final class SparkProfile implements RunnerProfile {
  private static final String EXECUTOR_FLAGS = "spark.executor.extraJavaOptions";

  /**
   * As in jvm.options. With the JVM's own thresholds, a new executor spends half of its CPU on
   * optimizing start-up code that will not run again.
   */
  private static final String COMPILE_LATER =
      "-XX:Tier4InvocationThreshold=100000 -XX:Tier4MinInvocationThreshold=12000 -XX:Tier4CompileThreshold=300000 -XX:Tier4BackEdgeThreshold=800000";

  private @Nullable JavaSparkContext context;
  private @Nullable Partitions partitions;
  private @Nullable Exception startFailure;

  @Override
  public String name() {
    return "spark";
  }

  @Override
  public String engineVersion() {
    return "Spark " + org.apache.spark.package$.MODULE$.SPARK_VERSION();
  }

  @Override
  public List<String> defaultArguments() {
    return List.of(
        "--runner=SparkRunner",
        "--sparkMaster=local[*]",
        // Rows that are cached on the heap cost the collector more than the disk costs.
        "--storageLevel=DISK_ONLY",
        // Else the runner gathers groups in a map on both sides of a shuffle, and caches them all.
        "--preferGroupByKeyToHandleHugeValues=true",
        "--enableSparkMetricSinks=false");
  }

  @Override
  public List<String> memoryArguments() {
    return List.of("--preferGroupByKeyToHandleHugeValues=true");
  }

  /** Spark's streaming jobs never end by themselves, even when their input does. */
  @Override
  public boolean runsStreams() {
    return false;
  }

  @Override
  public boolean isEmbedded(PipelineOptions options) {
    return System.getProperty(
            "spark.master", options.as(SparkPipelineOptions.class).getSparkMaster())
        .matches("local(\\[.*])?");
  }

  @Override
  public long workerHeap(PipelineOptions options) {
    return isEmbedded(options)
        ? Runtime.getRuntime().maxMemory()
        : new SparkConf().getSizeAsMb("spark.executor.memory", "1g") << 20;
  }

  /** A side input is collected in the driver. */
  @Override
  public long sideInputHeap(PipelineOptions options) {
    return Math.min(workerHeap(options), Runtime.getRuntime().maxMemory());
  }

  @Override
  public int cores(PipelineOptions options) {
    return started(options).cores();
  }

  /** Attempts need no numbers: each gets the same rows, and only one that ends saves a summary. */
  @Override
  public TaskId.Source taskIds(PipelineOptions options) {
    return () -> new TaskId(TaskContext.get().stageId(), TaskContext.getPartitionId(), 0);
  }

  @Override
  public boolean passesElementsUnencoded(PipelineOptions options) {
    return true;
  }

  @Override
  public boolean sendsSourceWithTasks() {
    return true;
  }

  @Override
  public void start(PipelineOptions options, Path localFolder) {
    started(options);
  }

  /** Makes the context, unless another call has. */
  private synchronized Partitions started(PipelineOptions options) {
    if (startFailure != null) {
      throw new IllegalStateException("Spark did not start", startFailure);
    }
    if (partitions == null) {
      try {
        context = new JavaSparkContext(configuration(options.as(SparkContextOptions.class)));
        partitions = new Partitions(context.sc());
      } catch (Exception failure) {
        // Scala throws checked exceptions that it does not declare.
        startFailure = failure;
        throw failure;
      }
    }
    return partitions;
  }

  @Override
  public void prepare(PipelineOptions pipelineOptions, Path localFolder) {
    SparkContextOptions options = pipelineOptions.as(SparkContextOptions.class);
    started(options).fitToCluster();
    options.setUsesProvidedSparkContext(true);
    options.setProvidedSparkContext(context);
    // The context already has the real master. With any value but "local", the runner scans the
    // classpath for nothing.
    options.setSparkMaster("local");
    // The runner keeps metrics in a static, which would carry one pipeline's into the next.
    MetricsAccumulator.clear();
  }

  @Override
  public void stop() {
    if (context != null) {
      context.stop();
      context = null;
      partitions = null;
      SparkContextFactory.clearProvidedSparkContext();
    }
  }

  private static SparkConf configuration(SparkContextOptions options) {
    SparkConf configuration =
        new SparkConf()
            .setIfMissing("spark.master", options.getSparkMaster())
            .setIfMissing("spark.app.name", "unskew")
            .setIfMissing("spark.ui.showConsoleProgress", "false")
            .setIfMissing("spark.serializer", KryoSerializer.class.getName())
            // Rows travel as their coders' bytes, so Beam's wrappers are all that Kryo sees.
            .setIfMissing("spark.kryo.registrator", SparkRunnerKryoRegistrator.class.getName())
            // Else a task opens a stream for each partition, and sets up a Kryo for each stream.
            .setIfMissing("spark.shuffle.sort.bypassMergeThreshold", "0")
            // A task's part of a side input must fit. The buffer grows only as needed.
            .setIfMissing("spark.kryoserializer.buffer.max", "2047m");
    // The user's flags come last, so that they win.
    configuration.set(
        EXECUTOR_FLAGS, (COMPILE_LATER + " " + configuration.get(EXECUTOR_FLAGS, "")).strip());
    if (configuration.get("spark.master").startsWith("local")) {
      configuration
          .setIfMissing("spark.driver.host", "127.0.0.1")
          .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
          .setIfMissing("spark.ui.enabled", "false")
          // Else a task that runs out of memory ends this JVM, before the command can say why.
          .setIfMissing("spark.executor.killOnFatalError.depth", "0");
    } else if (!configuration.contains("spark.submit.deployMode")) {
      // Without spark-submit, executors need our jars. Unlike the bundle, these are not shaded, so
      // they must come first on the classpath.
      configuration
          .setJars(ExecutorJars.of(options))
          .setIfMissing("spark.executor.userClassPathFirst", "true");
    }
    return configuration;
  }
}
