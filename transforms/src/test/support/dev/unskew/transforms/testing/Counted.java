package dev.unskew.transforms.testing;

import java.util.HashMap;
import java.util.Map;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.metrics.MetricNameFilter;
import org.apache.beam.sdk.metrics.MetricResult;
import org.apache.beam.sdk.metrics.MetricsFilter;

/** Reads the library's counters from DirectRunner. */
public final class Counted {
  private Counted() {}

  /** By the full name of each step that has the counter. */
  public static Map<String, Long> bySteps(PipelineResult result, String name) {
    MetricsFilter filter =
        MetricsFilter.builder().addNameFilter(MetricNameFilter.named("unskew", name)).build();
    Map<String, Long> counts = new HashMap<>();
    for (MetricResult<Long> counter : result.metrics().queryMetrics(filter).getCounters()) {
      counts.merge(counter.getKey().stepName(), counter.getCommitted(), Long::sum);
    }
    return counts;
  }
}
