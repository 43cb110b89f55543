package dev.unskew.benchmarks.stream;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.pipelines.stream.GeneratedEvents;
import dev.unskew.pipelines.stream.StreamOptions;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.io.Read;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.IntervalWindow;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.joda.time.Duration;

/** Counts events that come in real time, and prints how long after its end each window was done. */
public final class DelayTrial {
  private static final long EVENTS_PER_SECOND = 20_000;
  private static final long WINDOW_MILLIS = 250;
  private static final long WARM_UP_MILLIS = 20_000;
  private static final long MEASURED_MILLIS = 60_000;

  /** For each reader, the clock's time at which its event time began. */
  private static final Map<Thread, Long> ORIGINS = new ConcurrentHashMap<>();

  /** By a window's end, the clock's time of its last result. */
  private static final Map<Long, Long> DONE = new ConcurrentHashMap<>();

  private static final LongAdder COUNTED = new LongAdder();

  private DelayTrial() {}

  /** Takes a contender and the cold keys. */
  public static void main(String[] args) throws IOException {
    // The end of the input closes the last windows at once, so they are left out.
    long length = WARM_UP_MILLIS + MEASURED_MILLIS + 2000;
    GeneratedEvents.Shape shape =
        new GeneratedEvents.Shape(
            EVENTS_PER_SECOND * length / 1000, 0, length, Integer.parseInt(args[1]), 80, 20_000);
    Console console = new Console(System.out, System.err);
    try (Engine engine =
        new Engine(RunnerProfile.load("flink"), List.of("--disableMetrics=true"), console)) {
      Pipeline pipeline = engine.newStreamPipeline();
      pipeline.getOptions().as(StreamOptions.class).setStreamStateFolder(engine.newStateFolder());
      pipeline
          .apply("Generate", Read.from(new GeneratedEvents(shape, 1)))
          .apply("Note the start", ParDo.of(new OriginFn()))
          .apply("Window", Window.into(FixedWindows.of(Duration.millis(WINDOW_MILLIS))))
          .apply("Count", StreamTrial.countOf(args[0]))
          .apply("Note the result", ParDo.of(new DoneFn()));
      engine.run(pipeline, args[0]);
    }
    if (COUNTED.sum() != shape.events()) {
      System.err.println("The counts are wrong");
      System.exit(1);
    }
    // A window is over once the last reader has passed its end.
    long origin = Collections.max(ORIGINS.values());
    DONE.forEach(
        (end, done) -> {
          if (end > WARM_UP_MILLIS && end <= WARM_UP_MILLIS + MEASURED_MILLIS) {
            System.out.println(done - origin - end);
          }
        });
    System.exit(0);
  }

  private static long nowMillis() {
    return System.nanoTime() / 1_000_000;
  }

  /** It runs on a reader's thread, and no event comes before its time. */
  private static final class OriginFn extends DoFn<KV<String, Long>, KV<String, Long>> {
    @ProcessElement
    public void note(ProcessContext context) {
      ORIGINS.merge(
          Thread.currentThread(), nowMillis() - context.timestamp().getMillis(), Math::min);
      context.output(context.element());
    }
  }

  private static final class DoneFn extends DoFn<KV<String, Long>, Void> {
    @ProcessElement
    public void note(@Element KV<String, Long> count, IntervalWindow window) {
      DONE.merge(window.end().getMillis(), nowMillis(), Math::max);
      COUNTED.add(count.getValue());
    }
  }
}
