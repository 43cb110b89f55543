package dev.unskew.transforms;

import dev.unskew.transforms.blocks.BundleOrder;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.typed.RowCodec;
import dev.unskew.transforms.typed.SchemaJoin;
import dev.unskew.transforms.typed.TypedJoin;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PValue;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TypeDescriptor;

/**
 * A join that hot keys, on either side or both, cannot stall.
 *
 * <pre>{@code
 * PCollection<KV<String, Joined<Order, Customer>>> joined =
 *     orders.apply(SkewedLeftJoin.with(customers));
 *
 * PCollection<Row> flat =
 *     loans.apply(SkewedLeftJoin.onFields(history, "cusip", "date").withType(JoinType.FULL));
 * }</pre>
 *
 * <p>The result is SQL's under every option. Keys are equal when their encoded bytes are, so the
 * key coder must be deterministic. A key that is null matches nothing, and nor does a {@code Row},
 * {@code KV} or list, or an object with a Beam schema, that has a null in it. A row's salt is a
 * hash of its encoded value, so a value coder should give the same bytes when a task is run again.
 *
 * <p>By default this is a left join that measures both sides while the job runs, broadcasts up to
 * 64 MB of right rows, and gives each remaining hot key as many salts as it needs.
 *
 * <p><b>Windows.</b> Sides that are windowed alike are joined once for each window, with no
 * broadcast unless it is forced, and rows come out at the window's end, as from {@code
 * CoGroupByKey}. A windowed or unbounded left side can also be joined to a bounded right side in
 * the global window: all of that table is then held in every worker's memory, and each row keeps
 * its timestamp, window and pane. Whatever cannot be exact, such as session windows or early
 * firings on both sides, is refused when the graph is built.
 *
 * @param <K> the type of the keys
 * @param <L> the type of the left values
 * @param <InputT> the type of the left elements
 * @param <OutputT> the type of the output elements
 * @param <SelfT> the form of the join: {@link OnKeys} or {@link OnFields}
 */
public abstract sealed class SkewedLeftJoin<K, L, InputT, OutputT, SelfT>
    extends PTransform<PCollection<InputT>, PCollection<OutputT>> {
  private final transient PCollection<?> rightSide;
  final transient JoinOptions<K, L> options;

  private SkewedLeftJoin(PCollection<?> rightSide, JoinOptions<K, L> options) {
    super("SkewedLeftJoin");
    this.rightSide = Objects.requireNonNull(rightSide, "right");
    this.options = options;
  }

  /** Joins key-value pairs to {@code right} by their keys. */
  public static <K, L, R> OnKeys<K, L, R> with(PCollection<KV<K, R>> right) {
    return new OnKeys<>(right, new JoinOptions<>());
  }

  /**
   * Joins schema rows to {@code right} on named fields. The output has the left's fields, then the
   * right's that are not keys; a name that the left has too gets the suffix {@code _right}.
   *
   * @param fields each a name that both sides have, or {@code "leftName=rightName"}
   */
  public static OnFields onFields(PCollection<Row> right, String... fields) {
    Arguments.require(fields.length > 0, "fields", "empty", "one name or more");
    return new OnFields(right, List.of(fields), new JoinOptions<>());
  }

  /** Sets the join type. The default is {@link JoinType#LEFT}. */
  public final SelfT withType(JoinType type) {
    return changed(copy -> copy.type = Objects.requireNonNull(type, "type"));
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
   * Sets how many shuffles, one after another, the graph has for batches. The default is one for
   * each batch of a given plan, four if batching is forced, and otherwise one. With too few, some
   * batches run together, which a warning and the metrics {@code batchesOverWaves} and {@code
   * bytesOverMaxExplosion} report.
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
   * A transform that joins nothing, and gives the plan that this join would make of each window.
   */
  public final PTransform<PCollection<InputT>, PCollection<JoinPlan>> plan() {
    return new PTransform<>("SkewedLeftJoin.Plan") {
      @Override
      public PCollection<JoinPlan> expand(PCollection<InputT> left) {
        return prepare(left)
            .plans()
            .apply("Wrap", MapElements.into(TypeDescriptor.of(JoinPlan.class)).via(JoinPlan::new))
            .setCoder(JoinPlan.coder());
      }

      @Override
      public Map<TupleTag<?>, PValue> getAdditionalInputs() {
        return SkewedLeftJoin.this.getAdditionalInputs();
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

  abstract TypedJoin<K, InputT, L, ?, ?> prepare(PCollection<InputT> left);

  /** The join of key-value pairs. See {@link SkewedLeftJoin#with}. */
  public static final class OnKeys<K, L, R>
      extends SkewedLeftJoin<K, L, KV<K, L>, KV<K, Joined<L, R>>, OnKeys<K, L, R>> {
    private final transient PCollection<KV<K, R>> right;

    private OnKeys(PCollection<KV<K, R>> right, JoinOptions<K, L> options) {
      super(right, options);
      this.right = right;
    }

    @Override
    public PCollection<KV<K, Joined<L, R>>> expand(PCollection<KV<K, L>> left) {
      BundleOrder.keepAheadOfWatermark(left.getPipeline());
      KvCoder<K, L> leftCoder = coderOf(left);
      KvCoder<K, R> rightCoder = coderOf(right);
      boolean rightAddsNulls =
          options.type.keepsUnmatchedRight() && rightCoder.getKeyCoder() instanceof NullableCoder;
      return prepare(left)
          .<KV<K, Joined<L, R>>>join(
              (key, hasLeft, leftValue, hasRight, rightValue) ->
                  KV.of(key, new Joined<>(hasLeft, leftValue, hasRight, rightValue)),
              KvCoder.of(
                  rightAddsNulls ? rightCoder.getKeyCoder() : leftCoder.getKeyCoder(),
                  Joined.coder(leftCoder.getValueCoder(), rightCoder.getValueCoder())));
    }

    @Override
    OnKeys<K, L, R> changed(Consumer<JoinOptions<K, L>> change) {
      return new OnKeys<>(right, options.changed(change));
    }

    @Override
    TypedJoin<K, KV<K, L>, L, KV<K, R>, R> prepare(PCollection<KV<K, L>> left) {
      TypedJoin.Input<KV<K, L>, K, L> leftInput = inputOf(left);
      TypedJoin.Input<KV<K, R>, K, R> rightInput = inputOf(right);
      Coder<K> keyCoder = leftInput.codec().keyCoder();
      Coder<K> rightKeyCoder = rightInput.codec().keyCoder();
      Arguments.require(
          keyCoder.equals(rightKeyCoder),
          "The right side's key coder",
          rightKeyCoder,
          "the left side's, " + keyCoder);
      return new TypedJoin<>(leftInput, rightInput, options.resolve(keyCoder));
    }

    /** Leaves a nullable key coder's wrapper out, so that only one side need have it. */
    private static <K, V> TypedJoin.Input<KV<K, V>, K, V> inputOf(PCollection<KV<K, V>> side) {
      KvCoder<K, V> coder = coderOf(side);
      Coder<K> keyCoder = Arguments.withoutNull(coder.getKeyCoder());
      return new TypedJoin.Input<>(
          side, new RowCodec<>(KV::getKey, KV::getValue, keyCoder, coder.getValueCoder()));
    }

    private static <K, V> KvCoder<K, V> coderOf(PCollection<KV<K, V>> side) {
      if (side.getCoder() instanceof KvCoder<K, V> coder) {
        return coder;
      }
      throw new IllegalArgumentException(
          side.getName() + " must have a KvCoder, but has " + side.getCoder());
    }
  }

  /**
   * The join of schema rows. A key is a {@code Row} of the key fields, in the order given and under
   * the left's names. See {@link SkewedLeftJoin#onFields}.
   */
  public static final class OnFields extends SkewedLeftJoin<Row, Row, Row, Row, OnFields> {
    private final transient PCollection<Row> right;
    private final List<String> fields;

    private OnFields(PCollection<Row> right, List<String> fields, JoinOptions<Row, Row> options) {
      super(right, options);
      this.right = right;
      this.fields = fields;
    }

    @Override
    public PCollection<Row> expand(PCollection<Row> left) {
      BundleOrder.keepAheadOfWatermark(left.getPipeline());
      SchemaJoin layout = layout(left.getSchema());
      return prepare(left).join(layout, RowCoder.of(layout.outputSchema()));
    }

    /** The coder of this join's keys, for {@link JoinPlan#hotKeys}. */
    public Coder<Row> keyCoder(Schema leftSchema) {
      return layout(leftSchema).leftCodec().keyCoder();
    }

    @Override
    OnFields changed(Consumer<JoinOptions<Row, Row>> change) {
      return new OnFields(right, fields, options.changed(change));
    }

    @Override
    TypedJoin<Row, Row, Row, Row, Row> prepare(PCollection<Row> left) {
      SchemaJoin layout = layout(left.getSchema());
      RowCodec<Row, Row, Row> leftCodec = layout.leftCodec();
      return new TypedJoin<>(
          new TypedJoin.Input<>(left, leftCodec),
          new TypedJoin.Input<>(right, layout.rightCodec()),
          options.resolve(leftCodec.keyCoder()));
    }

    private SchemaJoin layout(Schema leftSchema) {
      return new SchemaJoin(leftSchema, right.getSchema(), fields, options.type);
    }
  }
}
