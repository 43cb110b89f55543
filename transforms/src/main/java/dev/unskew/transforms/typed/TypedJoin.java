package dev.unskew.transforms.typed;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BundleOrder;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.detect.NullKeys;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.keys.RowKeys;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.steps.FireOnce;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.join.AnnouncePlanFn;
import dev.unskew.transforms.join.BroadcastIndex;
import dev.unskew.transforms.join.TableLimit;
import dev.unskew.transforms.stored.StoredCoders;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.schemas.SchemaCoder;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/** A join of two typed collections: pack, detect, plan, join the blocks, unpack. */
public final class TypedJoin<K, LeftT, L, RightT, R> {
  /** One side's elements, and how to take them apart. */
  public record Input<T, K, V>(PCollection<T> elements, RowCodec<T, K, V> codec) {
    public static <K, V> Input<KV<K, V>, K, V> ofPairs(
        PCollection<KV<K, V>> pairs, Coder<K> keyCoder, Coder<V> valueCoder, boolean nullSafe) {
      RowCodec.NullRule<K, V> nullRule =
          nullSafe ? null : (key, value) -> NullKeys.isOrHasNull(key, keyCoder);
      return new Input<>(
          pairs,
          new RowCodec<>(
              (pair, value) -> pair.getKey(), KV::getValue, keyCoder, valueCoder, nullRule));
    }
  }

  /**
   * What the user asked for.
   *
   * @param saltSource null to salt by the row's content
   * @param plan a plan made earlier, or null to make one while the job runs
   * @param condition null if equal keys are all that a match needs
   */
  public record Options<L, R>(
      PlanSettings settings,
      @Nullable RowHash<L> saltSource,
      @Nullable Plan plan,
      int waves,
      @Nullable PairCondition<L, R> condition) {}

  private final Input<LeftT, K, L> left;
  private final Input<RightT, K, R> right;
  private final Options<L, R> options;
  private final JoinType type;
  private final JoinTiming timing;

  public TypedJoin(Input<LeftT, K, L> left, Input<RightT, K, R> right, Options<L, R> options) {
    this.left = left;
    this.right = right;
    this.options = options;
    type = options.settings().type();
    timing = JoinTiming.of(left.elements(), right.elements(), options.settings());
    JoinTiming.refuseIf(
        timing != JoinTiming.BOUNDED && options.waves() > 1,
        "waves need two bounded sides that are windowed alike");
    JoinTiming.refuseIf(
        timing == JoinTiming.ARRIVAL && options.plan() != null,
        "this join looks left rows up in a broadcast right table, which needs no plan. Remove withPlan");
    JoinTiming.refuseIf(
        timing != JoinTiming.ARRIVAL
            && options.plan() == null
            && !left.elements().getWindowingStrategy().getWindowFn().isNonMerging(),
        "the windows were merged, and Beam cannot pass a plan to a merged window as a side input");
  }

  /** The joined elements. */
  public <OutputT> PCollection<OutputT> join(
      JoinOutput<K, L, R, OutputT> output, Coder<OutputT> coder) {
    PCollection<OutputT> joined = joinWithTimestamps(output, coder);
    // This can warn, so it comes after every refusal.
    BundleOrder.keepAheadOfWatermark(left.elements(), right.elements());
    return joined;
  }

  private <OutputT> PCollection<OutputT> joinWithTimestamps(
      JoinOutput<K, L, R, OutputT> output, Coder<OutputT> coder) {
    if (timing == JoinTiming.ARRIVAL) {
      Execution execution = Execution.of(left.elements(), right.elements());
      return lookUp(output, Outbox.of(coder, execution), execution);
    }
    // CoGroupByKey, too, goes by the combiner of its first input.
    TimestampCombiner combiner = left.elements().getWindowingStrategy().getTimestampCombiner();
    if (combiner == TimestampCombiner.END_OF_WINDOW) {
      return joinAtEndOfWindow(output, coder);
    }
    RowCodec<LeftT, K, L> codec = left.codec();
    PCollection<KV<byte[], OutputT>> keyed =
        joinAtEndOfWindow(
            (key, hasLeft, leftValue, hasRight, rightValue) ->
                KV.of(codec.bytesOf(key), output.of(key, hasLeft, leftValue, hasRight, rightValue)),
            KvCoder.of(ByteArrayCoder.of(), coder));
    return new KeyTimestamps<>(combiner, coder, options.settings().broadcastThreshold())
        .stamp(keyed, left, right);
  }

  private <OutputT> PCollection<OutputT> joinAtEndOfWindow(
      JoinOutput<K, L, R, OutputT> output, Coder<OutputT> coder) {
    Coder<R> rightCoder = right.codec().valueCoder();
    Plan given = options.plan();
    return (given == null ? joinUnderNewPlan(pack()) : joinUnder(respelt(given), pack()))
        .blocks()
        .apply("Unpack", ParDo.of(new UnpackFn<>(left.codec(), rightCoder, output)))
        .setCoder(coder);
  }

  /** The plan of each window, and no join. */
  public PCollection<Plan> plans() {
    JoinTiming.refuseIf(
        timing == JoinTiming.ARRIVAL,
        "this join looks left rows up in a broadcast right table, so plan() has no plan to give");
    return pack().plans(JobValue.fixed(settingsForWindows()));
  }

  /**
   * Joins each left element to a broadcast table. The size check changes where Flink keeps the
   * table's state, so a checkpoint of the first release would silently restore no table. The
   * look-up step therefore has a new name, which makes Flink refuse such a checkpoint.
   */
  private <OutputT, E> PCollection<OutputT> lookUp(
      JoinOutput<K, L, R, OutputT> output, Outbox<OutputT, E> outbox, Execution execution) {
    BroadcastIndex table =
        execution.firstRelease()
            ? new BroadcastIndex(packRight(), false)
            : new BroadcastIndex(
                packRight().apply("Check the size", new TableLimit(execution)),
                execution.streaming());
    return outbox.apply(
        execution.firstRelease() ? "Look up" : "Look up rows",
        left.elements(),
        ParDo.of(
                new LookUpFn<>(
                    left.codec(),
                    right.codec().valueCoder(),
                    output,
                    type,
                    options.condition(),
                    table,
                    outbox))
            .withSideInputs(table.view()));
  }

  private BlockJoin.Matches joinUnderNewPlan(BlockJoin sides) {
    boolean nullKeys =
        mayHoldNull(left.elements().getCoder()) || mayHoldNull(right.elements().getCoder());
    return sides.underNewPlan(JobValue.fixed(settingsForWindows()), nullKeys, options.waves());
  }

  /**
   * Guesses from the coder whether keys can be null. If not, the join omits the branch for null
   * keys and its pass over both sides. A wrong guess only means that those rows are shuffled.
   */
  private static boolean mayHoldNull(Coder<?> coder) {
    return coder instanceof NullableCoder
        || coder instanceof SchemaCoder
        || coder.getCoderArguments().stream().anyMatch(TypedJoin::mayHoldNull);
  }

  /**
   * Converts a stored plan's keys to today's encoding. The first release kept a decimal's scale, so
   * 1.0 and 1.00 had different bytes.
   */
  private Plan respelt(Plan plan) {
    Coder<K> coder = left.codec().keyCoder();
    return StoredCoders.isByValue(coder) ? plan.withKeys(key -> RowKeys.respelt(key, coder)) : plan;
  }

  private BlockJoin.Matches joinUnder(Plan plan, BlockJoin sides) {
    JoinTiming.refuseIf(
        timing != JoinTiming.BOUNDED && plan.uses(JoinStrategy.BROADCAST),
        "the plan broadcasts, which windows of unbounded input cannot. Make it with a broadcast"
            + " threshold of 0");

    AnnouncePlanFn.announce(
        left.elements()
            .getPipeline()
            .apply("Given plan", Create.of(plan).withCoder(StoredCoders.plan())),
        options.waves());
    return sides.under(plan, options.settings().rule(), options.waves(), false);
  }

  /**
   * Turns broadcasting off for windowed input. Each window has its own plan, but one side input
   * carries the broadcast rows of all windows, so no plan could enforce the threshold. In a stream,
   * the side input of an empty window would also never become ready.
   */
  private PlanSettings settingsForWindows() {
    boolean oneWindow =
        left.elements().getWindowingStrategy().getWindowFn() instanceof GlobalWindows;
    PlanSettings settings =
        options.condition() == null ? options.settings() : options.settings().forCondition();
    return oneWindow ? settings : settings.withBroadcastThreshold(0);
  }

  private BlockJoin pack() {
    PCollection<RowBlock> leftBlocks =
        left.elements()
            .apply(
                packing("left"), ParDo.of(new PackFn<>(left.codec(), false, options.saltSource())))
            .setCoder(StoredCoders.rowBlock());
    PairCondition<L, R> condition = options.condition();
    return BlockJoin.ofObjects(
        awaited("left", leftBlocks),
        awaited("right", packRight()),
        type,
        condition == null
            ? null
            : new DecodedPairs<>(left.codec().valueCoder(), right.codec().valueCoder(), condition));
  }

  private BlockJoin.Rows awaited(String side, PCollection<RowBlock> packed) {
    boolean aligns = timing.mustAlign(left.elements(), right.elements());
    PCollection<RowBlock> blocks =
        stampedAtEndOfWindow(
            side, aligns ? packed.apply("Align " + side, new FireOnce<>()) : packed);
    // Aligning adds a collection, which moves the state of later side inputs. A new step name makes
    // Flink refuse older checkpoints.
    String name = (aligns ? "Await aligned " : "Await ") + side;
    return new BlockJoin.Rows(
        timing == JoinTiming.BOUNDED ? blocks : blocks.apply(name, new AwaitWindowClose()));
  }

  /** Under any other timestamp combiner, Spark and Flink hold a whole cell in memory. */
  private static PCollection<RowBlock> stampedAtEndOfWindow(
      String side, PCollection<RowBlock> blocks) {
    return blocks.getWindowingStrategy().getTimestampCombiner() == TimestampCombiner.END_OF_WINDOW
        ? blocks
        : blocks.apply(
            "Stamp " + side,
            Window.<RowBlock>configure().withTimestampCombiner(TimestampCombiner.END_OF_WINDOW));
  }

  /**
   * Keys that compare by value had other bytes in the first release. A new step name makes Flink
   * refuse its checkpoints.
   */
  private String packing(String side) {
    return "Pack " + side + (StoredCoders.isByValue(left.codec().keyCoder()) ? " by value" : "");
  }

  private PCollection<RowBlock> packRight() {
    boolean keysOnly = !type.outputsRight() && options.condition() == null;
    return right
        .elements()
        .apply(packing("right"), ParDo.of(new PackFn<>(right.codec(), keysOnly, null)))
        .setCoder(StoredCoders.rowBlock());
  }
}
