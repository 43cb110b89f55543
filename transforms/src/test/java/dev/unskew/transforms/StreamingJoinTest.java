package dev.unskew.transforms;

import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.schemas.logicaltypes.Timestamp;
import org.apache.beam.sdk.testing.PAssert;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.AfterWatermark;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.PaneInfo;
import org.apache.beam.sdk.transforms.windowing.SlidingWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TimestampedValue;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StreamingJoinTest {
  private static final KvCoder<String, String> CODER =
      KvCoder.of(NullableCoder.of(StringUtf8Coder.of()), StringUtf8Coder.of());
  private static final Window<KV<String, String>> TENS =
      Window.into(FixedWindows.of(Duration.millis(10)));

  private final Pipeline pipeline = Pipeline.create();

  @Test
  void joinsEachWindowWhenItClosesAndDropsLateRows() {
    PCollection<KV<String, String>> right =
        pipeline
            .apply(
                "Right", Create.timestamped(at(3, "h", "r1"), at(33, "x", "r2")).withCoder(CODER))
            .apply("Right windows", TENS);
    PCollection<KV<String, Joined<String, String>>> joined =
        events()
            .apply(TENS)
            .apply(
                SkewedLeftJoin.<String, String, String>with(right)
                    .withType(JoinType.FULL)
                    .withHotKeys(HotKeys.above(1)));

    PAssert.that(describe(joined))
        .containsInAnyOrder(
            "h(a, r1) 9 ON_TIME",
            "h(b, r1) 9 ON_TIME",
            "null(c, -) 9 ON_TIME",
            "h(d, -) 29 ON_TIME",
            "x(-, r2) 39 ON_TIME");
    pipeline.run().waitUntilFinish();
  }

  @Test
  void sidesMayHaveTwoTriggersThatEachFireOnce() {
    PCollection<KV<String, String>> left =
        pipeline
            .apply("Left", Create.timestamped(at(3, "h", "l")).withCoder(CODER))
            .apply(
                "Left windows",
                TENS.triggering(AfterWatermark.pastEndOfWindow())
                    .withAllowedLateness(Duration.ZERO)
                    .discardingFiredPanes());

    PAssert.that(describe(left.apply(SkewedLeftJoin.with(events().apply(TENS)))))
        .containsInAnyOrder("h(l, a) 9 ON_TIME", "h(l, b) 9 ON_TIME");
    pipeline.run().waitUntilFinish();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aClosingPaneAddsNoRow(boolean accumulating) {
    Window<KV<String, String>> closing =
        TENS.withAllowedLateness(Duration.millis(100), Window.ClosingBehavior.FIRE_ALWAYS);
    PCollection<KV<String, String>> left =
        pipeline
            .apply("Left", Create.timestamped(at(3, "h", "l")).withCoder(CODER))
            .apply(
                "Left windows",
                accumulating ? closing.accumulatingFiredPanes() : closing.discardingFiredPanes());

    PAssert.that(describe(left.apply(SkewedLeftJoin.with(events().apply(TENS)))))
        .containsInAnyOrder("h(l, a) 9 ON_TIME", "h(l, b) 9 ON_TIME");
    pipeline.run().waitUntilFinish();
  }

  @Test
  void looksRowsUpInATableAsTheyArrive() {
    PCollection<KV<String, String>> table =
        pipeline.apply(
            "Table", Create.of(KV.of("h", "r"), KV.of((String) null, "n")).withCoder(CODER));

    PAssert.that(describe(events().apply(SkewedLeftJoin.with(table))))
        .containsInAnyOrder(
            "h(a, r) 1 UNKNOWN",
            "h(b, r) 2 UNKNOWN",
            "null(c, -) 3 UNKNOWN",
            "h(late, r) 15 UNKNOWN",
            "h(d, r) 25 UNKNOWN");
    pipeline.run().waitUntilFinish();
  }

  @Test
  void broadcastRowsOfSlidingWindowsLookLikeGroupedOnes() {
    Window<KV<String, String>> sliding =
        Window.into(SlidingWindows.of(Duration.millis(20)).every(Duration.millis(10)));
    PCollection<KV<String, String>> right =
        pipeline
            .apply("Right", Create.timestamped(at(25, "h", "r")).withCoder(CODER))
            .apply("Right windows", sliding);
    PCollection<KV<String, Joined<String, String>>> joined =
        pipeline
            .apply("Left", Create.timestamped(at(15, "h", "l")).withCoder(CODER))
            .apply("Left windows", sliding)
            .apply(
                SkewedLeftJoin.<String, String, String>with(right)
                    .withHotKeys(HotKeys.top(1))
                    .withStrategy(JoinStrategy.BROADCAST));

    PAssert.that(describe(joined)).containsInAnyOrder("h(l, -) 19 ON_TIME", "h(l, r) 29 ON_TIME");
    pipeline.run().waitUntilFinish();
  }

  private PCollection<KV<String, String>> events() {
    return pipeline.apply(
        TestStream.create(CODER)
            .addElements(at(1, "h", "a"))
            .addElements(at(2, "h", "b"), at(3, null, "c"))
            .advanceWatermarkTo(new Instant(22))
            .addElements(at(15, "h", "late"), at(25, "h", "d"))
            .advanceWatermarkToInfinity());
  }

  private static TimestampedValue<KV<String, String>> at(long millis, String key, String value) {
    return TimestampedValue.of(KV.of(key, value), new Instant(millis));
  }

  private static PCollection<String> describe(
      PCollection<KV<String, Joined<String, String>>> joined) {
    return joined.apply(ParDo.of(new DescribeFn()));
  }

  private static final class DescribeFn extends DoFn<KV<String, Joined<String, String>>, String> {
    @ProcessElement
    public void describe(
        @Element KV<String, Joined<String, String>> row,
        @Timestamp Instant time,
        PaneInfo pane,
        OutputReceiver<String> output) {
      output.output(
          row.getKey() + row.getValue() + " " + time.getMillis() + " " + pane.getTiming());
    }
  }
}
