package dev.unskew.pipelines.job;

import dev.unskew.pipelines.aggregate.GroupSizes;
import dev.unskew.pipelines.aggregate.Grouping;
import dev.unskew.pipelines.aggregate.Routing;
import dev.unskew.pipelines.join.JoinResult;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a job found and did.
 *
 * @param groups null if nothing was grouped
 */
public record JobResult(Step plan, List<JoinResult> joins, @Nullable Groups groups, Rows rows) {
  /**
   * What is known of an aggregation.
   *
   * @param sizes null for a stream
   */
  public record Groups(Grouping grouping, Routing routing, @Nullable GroupSizes sizes) {}

  /**
   * The counts of a job's rows.
   *
   * @param read of all tables, or of the topic
   * @param malformed those that could not be read
   * @param unusable those that could, and were set aside: for a bad value, or in a stream as too
   *     late
   * @param written null if the job was only explained
   */
  public record Rows(long read, long malformed, long unusable, @Nullable Long written) {}
}
