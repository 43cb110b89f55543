package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.stream.GeneratedEvents;
import dev.unskew.transforms.SaltedCountPerKey;
import dev.unskew.transforms.testing.Outputs;
import java.util.HashMap;
import java.util.Map;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.io.Read;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.joda.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The library in a user's own streaming job, with no option but checkpoints. */
class CheckpointedCountTest {
  @RegisterExtension static final Runner RUNNER = new Runner();

  @Test
  void countsExactlyAndFindsHotKeysWhileCheckpointsCutBundles() {
    GeneratedEvents.Shape shape = new GeneratedEvents.Shape(3000, 0, 5000, 5, 80, 2500);
    Pipeline pipeline =
        RUNNER.newPipeline(
            "--checkpointingInterval=270",
            "--maxBundleTimeMills=100",
            "--shutdownSourcesAfterIdleMs=0");
    var counts =
        Outputs.of(
            pipeline
                .apply(Read.from(new GeneratedEvents(shape, 1)))
                .apply(Window.into(FixedWindows.of(Duration.millis(20))))
                .apply("Count", SaltedCountPerKey.create()));
    pipeline
        .getOptions()
        .as(org.apache.beam.runners.flink.FlinkPipelineOptions.class)
        .setFinishBundleBeforeCheckpointing(false);
    PipelineResult result = RUNNER.run(pipeline);

    Map<String, Long> expected = new HashMap<>();
    for (long event = 0; event < shape.events(); event++) {
      expected.merge(shape.keyOf(event), 1L, Long::sum);
    }
    Map<String, Long> totals = new HashMap<>();
    counts.get().forEach(count -> totals.merge(count.getKey(), count.getValue(), Long::sum));
    assertThat(totals).isEqualTo(expected);
    assertThat(CombineConformanceTest.counter(result, "Count", "saltedRows")).isPositive();
  }
}
