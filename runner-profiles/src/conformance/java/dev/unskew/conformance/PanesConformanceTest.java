package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.SaltedCountPerKey;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.AfterProcessingTime;
import org.apache.beam.sdk.transforms.windowing.AfterWatermark;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Trigger;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TimestampedValue;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Unbounded input. It drives the profile itself, since not every runner's stream ends. */
class PanesConformanceTest {
  private static final Queue<String> PANES = new ConcurrentLinkedQueue<>();

  /** Never comes, so that late rows fire together when their window expires. */
  private static final Trigger.OnceTrigger NEXT_HOUR =
      AfterProcessingTime.pastFirstElementInPane().plusDelayOf(Duration.standardHours(1));

  @Test
  @Timeout(60)
  void aPaneIsNotCountedTwice(@TempDir Path folder) throws Exception {
    RunnerProfile profile = RunnerProfile.load(null);
    Pipeline pipeline = newStream(profile, folder);
    PCollection<KV<String, Long>> rows =
        pipeline
            .apply(
                TestStream.create(KvCoder.of(StringUtf8Coder.of(), VarLongCoder.of()))
                    .addElements(row(1), row(2), row(3))
                    .advanceWatermarkTo(Instant.ofEpochSecond(11))
                    .advanceWatermarkTo(Instant.ofEpochSecond(12))
                    .addElements(row(4), row(5))
                    .advanceWatermarkTo(Instant.ofEpochSecond(100))
                    .advanceWatermarkToInfinity())
            .apply(ParDo.of(new AwaitPanesFn()));
    AfterWatermark.AfterWatermarkEarlyAndLate late =
        AfterWatermark.pastEndOfWindow().withLateFirings(NEXT_HOUR);
    Window<KV<String, Long>> window =
        Window.<KV<String, Long>>into(FixedWindows.of(Duration.standardSeconds(10)))
            .withAllowedLateness(Duration.standardMinutes(1));
    count("Discarding", rows, window.triggering(late).discardingFiredPanes());
    // An early trigger makes the salted stage fire at once, and not at the end of the window.
    count(
        "Accumulating",
        rows,
        window.triggering(late.withEarlyFirings(NEXT_HOUR)).accumulatingFiredPanes());

    try {
      profile.prepare(pipeline.getOptions(), folder);
      PipelineResult result = pipeline.run();
      while (PANES.size() < 4 && !result.getState().isTerminal()) {
        Thread.sleep(50);
      }
      if (!result.getState().isTerminal()) {
        result.cancel();
      }

      assertThat(PANES)
          .containsExactlyInAnyOrder(
              "Discarding ON_TIME 3",
              "Discarding LATE 2",
              "Accumulating ON_TIME 3",
              "Accumulating LATE 5");
      for (String name : List.of("Discarding", "Accumulating")) {
        assertThat(CombineConformanceTest.counter(result, name, "saltedRows")).isEqualTo(5);
      }
    } finally {
      profile.stop();
    }
  }

  static Pipeline newStream(RunnerProfile profile, Path folder)
      throws ReflectiveOperationException {
    List<String> arguments = new ArrayList<>(profile.defaultArguments());
    arguments.add("--streaming=true");
    if (profile.name().equals("flink")) {
      // A step holds the watermark until its bundle ends.
      arguments.addAll(List.of("--maxBundleSize=1", "--maxBundleTimeMills=50"));
    } else if (profile.name().equals("spark")) {
      // The runner keeps watermarks in statics, where an earlier stream's would stall this one.
      Class.forName("org.apache.beam.runners.spark.util.GlobalWatermarkHolder")
          .getMethod("clear")
          .invoke(null);
      arguments.addAll(
          List.of(
              "--checkpointDir=" + folder, "--batchIntervalMillis=200", "--minReadTimeMillis=50"));
    }
    return Pipeline.create(
        PipelineOptionsFactory.fromArgs(arguments.toArray(String[]::new)).create());
  }

  private static void count(
      String name, PCollection<KV<String, Long>> rows, Window<KV<String, Long>> window) {
    rows.apply("Window " + name, window)
        .apply(
            name, SaltedCountPerKey.<String, Long>create().withHotKeys(HotKeys.known(List.of("h"))))
        .apply("Keep " + name, ParDo.of(new KeepFn(name)));
  }

  private static TimestampedValue<KV<String, Long>> row(long second) {
    return TimestampedValue.of(KV.of("h", second), Instant.ofEpochSecond(second));
  }

  /** Holds the late rows back until the on-time panes are out. */
  private static final class AwaitPanesFn extends DoFn<KV<String, Long>, KV<String, Long>> {
    @ProcessElement
    public void await(ProcessContext context) throws InterruptedException {
      while (context.element().getValue() > 3 && PANES.size() < 2) {
        Thread.sleep(10);
      }
      context.output(context.element());
    }
  }

  private static final class KeepFn extends DoFn<KV<String, Long>, Void> {
    private final String name;

    KeepFn(String name) {
      this.name = name;
    }

    @ProcessElement
    public void keep(ProcessContext context) {
      PANES.add(name + " " + context.pane().getTiming() + " " + context.element().getValue());
    }
  }
}
