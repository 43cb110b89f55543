package dev.unskew.pipelines.cli;

import dev.unskew.transforms.engine.model.PlanSettings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that shape the plan of every join. */
final class PlanFlags {
  @Option(
      names = "--strategy",
      paramLabel = "NAME",
      description = "For hot keys: auto (the default), standard, broadcast, salted or batched.")
  @Nullable String strategy;

  @Option(
      names = "--broadcastThreshold",
      paramLabel = "SIZE",
      description =
          "The most right rows to send to every worker; 0 for none. By default 64MB, or up to 256MB on one machine.")
  @Nullable String broadcastThreshold;

  @Option(
      names = "--maxExplosion",
      paramLabel = "SIZE",
      description = "The most that salting may copy before hot keys are batched: 10GB by default.")
  @Nullable String maxExplosion;

  @Option(
      names = "--batchSize",
      paramLabel = "KEYS",
      description = "The hot keys in one batch: 20 by default.")
  @Nullable Integer batchSize;

  PlanSettings settings(String type) {
    return FlagValues.planSettings(type, strategy, broadcastThreshold, maxExplosion, batchSize);
  }
}
