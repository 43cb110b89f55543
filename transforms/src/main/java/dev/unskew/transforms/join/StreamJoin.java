package dev.unskew.transforms.join;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.detect.JoinSketch;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.MergeAll;
import dev.unskew.transforms.stored.StoredCoders;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.beam.sdk.coders.BitSetCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.join.RawUnionValue;
import org.apache.beam.sdk.transforms.join.UnionCoder;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;

/**
 * Plans and joins each window with no side input, for a streaming engine. Blocks wait for their
 * window's plan in keyed state, spread over shards, and the plan is sent to each shard that has
 * any:
 *
 * <pre>
 * blocks -+-> sketch, and note the shards -> plan -+
 *         |                                        v
 *         +-------------------------------> group by shard -> route -> join cells
 * </pre>
 *
 * <p>No input block may be late. Checkpoints find state by these steps' names, so they must not
 * change.
 */
public final class StreamJoin
    extends PTransform<PCollectionList<RowBlock>, PCollection<MatchBlock>> {
  // The union tags of the elements that a shard receives.
  private static final int LEFT = 0;
  private static final int RIGHT = 1;
  private static final int PLAN = 2;

  private static final KvCoder<Integer, RawUnionValue> SHARDED =
      KvCoder.of(
          VarIntCoder.of(),
          UnionCoder.of(
              List.of(StoredCoders.rowBlock(), StoredCoders.rowBlock(), StoredCoders.plan())));

  private final PlanSettings settings;
  private final JoinMode mode;

  public StreamJoin(PlanSettings settings, JoinMode mode) {
    this.settings = settings.withBroadcastThreshold(0);
    this.mode = mode;
  }

  @Override
  public PCollection<MatchBlock> expand(PCollectionList<RowBlock> sides) {
    PCollectionList<KV<Integer, RawUnionValue>> blocks =
        PCollectionList.of(shard("Shard left", LEFT, sides.get(0)))
            .and(shard("Shard right", RIGHT, sides.get(1)));
    PCollection<KV<Integer, RawUnionValue>> plans =
        PCollectionList.of(sketch("Sketch left", blocks.get(0)))
            .and(sketch("Sketch right", blocks.get(1)))
            .apply("Merge sketches", new MergeAll<>(StreamJoin::nothingSeen, StreamJoin::merge))
            .apply("Plan", ParDo.of(new PlanFn(settings)))
            .setCoder(SHARDED);
    return JoinCells.of(
        blocks
            .and(plans)
            .apply("Blocks and plans", Flatten.pCollections())
            .apply("Await the plan", GroupByKey.create())
            .apply("Route", ParDo.of(new RouteFn(mode, settings.rule().named())))
            .setCoder(JoinCells.ROUTED),
        mode);
  }

  private PCollection<KV<Integer, RawUnionValue>> shard(
      String name, int side, PCollection<RowBlock> blocks) {
    Shards shards = new Shards(mode.execution());
    return blocks
        .apply(
            name,
            MapElements.into(new TypeDescriptor<KV<Integer, RawUnionValue>>() {})
                .via(block -> KV.of(shards.apply(block), new RawUnionValue(side, block))))
        .setCoder(SHARDED);
  }

  private PCollection<KV<JoinSketch, BitSet>> sketch(
      String name, PCollection<KV<Integer, RawUnionValue>> blocks) {
    return blocks
        .apply(name, ParDo.of(new SketchFn(settings.rule().candidates())))
        .setCoder(KvCoder.of(StoredCoders.joinSketch(), BitSetCoder.of()));
  }

  private static KV<JoinSketch, BitSet> nothingSeen() {
    return KV.of(new JoinSketch(), new BitSet());
  }

  private static KV<JoinSketch, BitSet> merge(
      KV<JoinSketch, BitSet> seen, KV<JoinSketch, BitSet> more) {
    seen.getKey().merge(more.getKey());
    seen.getValue().or(more.getValue());
    return seen;
  }

  private static RowBlock blockOf(RawUnionValue sent) {
    return (RowBlock) requireNonNull(sent.getValue());
  }

  private static final class SketchFn
      extends BufferingFn<
          KV<Integer, RawUnionValue>, KV<JoinSketch, BitSet>, KV<JoinSketch, BitSet>> {
    private final KeyFilter candidates;
    private transient KeyFilter.Matcher matcher;

    SketchFn(KeyFilter candidates) {
      this.candidates = candidates;
    }

    @Setup
    public void setUp() {
      matcher = candidates.newMatcher();
    }

    @ProcessElement
    public void add(ProcessContext context, BoundedWindow window) {
      RawUnionValue sent = context.element().getValue();
      KV<JoinSketch, BitSet> seen = bufferOf(window, StreamJoin::nothingSeen);
      JoinSketch sketch = seen.getKey();
      long before = sketch.heldBytes();
      sketch.add(sent.getUnionTag() == LEFT ? Side.LEFT : Side.RIGHT, blockOf(sent), matcher);
      seen.getValue().set(context.element().getKey());
      account(sketch.heldBytes() - before, context);
    }

    @Override
    protected void drain(KV<JoinSketch, BitSet> seen, Consumer<KV<JoinSketch, BitSet>> output) {
      output.accept(seen);
    }
  }

  private static final class PlanFn
      extends DoFn<KV<JoinSketch, BitSet>, KV<Integer, RawUnionValue>> {
    private final PlanSettings settings;

    PlanFn(PlanSettings settings) {
      this.settings = settings;
    }

    @ProcessElement
    public void plan(ProcessContext context) {
      Plan plan = context.element().getKey().plan(settings);
      AnnouncePlanFn.announce(plan, 1);
      context.element().getValue().stream()
          .forEach(shard -> context.output(KV.of(shard, new RawUnionValue(PLAN, plan))));
    }
  }

  /** A window's buffer is a router for each side. */
  private static final class RouteFn
      extends BufferingFn<
          KV<Integer, Iterable<RawUnionValue>>, List<Router>, KV<Integer, RowBlock>> {
    private final JoinMode mode;
    private final KeyFilter named;

    RouteFn(JoinMode mode, KeyFilter named) {
      this.mode = mode;
      this.named = named;
    }

    /**
     * The blocks are collected first, because the plan arrives last and a runner may let a group be
     * iterated only once.
     */
    @ProcessElement
    public void route(ProcessContext context, BoundedWindow window) {
      List<RawUnionValue> blocks = new ArrayList<>();
      List<RawUnionValue> plans = new ArrayList<>();
      for (RawUnionValue sent : context.element().getValue()) {
        (sent.getUnionTag() == PLAN ? plans : blocks).add(sent);
      }
      if (blocks.isEmpty()) {
        // A window may be set to close with an empty pane.
        return;
      }
      if (plans.size() != 1) {
        throw new IllegalStateException(
            "Rows of the window " + window + " met " + plans.size() + " plans instead of one");
      }
      Plan plan = (Plan) requireNonNull(plans.get(0).getValue());
      for (RawUnionValue sent : blocks) {
        Router router = bufferOf(window, () -> newRouters(plan)).get(sent.getUnionTag());
        router.route(blockOf(sent), context::output);
        account(router.grownBytes(), context);
      }
    }

    @Override
    protected void drain(List<Router> routers, Consumer<KV<Integer, RowBlock>> output) {
      routers.forEach(router -> router.drain(output));
    }

    private List<Router> newRouters(Plan plan) {
      Routes routes = new Routes(plan, named);
      return Stream.of(Side.LEFT, Side.RIGHT)
          .map(side -> new Router(mode.routing(side, 1, true), routes, budget()))
          .toList();
    }
  }
}
