package dev.unskew.transforms.blocks;

import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.options.Default;
import org.apache.beam.sdk.options.PipelineOptions;

/**
 * Keeps what a step gives out at the end of a bundle ahead of the watermark.
 *
 * <p>A runner that ends a bundle inside a checkpoint sets that output aside, and can pass the
 * watermark on before it, so that a later grouping drops it as late. The runner that does so has an
 * option to end the bundle first. Options are matched by name, so this sets it with no dependency
 * on that runner, and the others ignore it.
 */
public final class BundleOrder {
  private BundleOrder() {}

  /** Public only because Beam makes a proxy of it. */
  public interface Options extends PipelineOptions {
    @Default.Boolean(false)
    boolean getFinishBundleBeforeCheckpointing();

    void setFinishBundleBeforeCheckpointing(boolean finishes);
  }

  public static void keepAheadOfWatermark(Pipeline pipeline) {
    pipeline.getOptions().as(Options.class).setFinishBundleBeforeCheckpointing(true);
  }
}
