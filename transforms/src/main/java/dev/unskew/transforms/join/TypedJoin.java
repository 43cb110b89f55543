package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.detect.SketchSides;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.schemas.SchemaCoder;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/** A join of two typed collections: pack, detect, plan, join the blocks, unpack. */
public final class TypedJoin<K, LeftT, L, RightT, R> {
  /** One side's elements, and how to take them apart. */
  public record Input<T, K, V>(PCollection<T> elements, RowCodec<T, K, V> codec) {}

  /**
   * What the user asked for.
   *
   * @param candidates the keys that can be hot
   * @param saltSource null to salt by the row's content
   * @param plan a plan made earlier, or null to make one while the job runs
   */
  public record Options<L>(
      PlanSettings settings,
      KeyFilter candidates,
      @Nullable SaltSource<L> saltSource,
      @Nullable Plan plan,
      int waves) {}

  private final Input<LeftT, K, L> left;
  private final Input<RightT, K, R> right;
  private final Options<L> options;
  private final JoinType type;
  private final JoinTiming timing;

  public TypedJoin(Input<LeftT, K, L> left, Input<RightT, K, R> right, Options<L> options) {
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
        "a look-up in a broadcast right table follows no plan");
  }

  /** The joined elements. The caller sets their coder. */
  public <OutputT> PCollection<OutputT> join(JoinOutput<K, L, R, OutputT> output) {
    Coder<R> rightCoder = right.codec().valueCoder();
    if (timing == JoinTiming.ARRIVAL) {
      BroadcastIndex table = new BroadcastIndex(packRight());
      return left.elements()
          .apply(
              "Look up",
              ParDo.of(new LookUpFn<>(left.codec(), rightCoder, output, type, table))
                  .withSideInputs(table.view()));
    }
    PCollectionList<RowBlock> sides = pack();
    Plan given = options.plan();
    return sides
        .apply("Join", given == null ? joinUnderNewPlan(sides) : joinUnder(given))
        .apply("Unpack", ParDo.of(new UnpackFn<>(left.codec(), rightCoder, output)));
  }

  /** The plan of each window, and no join. */
  public PCollection<Plan> plans() {
    JoinTiming.refuseIf(
        timing == JoinTiming.ARRIVAL, "a look-up in a broadcast right table has no plan to make");
    return plans(pack());
  }

  private JoinBlocks joinUnderNewPlan(PCollectionList<RowBlock> sides) {
    PlanSource plan = PlanSource.madeInJob(plans(sides), options.candidates(), options.waves());
    boolean broadcast = settingsForWindows().mayBroadcast();
    boolean nullKeys =
        mayHoldNull(left.elements().getCoder()) || mayHoldNull(right.elements().getCoder());
    Branches branches =
        timing == JoinTiming.BOUNDED
            ? new Branches(true, broadcast, broadcast || nullKeys)
            : Branches.SHUFFLE_ONLY;
    return JoinBlocks.inWaves(plan, type, branches, options.waves());
  }

  /** A guess that saves a pass over both sides. Null keys that it misses are shuffled instead. */
  private static boolean mayHoldNull(Coder<?> coder) {
    return coder instanceof NullableCoder
        || coder instanceof SchemaCoder
        || coder.getCoderArguments().stream().anyMatch(TypedJoin::mayHoldNull);
  }

  private JoinBlocks joinUnder(Plan plan) {
    JoinTiming.refuseIf(
        timing != JoinTiming.BOUNDED && plan.uses(JoinStrategy.BROADCAST),
        "the plan broadcasts, which windows of unbounded input cannot. Make it with a broadcast"
            + " threshold of 0");
    // Only keys that the user names again can take the plan's route for named keys.
    KeyFilter named =
        options.settings().rule() instanceof HotKeyRule.Named
            ? options.candidates()
            : KeyFilter.noKey();
    AnnouncePlanFn.announce(
        left.elements()
            .getPipeline()
            .apply("Given plan", Create.of(plan).withCoder(new PlanCoder())),
        options.waves());
    Branches branches =
        timing == JoinTiming.BOUNDED ? Branches.neededBy(plan, type) : Branches.SHUFFLE_ONLY;
    return JoinBlocks.inWaves(PlanSource.fixed(plan, named), type, branches, options.waves());
  }

  private PCollection<Plan> plans(PCollectionList<RowBlock> sides) {
    PlanSettings settings = settingsForWindows();
    return sides
        .apply("Detect", new SketchSides(options.candidates()))
        .apply(
            "Plan",
            MapElements.into(TypeDescriptor.of(Plan.class)).via(sketch -> sketch.plan(settings)))
        .setCoder(new PlanCoder());
  }

  /**
   * Each window has its own plan, but one side input carries the broadcast rows of them all, so no
   * plan could keep to the threshold. In a stream, an empty window's would never become ready.
   */
  private PlanSettings settingsForWindows() {
    boolean oneWindow =
        left.elements().getWindowingStrategy().getWindowFn() instanceof GlobalWindows;
    return oneWindow ? options.settings() : options.settings().withoutBroadcast();
  }

  private PCollectionList<RowBlock> pack() {
    PCollection<RowBlock> leftBlocks =
        left.elements()
            .apply("Pack left", ParDo.of(new PackFn<>(left.codec(), false, options.saltSource())))
            .setCoder(RowBlock.coder());
    if (timing == JoinTiming.BOUNDED) {
      return PCollectionList.of(leftBlocks).and(packRight());
    }
    return PCollectionList.of(leftBlocks.apply("Await left", new AwaitWindowClose()))
        .and(packRight().apply("Await right", new AwaitWindowClose()));
  }

  private PCollection<RowBlock> packRight() {
    return right
        .elements()
        .apply("Pack right", ParDo.of(new PackFn<>(right.codec(), !type.outputsRight(), null)))
        .setCoder(RowBlock.coder());
  }
}
