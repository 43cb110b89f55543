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
import org.apache.spark.SparkConf;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparkProfileTest {
  /** With its groups cached, a join of 80,000,000 rows runs out of a 1 GB heap. */
  @Test
  void aShuffleLeavesNoGroupsInTheCache() throws IOException {
    assertThat(cachedAfterAShuffle()).isZero();
    assertThat(cachedAfterAShuffle("--preferGroupByKeyToHandleHugeValues=false")).isOne();
  }

  @ParameterizedTest
  @CsvSource({"50, 4, 200", "1, 1, 1", ", 4, 256"})
  void aClusterThatGrowsOnDemandIsSizedByItsMostExecutors(
      String executors, String cores, int mostCores) {
    SparkConf conf =
        new SparkConf()
            .setMaster("yarn")
            .set("spark.dynamicAllocation.enabled", "true")
            .set("spark.executor.cores", cores);
    if (executors != null) {
      conf.set("spark.dynamicAllocation.maxExecutors", executors);
    }

    assertThat(Partitions.coresAskedFor(conf)).isEqualTo(mostCores);
    assertThat(Partitions.coresAskedFor(conf.setMaster("local[2]"))).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "spark://master:7077, 64, 64",
    "spark://master:7077, 2147483647, 0",
    "yarn, 64, 30",
    "local[2], 64, 0"
  })
  void eachKindOfClusterGoesByItsOwnSettingsForCores(String master, String mostCores, int cores) {
    SparkConf conf =
        new SparkConf()
            .setMaster(master)
            .set("spark.cores.max", mostCores)
            .set("spark.executor.instances", "10")
            .set("spark.executor.cores", "3");

    assertThat(Partitions.coresAskedFor(conf)).isEqualTo(cores);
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
