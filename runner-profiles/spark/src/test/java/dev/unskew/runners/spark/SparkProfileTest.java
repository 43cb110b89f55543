package dev.unskew.runners.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import java.io.IOException;
import java.util.List;
import org.apache.beam.runners.spark.SparkContextOptions;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.Keys;
import org.apache.beam.sdk.values.KV;
import org.junit.jupiter.api.Test;

class SparkProfileTest {
  /** With its groups cached, a join of 80,000,000 rows runs out of a 1 GB heap. */
  @Test
  void aShuffleLeavesNoGroupsInTheCache() throws IOException {
    assertThat(cachedAfterAShuffle()).isZero();
    assertThat(cachedAfterAShuffle("--preferGroupByKeyToHandleHugeValues=false")).isOne();
  }

  private static int cachedAfterAShuffle(String... arguments) throws IOException {
    Console console = new Console(System.out, System.err);
    try (Engine engine = new Engine(new SparkProfile(), List.of(arguments), console)) {
      Pipeline pipeline = engine.newPipeline();
      pipeline.apply(Create.of(KV.of(1, 1L))).apply(GroupByKey.create()).apply(Keys.create());
      engine.run(pipeline, "Grouping");
      return pipeline
          .getOptions()
          .as(SparkContextOptions.class)
          .getProvidedSparkContext()
          .getPersistentRDDs()
          .size();
    }
  }
}
