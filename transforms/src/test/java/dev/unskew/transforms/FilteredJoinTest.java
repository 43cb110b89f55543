package dev.unskew.transforms;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.metrics.MetricResult;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A join with no broadcast, in which 5% of the left's rows have a match. */
class FilteredJoinTest {
  private static final int LEFT_ROWS = 40_000;
  private static final int RIGHT_ROWS = 2_000;
  private static final Queue<String> OUTPUT = new ConcurrentLinkedQueue<>();

  @ParameterizedTest
  @EnumSource(JoinType.class)
  void leftRowsThatCannotMatchSkipTheShuffle(JoinType type) {
    // Rows that are kept with no match come out of the broadcast's step, so it must be allowed.
    long threshold = type.keepsUnmatchedLeft() ? 1 : 0;
    PipelineResult plain = run(type, JoinStrategy.STANDARD, threshold);
    List<String> expected = OUTPUT.stream().sorted().toList();
    PipelineResult filtered = run(type, JoinStrategy.AUTO, threshold);

    assertThat(expected)
        .hasSize(
            (type.keepsMatched() ? RIGHT_ROWS : 0)
                + (type.keepsUnmatchedLeft() ? LEFT_ROWS - RIGHT_ROWS : 0)
                + (type.keepsUnmatchedRight() ? 1 : 0));
    assertThat(OUTPUT.stream().sorted().toList()).isEqualTo(expected);
    assertThat(counter(plain, "filteredRows")).isZero();
    assertThat(counter(filtered, "filteredRows")).isBetween(37_000L, 38_000L);
    assertThat(counter(filtered, "shuffledBytes"))
        .isBetween(1L, counter(plain, "shuffledBytes") * 15 / 100);
  }

  private static PipelineResult run(JoinType type, JoinStrategy strategy, long threshold) {
    Pipeline pipeline =
        Pipeline.create(
            PipelineOptionsFactory.fromArgs(
                    "--enforceImmutability=false", "--enforceEncodability=false")
                .create());
    PCollection<KV<String, String>> right = table(pipeline, "right", RIGHT_ROWS + 1, 20);
    table(pipeline, "left", LEFT_ROWS, 1)
        .apply(
            SkewedLeftJoin.<String, String, String>with(right)
                .withType(type)
                .withStrategy(strategy)
                .withBroadcastThreshold(threshold))
        .apply(
            MapElements.into(TypeDescriptors.booleans())
                .via(row -> OUTPUT.add(row.getKey() + row.getValue())));
    OUTPUT.clear();
    PipelineResult result = pipeline.run();
    result.waitUntilFinish();
    return result;
  }

  private static PCollection<KV<String, String>> table(
      Pipeline pipeline, String name, int rows, int step) {
    return pipeline
        .apply(name, Create.of(rows))
        .apply(
            name + " rows",
            FlatMapElements.into(
                    TypeDescriptors.kvs(TypeDescriptors.strings(), TypeDescriptors.strings()))
                .via(
                    all ->
                        IntStream.range(0, all)
                            .mapToObj(row -> KV.of("k" + row * step, name + " value " + row))
                            .toList()));
  }

  private static long counter(PipelineResult result, String name) {
    long sum = 0;
    for (MetricResult<Long> counter : result.metrics().allMetrics().getCounters()) {
      sum += counter.getName().getName().equals(name) ? counter.getAttempted() : 0;
    }
    return sum;
  }
}
