package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.transforms.SkewedLeftJoin;
import dev.unskew.transforms.testing.Outputs;
import java.nio.file.Path;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.Filter;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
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
class StreamJoinConformanceTest {
  @Test
  @Timeout(90)
  void joinsAStreamToAStreamAndToATable(@TempDir Path folder) throws Exception {
    RunnerProfile profile = RunnerProfile.load(null);
    Pipeline pipeline = PanesConformanceTest.newStream(profile, folder);
    PCollection<KV<String, String>> events =
        pipeline
            .apply(
                TestStream.create(KvCoder.of(StringUtf8Coder.of(), StringUtf8Coder.of()))
                    .addElements(at(1, "h", "l1"), at(2, "h", "r1"), at(3, "x", "l2"))
                    .addElements(at(4, "h", "l3"), at(15, "h", "l4"))
                    .advanceWatermarkTo(Instant.ofEpochSecond(30))
                    .advanceWatermarkTo(Instant.ofEpochSecond(40))
                    .advanceWatermarkTo(Instant.ofEpochSecond(50))
                    .advanceWatermarkToInfinity())
            .apply(Window.into(FixedWindows.of(Duration.standardSeconds(10))));
    var left = events.apply("Left", Filter.by(row -> row.getValue().startsWith("l")));
    var right = events.apply("Right", Filter.by(row -> row.getValue().startsWith("r")));
    var table = pipeline.apply(Create.of(KV.of("x", "t")));
    var joined = Outputs.live(left.apply("Streams", SkewedLeftJoin.with(right)));
    var lookedUp = Outputs.live(left.apply("Table", SkewedLeftJoin.with(table)));

    try {
      profile.prepare(pipeline.getOptions(), folder);
      PipelineResult result = pipeline.run();
      while (joined.size() + lookedUp.size() < 8 && !result.getState().isTerminal()) {
        Thread.sleep(50);
      }
      if (!result.getState().isTerminal()) {
        result.cancel();
      }
    } finally {
      profile.stop();
    }

    assertThat(joined)
        .map(row -> row.getKey() + row.getValue())
        .containsExactlyInAnyOrder("h(l1, r1)", "x(l2, -)", "h(l3, r1)", "h(l4, -)");
    assertThat(lookedUp)
        .map(row -> row.getKey() + row.getValue())
        .containsExactlyInAnyOrder("h(l1, -)", "x(l2, t)", "h(l3, -)", "h(l4, -)");
  }

  private static TimestampedValue<KV<String, String>> at(long second, String key, String value) {
    return TimestampedValue.of(KV.of(key, value), Instant.ofEpochSecond(second));
  }
}
