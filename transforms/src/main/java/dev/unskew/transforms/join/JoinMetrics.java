package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinStrategy;
import org.apache.beam.sdk.metrics.Counter;
import org.apache.beam.sdk.metrics.Distribution;
import org.apache.beam.sdk.metrics.Metrics;

/** The join's Beam metrics. Dashboards use their names, so the names stay. */
public final class JoinMetrics {
  public static final String NAMESPACE = "unskew";

  public static final Counter HOT_KEYS = Metrics.counter(NAMESPACE, "hotKeys");
  public static final Counter NULL_KEY_ROWS = Metrics.counter(NAMESPACE, "nullKeyRows");
  public static final Counter FILTERED_ROWS = Metrics.counter(NAMESPACE, "filteredRows");
  public static final Counter EXTRA_LEFT_COPIES = Metrics.counter(NAMESPACE, "extraLeftCopies");
  public static final Counter EXTRA_RIGHT_COPIES = Metrics.counter(NAMESPACE, "extraRightCopies");
  public static final Counter SHUFFLED_BYTES = Metrics.counter(NAMESPACE, "shuffledBytes");
  public static final Counter SPILLED_CELLS = Metrics.counter(NAMESPACE, "spilledCells");
  public static final Counter BATCHES_OVER_WAVES = Metrics.counter(NAMESPACE, "batchesOverWaves");
  public static final Counter BYTES_OVER_MAX_EXPLOSION =
      Metrics.counter(NAMESPACE, "bytesOverMaxExplosion");

  public static final Distribution CELL_INPUT_ROWS =
      Metrics.distribution(NAMESPACE, "cellInputRows");
  public static final Distribution CELL_OUTPUT_ROWS =
      Metrics.distribution(NAMESPACE, "cellOutputRows");

  private JoinMetrics() {}

  /** The left rows joined under a strategy: standardRows, broadcastRows and so on. */
  public static Counter rows(JoinStrategy strategy) {
    return Metrics.counter(NAMESPACE, strategy.label() + "Rows");
  }
}
