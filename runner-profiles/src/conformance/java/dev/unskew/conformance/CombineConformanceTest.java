package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.SaltedCombinePerKey;
import dev.unskew.transforms.SaltedCountPerKey;
import dev.unskew.transforms.testing.Outputs;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.metrics.MetricResult;
import org.apache.beam.sdk.transforms.Combine;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.Mean;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.transforms.windowing.PaneInfo;
import org.apache.beam.sdk.transforms.windowing.Sessions;
import org.apache.beam.sdk.transforms.windowing.SlidingWindows;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CombineConformanceTest {
  @RegisterExtension static final Runner RUNNER = new Runner();

  private static final KvCoder<String, Long> ROWS =
      KvCoder.of(NullableCoder.of(StringUtf8Coder.of()), VarLongCoder.of());

  /** How a choice of hot keys must route the rows. */
  private record Choice(
      SaltedCountPerKey<String, Long> count, long hotKeys, long saltedRows, long saltedPartials) {}

  @Test
  void everyChoiceOfHotKeysCountsExactlyAndSaltsOnlyThoseKeys() {
    Map<String, Long> sizes = new HashMap<>(Map.of("h", 1000L, "a", 9L, "a_1", 2L));
    sizes.put(null, 3L);
    List<KV<String, Long>> rows = new ArrayList<>();
    sizes.forEach(
        (key, size) -> {
          for (long id = 0; id < size; id++) {
            rows.add(KV.of(key, id));
          }
        });
    SaltedCountPerKey<String, Long> count = SaltedCountPerKey.create();
    SaltedCountPerKey<String, Long> byId = count.withSaltBy(id -> id % 2).withSaltFactor(1024);
    Map<String, Choice> choices = new LinkedHashMap<>();
    choices.put("Auto", new Choice(count, 0, 0, 0));
    choices.put("None", new Choice(byId.withHotKeys(HotKeys.none()), 0, 0, 0));
    choices.put("Seven", new Choice(count.withSaltFactor(7), 1, 1000, 7));
    choices.put("Above", new Choice(byId.withHotKeys(HotKeys.above(3)), 2, 1009, 4));
    choices.put("Share", new Choice(byId.withHotKeys(HotKeys.share(0.5)), 1, 1000, 2));
    choices.put("Biggest", new Choice(byId.withHotKeys(HotKeys.top(3)), 3, 1012, 6));
    choices.put("Known", new Choice(byId.withHotKeys(HotKeys.known(List.of("a", "x"))), 1, 9, 2));
    choices.put(
        "Matching", new Choice(byId.withHotKeys(HotKeys.matching(key -> key == null)), 1, 3, 2));
    choices.put(
        "Everything",
        new Choice(
            count.withHotKeys(HotKeys.all()).withRandomSalt(1).withSaltFactor(1), 4, 1014, 4));

    Pipeline pipeline = RUNNER.newPipeline();
    PCollection<KV<String, Long>> input = oneBundle(pipeline, rows);
    Map<String, Supplier<List<KV<String, Long>>>> outputs = new HashMap<>();
    choices.forEach(
        (name, choice) -> outputs.put(name, Outputs.of(input.apply(name, choice.count))));
    PipelineResult result = RUNNER.run(pipeline);

    choices.forEach(
        (name, choice) -> {
          assertThat(outputs.get(name).get())
              .as(name)
              .containsExactlyInAnyOrder(
                  KV.of("h", 1000L), KV.of("a", 9L), KV.of("a_1", 2L), KV.of(null, 3L));
          assertThat(counter(result, name, "hotKeys")).as(name).isEqualTo(choice.hotKeys);
          assertThat(counter(result, name, "saltedRows")).as(name).isEqualTo(choice.saltedRows);
          assertThat(counter(result, name, "standardRows"))
              .as(name)
              .isEqualTo(1014 - choice.saltedRows);
          assertThat(counter(result, name, "saltedPartials"))
              .as(name)
              .isEqualTo(choice.saltedPartials);
          assertThat(counter(result, name, "partials"))
              .as(name)
              .isEqualTo(choice.saltedPartials + 4 - choice.hotKeys);
        });
  }

  @Test
  void awkwardInputs() {
    Pipeline pipeline = RUNNER.newPipeline();
    var arrays =
        Outputs.of(
            pipeline
                .apply(
                    "Arrays",
                    Create.of(Collections.nCopies(5, KV.of(new byte[] {1}, 0L)))
                        .withCoder(KvCoder.of(ByteArrayCoder.of(), VarLongCoder.of())))
                .apply(
                    "Count arrays",
                    SaltedCountPerKey.<byte[], Long>create()
                        .withHotKeys(HotKeys.known(List.of(new byte[] {1})))));
    var empty =
        Outputs.of(
            pipeline
                .apply("Nothing", Create.empty(ROWS))
                .apply(
                    "Count nothing",
                    SaltedCountPerKey.<String, Long>create().withHotKeys(HotKeys.share(0.1))));
    List<KV<String, Long>> rows = new ArrayList<>(Collections.nCopies(20_000, KV.of("same", 1L)));
    rows.addAll(List.of(KV.of("wide", 2_147_483_647L), KV.of("wide", 2L)));
    var sums =
        Outputs.of(
            oneBundle(pipeline, rows)
                .apply(
                    "Sum",
                    SaltedCombinePerKey.<String, Long, Long>of(Sum.ofLongs())
                        .withHotKeys(HotKeys.all())));
    PipelineResult result = RUNNER.run(pipeline);

    assertThat(arrays.get()).extracting(KV::getValue).containsExactly(5L);
    assertThat(counter(result, "Count arrays", "saltedRows")).isEqualTo(5);
    assertThat(empty.get()).isEmpty();
    assertThat(sums.get())
        .containsExactlyInAnyOrder(KV.of("same", 20_000L), KV.of("wide", 2_147_483_649L));
  }

  @Test
  void partialResultsOfSeveralBundlesMeetInCells() {
    int keys = 3000;
    Pipeline pipeline = RUNNER.newPipeline();
    PCollectionList<KV<String, Long>> bundles = PCollectionList.empty(pipeline);
    for (long value : new long[] {1, 2, 6}) {
      List<KV<String, Long>> rows =
          IntStream.range(0, keys).mapToObj(key -> KV.of(longKey(key), key * value)).toList();
      bundles = bundles.and(oneBundle(pipeline, "Times " + value, rows));
    }
    PCollection<KV<String, Long>> input = bundles.apply(Flatten.pCollections());
    var counts = Outputs.of(input.apply("Count", SaltedCountPerKey.create()));
    var means =
        Outputs.of(input.apply("Mean", SaltedCombinePerKey.<String, Long, Double>of(Mean.of())));
    var empty =
        Outputs.of(
            pipeline.apply(Create.empty(ROWS)).apply("Of nothing", SaltedCountPerKey.create()));
    PipelineResult result = RUNNER.run(pipeline);

    assertThat(counts.get()).hasSize(keys);
    assertThat(new HashSet<>(counts.get())).isEqualTo(results(keys, key -> 3L));
    assertThat(means.get()).hasSize(keys);
    assertThat(new HashSet<>(means.get())).isEqualTo(results(keys, key -> 3.0 * key));
    assertThat(empty.get()).isEmpty();
    // Enough for several cells.
    assertThat(counter(result, "Count", "shuffledBytes")).isGreaterThan(128 << 10);
  }

  @Test
  void aTablesResultsAreOnTimeAtTheEndOfItsWindow() {
    Pipeline pipeline = RUNNER.newPipeline();
    PCollection<KV<String, Long>> input =
        oneBundle(pipeline, List.of(KV.of("a", 1L), KV.of("a", 5L), KV.of(null, 2L)))
            .apply(ParDo.of(new StampFn()));
    var ours = panes(input.apply("Ours", SaltedCountPerKey.create()));
    RUNNER.run(pipeline);

    // Beam's model, and not Count.perKey, whose pane on Flink is NO_FIRING.
    String place =
        " in GlobalWindow at "
            + GlobalWindow.INSTANCE.maxTimestamp()
            + PaneInfo.ON_TIME_AND_ONLY_FIRING;
    assertThat(ours.get()).containsExactlyInAnyOrder("KV{a, 2}" + place, "KV{null, 1}" + place);
  }

  @Test
  void windowsTimestampsAndPanesAreBeamsOwn() {
    List<KV<String, Long>> rows = new ArrayList<>();
    for (long second : new long[] {12, 1, 2, 3, 5, 8, 9, 10, 30, 31, 33}) {
      rows.add(KV.of("h", second));
      rows.add(KV.of("c" + second % 2, second));
    }
    Duration three = Duration.standardSeconds(3);
    List<Window<KV<String, Long>>> windows =
        List.of(
            Window.<KV<String, Long>>into(FixedWindows.of(three))
                .withTimestampCombiner(TimestampCombiner.EARLIEST),
            Window.<KV<String, Long>>into(SlidingWindows.of(three.multipliedBy(2)).every(three))
                .withTimestampCombiner(TimestampCombiner.LATEST),
            Window.into(Sessions.withGapDuration(three)));
    Pipeline pipeline = RUNNER.newPipeline();
    PCollection<KV<String, Long>> input = oneBundle(pipeline, rows).apply(ParDo.of(new StampFn()));
    List<Supplier<List<String>>> beams = new ArrayList<>();
    List<Supplier<List<String>>> ours = new ArrayList<>();
    for (int index = 0; index < windows.size(); index++) {
      PCollection<KV<String, Long>> windowed = input.apply("Window" + index, windows.get(index));
      beams.add(panes(windowed.apply("Beam" + index, Combine.perKey(Sum.ofLongs()))));
      ours.add(
          panes(
              windowed.apply(
                  "Ours" + index,
                  SaltedCombinePerKey.<String, Long, Long>of(Sum.ofLongs())
                      .withHotKeys(index == 2 ? HotKeys.top(1) : HotKeys.known(List.of("h"))))));
    }
    PipelineResult result = RUNNER.run(pipeline);

    for (int index = 0; index < windows.size(); index++) {
      assertThat(ours.get(index).get())
          .isNotEmpty()
          .containsExactlyInAnyOrderElementsOf(beams.get(index).get());
      assertThat(counter(result, "Ours" + index, "saltedRows")).isEqualTo(index == 1 ? 22 : 11);
    }
  }

  /** The sum of a counter over the steps of the transform with this name. */
  static long counter(PipelineResult result, String transform, String name) {
    long sum = 0;
    for (MetricResult<Long> counter : result.metrics().allMetrics().getCounters()) {
      if (counter.getName().getName().equals(name)
          && counter.getKey().stepName().startsWith(transform)) {
        // DirectRunner adds to the attempted value in the background.
        sum += counter.hasCommitted() ? counter.getCommitted() : counter.getAttempted();
      }
    }
    return sum;
  }

  private static Supplier<List<String>> panes(PCollection<KV<String, Long>> results) {
    return Outputs.of(results.apply("Describe " + results.getName(), ParDo.of(new DescribeFn())));
  }

  /** The rows, all from one call and so in one bundle, which makes the partial results certain. */
  private static PCollection<KV<String, Long>> oneBundle(
      Pipeline pipeline, List<KV<String, Long>> rows) {
    return oneBundle(pipeline, "Rows", rows);
  }

  private static PCollection<KV<String, Long>> oneBundle(
      Pipeline pipeline, String name, List<KV<String, Long>> rows) {
    return pipeline
        .apply("Seed " + name, Create.of(0))
        .apply(name, ParDo.of(new EmitFn(rows)))
        .setCoder(ROWS);
  }

  private static String longKey(int number) {
    return "-".repeat(60) + number;
  }

  private static <T> Set<KV<String, T>> results(int keys, IntFunction<T> resultOf) {
    return IntStream.range(0, keys)
        .mapToObj(key -> KV.of(longKey(key), resultOf.apply(key)))
        .collect(Collectors.toSet());
  }

  private static final class EmitFn extends DoFn<Integer, KV<String, Long>> {
    private final List<KV<String, Long>> rows;

    EmitFn(List<KV<String, Long>> rows) {
      this.rows = rows;
    }

    @ProcessElement
    public void emit(OutputReceiver<KV<String, Long>> out) {
      rows.forEach(out::output);
    }
  }

  private static final class StampFn extends DoFn<KV<String, Long>, KV<String, Long>> {
    @ProcessElement
    public void stamp(ProcessContext context) {
      context.outputWithTimestamp(
          context.element(), Instant.ofEpochSecond(context.element().getValue()));
    }
  }

  private static final class DescribeFn extends DoFn<KV<String, Long>, String> {
    @ProcessElement
    public void describe(ProcessContext context, BoundedWindow window) {
      context.output(
          context.element() + " in " + window + " at " + context.timestamp() + context.pane());
    }
  }
}
