package dev.unskew.transforms;

import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.typed.PairCondition;
import dev.unskew.transforms.typed.TypedJoin;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.jspecify.annotations.Nullable;

/** The options of a {@link SkewedLeftJoin}. An instance changes only inside {@link #changed}. */
final class JoinOptions<K, L> {
  /** When batching is forced and neither the user nor a plan says how many batches to expect. */
  private static final int FORCED_WAVES = 4;

  /** Each wave adds a shuffle to the graph, and runners slow down on large graphs. */
  static final int MAX_WAVES = 64;

  JoinType type = JoinType.LEFT;
  HotKeys<K> hotKeys = HotKeys.auto();
  JoinStrategy strategy = JoinStrategy.AUTO;
  @Nullable Integer saltFactor;
  @Nullable RowHash<L> saltSource;
  long broadcastThreshold = PlanSettings.DEFAULT_BROADCAST_THRESHOLD;
  long maxExplosion = PlanSettings.DEFAULT_MAX_EXPLOSION;
  int batchSize = PlanSettings.DEFAULT_BATCH_SIZE;
  @Nullable Integer waves;
  @Nullable Plan plan;
  boolean nullSafe;

  JoinOptions<K, L> changed(Consumer<JoinOptions<K, L>> change) {
    JoinOptions<K, L> copy = new JoinOptions<>();
    copy.type = type;
    copy.hotKeys = hotKeys;
    copy.strategy = strategy;
    copy.saltFactor = saltFactor;
    copy.saltSource = saltSource;
    copy.broadcastThreshold = broadcastThreshold;
    copy.maxExplosion = maxExplosion;
    copy.batchSize = batchSize;
    copy.waves = waves;
    copy.plan = plan;
    copy.nullSafe = nullSafe;
    change.accept(copy);
    return copy;
  }

  <R> TypedJoin.Options<L, R> resolve(Coder<K> keyCoder, @Nullable PairCondition<L, R> condition) {
    Arguments.requireDeterministic(keyCoder);

    PlanSettings settings =
        new PlanSettings(
            type,
            hotKeys.rule(keyCoder),
            strategy,
            saltFactor,
            broadcastThreshold,
            maxExplosion,
            batchSize);
    return new TypedJoin.Options<>(settings, saltSource, plan, resolveWaves(), condition);
  }

  void display(DisplayData.Builder builder) {
    builder
        .add(DisplayData.item("type", type.name()))
        .add(DisplayData.item("hotKeys", hotKeys.toString()))
        .add(DisplayData.item("strategy", strategy.name()))
        .addIfNotNull(DisplayData.item("saltFactor", saltFactor))
        .add(DisplayData.item("broadcastThreshold", broadcastThreshold))
        .add(DisplayData.item("maxExplosion", maxExplosion))
        .add(DisplayData.item("batchSize", batchSize))
        .add(DisplayData.item("waves", resolveWaves()))
        .addIfNotDefault(DisplayData.item("nullSafeKeys", nullSafe), false)
        .add(DisplayData.item("planGiven", plan != null));
  }

  private int resolveWaves() {
    if (plan != null) {
      return Math.max(1, Math.min(plan.batches(), waves == null ? MAX_WAVES : waves));
    }
    if (waves != null) {
      return waves;
    }
    return strategy == JoinStrategy.BATCHED ? FORCED_WAVES : 1;
  }
}
