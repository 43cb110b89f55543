package dev.unskew.transforms;

import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.typed.TypedJoin;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PValue;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TypeDescriptor;

/**
 * The options that every form of {@link SkewedLeftJoin} takes. Each gives a new transform.
 *
 * @param <K> the type of the keys
 * @param <L> the type of the left values
 * @param <InputT> the left collection
 * @param <OutputT> the type of the output elements
 * @param <SelfT> the form of the join
 */
public abstract sealed class ConfigurableJoin<K, L, InputT extends PCollection<?>, OutputT, SelfT>
    extends PTransform<InputT, PCollection<OutputT>>
    permits SkewedLeftJoin, SkewedLeftJoin.OnSchemas {
  private final transient PCollection<?> rightSide;
  final transient JoinOptions<K, L> options;

  ConfigurableJoin(PCollection<?> rightSide, JoinOptions<K, L> options) {
    super("SkewedLeftJoin");
    this.rightSide = Objects.requireNonNull(rightSide, "right");
    this.options = options;
  }

  /** Sets the join type. The default is {@link JoinType#LEFT}. */
  public final SelfT withType(JoinType type) {
    return changed(copy -> copy.type = Objects.requireNonNull(type, "type"));
  }

  /**
   * Lets a null in a key match a null, as SQL's {@code IS NOT DISTINCT FROM} does. A null key can
   * then be hot like any other, but it is never passed to {@link HotKeys#matching}.
   */
  public final SelfT withNullSafeKeys() {
    return changed(copy -> copy.nullSafe = true);
  }

  /** Says which keys are hot. The default is {@link HotKeys#auto}. */
  public final SelfT withHotKeys(HotKeys<K> hotKeys) {
    return changed(copy -> copy.hotKeys = Objects.requireNonNull(hotKeys, "hotKeys"));
  }

  /** Forces one strategy on every hot key, whatever the budgets say. */
  public final SelfT withStrategy(JoinStrategy strategy) {
    return changed(copy -> copy.strategy = Objects.requireNonNull(strategy, "strategy"));
  }

  /** Salts every hot key this many ways, instead of broadcasting it or sizing its salts. */
  public final SelfT withSaltFactor(int saltFactor) {
    Arguments.requireSaltFactor(saltFactor);
    return changed(copy -> copy.saltFactor = saltFactor);
  }

  /**
   * Takes a left row's salt from one field instead of the whole row. The field should have many
   * values, and be a {@code byte[]} or have a {@code toString} that depends only on its value.
   */
  public final SelfT withSaltBy(SerializableFunction<? super L, ?> field) {
    return changed(
        copy -> copy.saltSource = RowHash.ofField(Objects.requireNonNull(field, "field")));
  }

  /**
   * Salts left rows at random, which spreads even identical rows. The risk: a task that is run
   * again may read its rows in another order and salt them differently, and a runner that keeps
   * part of the first attempt's shuffle then loses or doubles rows.
   */
  public final SelfT withRandomSalt(long seed) {
    return changed(copy -> copy.saltSource = RowHash.random(seed));
  }

  /** Sets the most bytes of right rows to send to every worker: 64 MB by default, 0 for none. */
  public final SelfT withBroadcastThreshold(long bytes) {
    Arguments.require(
        bytes >= 0 && bytes <= PlanSettings.MAX_BROADCAST,
        "broadcastThreshold",
        bytes,
        "at least 0 and under 2 GB");
    return changed(copy -> copy.broadcastThreshold = bytes);
  }

  /** Sets the most bytes that salting may copy before hot keys are batched: 10 GB by default. */
  public final SelfT withMaxExplosion(long bytes) {
    Arguments.require(bytes >= 0, "maxExplosion", bytes, "at least 0");
    return changed(copy -> copy.maxExplosion = bytes);
  }

  /** Sets the number of hot keys in a batch: 20 by default. */
  public final SelfT withBatchSize(int keys) {
    Arguments.require(keys >= 1, "batchSize", keys, "at least 1");
    return changed(copy -> copy.batchSize = keys);
  }

  /**
   * Sets the number of waves: the shuffles, run one after another, that the batches of hot keys are
   * divided among. With {@link #withPlan} the default is one wave for each batch. Otherwise it is
   * four if {@link JoinStrategy#BATCHED} is forced, and one if not. With fewer waves than batches,
   * some batches run together. A warning and the metrics {@code batchesOverWaves} and {@code
   * bytesOverMaxExplosion} report that.
   */
  public final SelfT withWaves(int waves) {
    Arguments.require(
        waves >= 1 && waves <= JoinOptions.MAX_WAVES,
        "waves",
        waves,
        "between 1 and " + JoinOptions.MAX_WAVES);
    return changed(copy -> copy.waves = waves);
  }

  /**
   * Uses a plan made earlier, in place of the strategy, salt factor and budgets. Nothing is
   * measured, and the graph holds only the branches that the plan needs.
   */
  public final SelfT withPlan(JoinPlan plan) {
    return changed(copy -> copy.plan = plan.routes());
  }

  /**
   * Returns a transform that outputs this join's plan for each window, without running the join.
   */
  public final PTransform<InputT, PCollection<JoinPlan>> plan() {
    return new PTransform<>("SkewedLeftJoin.Plan") {
      @Override
      public PCollection<JoinPlan> expand(InputT left) {
        return prepare(left)
            .plans()
            .apply("Wrap", MapElements.into(TypeDescriptor.of(JoinPlan.class)).via(JoinPlan::new))
            .setCoder(JoinPlan.coder());
      }

      @Override
      public Map<TupleTag<?>, PValue> getAdditionalInputs() {
        return ConfigurableJoin.this.getAdditionalInputs();
      }
    };
  }

  @Override
  public final Map<TupleTag<?>, PValue> getAdditionalInputs() {
    return Map.of(new TupleTag<>("right"), rightSide);
  }

  @Override
  public final void populateDisplayData(DisplayData.Builder builder) {
    options.display(builder);
  }

  abstract SelfT changed(Consumer<JoinOptions<K, L>> change);

  abstract TypedJoin<K, ?, L, ?, ?> prepare(InputT left);
}
