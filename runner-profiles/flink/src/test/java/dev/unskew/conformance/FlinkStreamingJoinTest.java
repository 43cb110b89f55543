package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.Joined;
import dev.unskew.transforms.SkewedLeftJoin;
import dev.unskew.transforms.testing.Outputs;
import java.util.List;
import java.util.function.Supplier;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TimestampedValue;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

class FlinkStreamingJoinTest {
  @RegisterExtension static final Runner RUNNER = new Runner();

  @Test
  @Timeout(120)
  void joinsAStreamByWindowAndToATable() {
    // One task and bundles of one row keep the watermark in step with the rows, so "late" is late.
    Pipeline pipeline =
        RUNNER.newPipeline("--streaming=true", "--parallelism=1", "--maxBundleSize=1");
    PCollection<KV<String, String>> events =
        pipeline.apply(
            TestStream.create(KvCoder.of(StringUtf8Coder.of(), StringUtf8Coder.of()))
                .addElements(at(1, "h", "a"), at(2, "h", "b"), at(3, "x", "c"))
                .advanceWatermarkTo(new Instant(22))
                .addElements(at(15, "h", "late"), at(25, "h", "d"))
                .advanceWatermarkToInfinity());
    PCollection<KV<String, String>> table = pipeline.apply(Create.timestamped(at(3, "h", "r")));
    Window<KV<String, String>> tens = Window.into(FixedWindows.of(Duration.millis(10)));
    Supplier<List<KV<String, Joined<String, String>>>> byWindow =
        Outputs.of(
            events
                .apply("Left windows", tens)
                .apply(
                    "By window",
                    SkewedLeftJoin.<String, String, String>with(table.apply("Right windows", tens))
                        .withHotKeys(HotKeys.above(1))));
    Supplier<List<KV<String, Joined<String, String>>>> lookedUp =
        Outputs.of(events.apply("To a table", SkewedLeftJoin.with(table)));

    RUNNER.run(pipeline);

    assertThat(byWindow.get())
        .map(row -> row.getKey() + row.getValue())
        .containsExactlyInAnyOrder("h(a, r)", "h(b, r)", "x(c, -)", "h(d, -)");
    assertThat(lookedUp.get())
        .map(row -> row.getKey() + row.getValue())
        .containsExactlyInAnyOrder("h(a, r)", "h(b, r)", "x(c, -)", "h(late, r)", "h(d, r)");
  }

  private static TimestampedValue<KV<String, String>> at(long millis, String key, String value) {
    return TimestampedValue.of(KV.of(key, value), new Instant(millis));
  }
}
