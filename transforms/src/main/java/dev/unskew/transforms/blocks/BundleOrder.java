package dev.unskew.transforms.blocks;

import org.apache.beam.sdk.options.Default;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.apache.beam.sdk.values.PCollection;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps what a step gives out at the end of a bundle ahead of the watermark.
 *
 * <p>A runner that ends a bundle inside a checkpoint sets that output aside, and can pass the
 * watermark on before it, so that a later grouping drops it as late. The runner that does so has an
 * option to end the bundle first. Options are matched by name, so this sets it with no dependency
 * on that runner, and the others ignore it.
 */
public final class BundleOrder {
  private static final Logger LOG = LoggerFactory.getLogger(BundleOrder.class);

  private BundleOrder() {}

  /** Public only because Beam makes a proxy of it. */
  public interface Options extends PipelineOptions {
    @Default.Boolean(false)
    boolean getFinishBundleBeforeCheckpointing();

    void setFinishBundleBeforeCheckpointing(boolean finishes);
  }

  /** A value that the user set stands. */
  public static void keepAheadOfWatermark(PCollection<?>... inputs) {
    Options options = inputs[0].getPipeline().getOptions().as(Options.class);
    if (options.getFinishBundleBeforeCheckpointing()) {
      return;
    }
    // Only the display data tells a value that was set from a default.
    if (DisplayData.from(options).items().stream()
        .noneMatch(item -> item.getKey().equals("finishBundleBeforeCheckpointing"))) {
      options.setFinishBundleBeforeCheckpointing(true);
    } else if (Execution.of(inputs).streaming()) {
      LOG.warn(
          "--finishBundleBeforeCheckpointing is false. On Flink a checkpoint can then make rows"
              + " late, and they are dropped. Leave the option out.");
    }
  }
}
