package dev.unskew.pipelines.stages;

import dev.unskew.pipelines.stream.Subscription;
import dev.unskew.tables.WriteOptions;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What to compute, and where its rows go.
 *
 * @param query builds the plan, and opens its tables as it does
 * @param batchFolder where a batched join keeps its work; null for beside the output
 * @param topic null for a job over files
 * @param reports whether to measure every join and grouping, which only a report needs
 * @param previews whether to print the first rows as a table, instead of writing the output
 */
public record Job(
    Function<JobTables, Query> query,
    Supplier<WriteOptions> output,
    @Nullable String kafkaConfig,
    @Nullable String batchFolder,
    @Nullable Subscription topic,
    boolean reports,
    boolean previews) {
  /** A job that writes its output, and reports. */
  public Job(
      Function<JobTables, Query> query,
      Supplier<WriteOptions> output,
      @Nullable String kafkaConfig,
      @Nullable String batchFolder,
      @Nullable Subscription topic) {
    this(query, output, kafkaConfig, batchFolder, topic, true, false);
  }
}
