package dev.unskew.conformance;

import dev.unskew.transforms.Joined;
import dev.unskew.transforms.SkewedLeftJoin;
import dev.unskew.transforms.testing.Outputs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.metrics.MetricQueryResults;
import org.apache.beam.sdk.metrics.MetricResult;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/** Several joins in one pipeline, because starting a pipeline costs more than a small join. */
final class Joins {
  static final Coder<String> TEXT_KEYS = NullableCoder.of(StringUtf8Coder.of());

  /** What embedded Flink's network buffers hold. */
  private static final int JOINS_PER_PIPELINE = 7;

  private final Runner runner;
  private final List<Pipeline> pipelines = new ArrayList<>();
  private final List<MetricQueryResults> metrics = new ArrayList<>();
  private int count;

  Joins(Runner runner) {
    this.runner = runner;
  }

  /** One row for each key, with its position as its value. */
  static List<KV<String, String>> rows(String... keys) {
    return IntStream.range(0, keys.length).mapToObj(row -> KV.of(keys[row], "" + row)).toList();
  }

  static List<KV<String, String>> repeated(String key, int rows) {
    String[] keys = new String[rows];
    Arrays.fill(keys, key);
    return rows(keys);
  }

  /** The keys k0, k1 and so on, once each. */
  static List<KV<String, String>> distinct(int keys) {
    return rows(IntStream.range(0, keys).mapToObj(key -> "k" + key).toArray(String[]::new));
  }

  @SafeVarargs
  static List<KV<String, String>> all(List<KV<String, String>>... parts) {
    return Stream.of(parts).flatMap(List::stream).toList();
  }

  Result add(
      List<KV<String, String>> left,
      List<KV<String, String>> right,
      UnaryOperator<SkewedLeftJoin.OnKeys<String, String, String>> options) {
    return add(TEXT_KEYS, left, right, options);
  }

  <K> Result add(
      Coder<K> keyCoder,
      List<KV<K, String>> left,
      List<KV<K, String>> right,
      UnaryOperator<SkewedLeftJoin.OnKeys<K, String, String>> options) {
    Pipeline pipeline = pipelineFor(left.size() + right.size());
    String name = "Case" + count++ + "Join";
    KvCoder<K, String> coder = KvCoder.of(keyCoder, StringUtf8Coder.of());
    PCollection<KV<K, Joined<String, String>>> joined =
        pipeline
            .apply(name + "Left", Create.of(left).withCoder(coder))
            .apply(
                name,
                options.apply(
                    SkewedLeftJoin.with(
                        pipeline.apply(name + "Right", Create.of(right).withCoder(coder)))));
    Supplier<List<KV<K, Joined<String, String>>>> output = Outputs.of(joined);
    return new Result(
        name, () -> output.get().stream().map(row -> row.getKey() + "" + row.getValue()).toList());
  }

  void run() {
    pipelines.forEach(pipeline -> metrics.add(runner.run(pipeline).metrics().allMetrics()));
  }

  /** DirectRunner starts at once, but slows down on large graphs and when it checks many rows. */
  private Pipeline pipelineFor(int rows) {
    if (runner.name().equals("direct")) {
      boolean check = rows < 1000;
      pipelines.add(
          runner.newPipeline("--enforceImmutability=" + check, "--enforceEncodability=" + check));
    } else if (count % JOINS_PER_PIPELINE == 0) {
      pipelines.add(runner.newPipeline());
    }
    return pipelines.get(pipelines.size() - 1);
  }

  /** One join's rows and metrics, once the pipeline has run. */
  final class Result {
    private final String name;
    private final Supplier<List<String>> rows;

    Result(String name, Supplier<List<String>> rows) {
      this.name = name;
      this.rows = rows;
    }

    /** Sorted, each as {@code key(left, right)}. */
    List<String> rows() {
      List<String> sorted = new ArrayList<>(rows.get());
      sorted.sort(null);
      return sorted;
    }

    long counter(String metric) {
      return counter(metric, "");
    }

    /** Only in steps whose name has {@code step} in it. */
    long counter(String metric, String step) {
      return values(MetricQueryResults::getCounters, metric, step).mapToLong(value -> value).sum();
    }

    long max(String metric) {
      return values(MetricQueryResults::getDistributions, metric, "")
          .mapToLong(value -> value.getMax())
          .max()
          .orElse(0);
    }

    private <T> Stream<T> values(
        Function<MetricQueryResults, Iterable<MetricResult<T>>> kind, String metric, String step) {
      return metrics.stream()
          .flatMap(all -> StreamSupport.stream(kind.apply(all).spliterator(), false))
          .filter(result -> result.getKey().stepName().startsWith(name))
          .filter(result -> result.getKey().stepName().replace('_', ' ').contains(step))
          .filter(result -> result.getName().getName().equals(metric))
          .map(Runner::valueOf);
    }
  }
}
