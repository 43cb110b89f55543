package dev.unskew.transforms.join;

import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.stored.StoredCoders;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.Filter;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Values;
import org.apache.beam.sdk.transforms.Wait;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.joda.time.Duration;

/**
 * Joins the left and right blocks according to a plan.
 *
 * <p>Batches of hot keys are assigned round-robin to a fixed number of waves, which are shuffles
 * that run one after another. With two waves, batches 1 and 3 share the shuffle of the unbatched
 * keys, and batches 2 and 4 start when that shuffle has been joined.
 */
public final class JoinBlocks
    extends PTransform<PCollectionList<RowBlock>, PCollection<MatchBlock>> {
  /** As the number of waves: leave batched keys out, for a caller that joins them later. */
  public static final int NO_BATCHES = -1;

  private final PlanSource plan;
  private final JoinMode mode;
  private final Branches branches;
  private final int waves;

  public JoinBlocks(PlanSource plan, JoinMode mode, Branches branches, int waves) {
    this.plan = plan;
    this.mode = mode;
    this.branches = branches;
    this.waves = waves;
  }

  /** One side's rows of batched keys, in blocks keyed by their batch. */
  public static PCollection<KV<Integer, RowBlock>> batchedRows(
      String name, PCollection<RowBlock> side, PlanSource plan) {
    return SelectRowsFn.apply(name, side, plan, route -> route.batch() != Route.UNBATCHED);
  }

  @Override
  public PCollection<MatchBlock> expand(PCollectionList<RowBlock> sides) {
    List<PCollection<MatchBlock>> parts = new ArrayList<>();
    if (branches.shuffle()) {
      parts.add(sides.apply("Shuffle", shuffle(waves, !branches.nullKeysInPlace())));
      if (waves > 1) {
        addLaterWaves(sides, parts);
      }
    }
    if (branches.nullKeysInPlace()) {
      parts.add(sides.apply("In place", new InPlaceJoin(plan, mode, branches.broadcast())));
    }
    return parts.size() == 1
        ? parts.get(0)
        : PCollectionList.of(parts).apply("Merge", Flatten.pCollections());
  }

  /** Routes both sides to cells, and joins each cell. */
  private PTransform<PCollectionList<RowBlock>, PCollection<MatchBlock>> shuffle(
      int ofWaves, boolean nullKeys) {
    Outbox<KV<Integer, RowBlock>, ?> outbox = Outbox.of(JoinCells.ROUTED, mode.execution());
    Router.Task left = mode.routing(Side.LEFT, ofWaves, nullKeys);
    Router.Task right = mode.routing(Side.RIGHT, ofWaves, nullKeys);
    return PTransform.compose(
        (PCollectionList<RowBlock> sides) ->
            JoinCells.of(
                PCollectionList.of(route(sides.get(0), left, outbox))
                    .and(route(sides.get(1), right, outbox))
                    .apply("Both sides", Flatten.pCollections()),
                mode));
  }

  private <E> PCollection<KV<Integer, RowBlock>> route(
      PCollection<RowBlock> blocks, Router.Task task, Outbox<KV<Integer, RowBlock>, E> outbox) {
    return outbox.apply(
        "Route " + task.side().label(),
        blocks,
        ParDo.of(new RouteFn<>(plan, task, outbox)).withSideInputs(plan.sideInputs()));
  }

  private void addLaterWaves(PCollectionList<RowBlock> sides, List<PCollection<MatchBlock>> parts) {
    PCollection<KV<Integer, RowBlock>> left = batchedRows("Batched left", sides.get(0), plan);
    PCollection<KV<Integer, RowBlock>> right = batchedRows("Batched right", sides.get(1), plan);
    for (int wave = 1; wave < waves; wave++) {
      String name = "Wave " + (wave + 1);
      // Wait.on sets a trigger, which Beam allows only once the lateness is explicit.
      PCollection<MatchBlock> previous =
          parts
              .get(parts.size() - 1)
              .apply(
                  "Before " + name,
                  Window.<MatchBlock>configure().withAllowedLateness(Duration.ZERO));
      parts.add(
          PCollectionList.of(rowsOfWave(name + " left", left, wave, waves, previous))
              .and(rowsOfWave(name + " right", right, wave, waves, previous))
              .apply(name, shuffle(1, false)));
    }
  }

  private static PCollection<RowBlock> rowsOfWave(
      String name,
      PCollection<KV<Integer, RowBlock>> batched,
      int wave,
      int waves,
      PCollection<MatchBlock> previous) {
    return batched
        .apply(name, Filter.by(block -> waveOf(block.getKey(), waves) == wave))
        .apply(name + " blocks", Values.create())
        .setCoder(StoredCoders.rowBlock())
        .apply(name + " waits", Wait.on(previous));
  }

  static int waveOf(int batch, int waves) {
    return (batch - 1) % waves;
  }

  private static final class RouteFn<E> extends BufferingFn<RowBlock, Router, E> {
    private final PlanSource plan;
    private final Router.Task task;
    private final Outbox<KV<Integer, RowBlock>, E> outbox;

    RouteFn(PlanSource plan, Router.Task task, Outbox<KV<Integer, RowBlock>, E> outbox) {
      this.plan = plan;
      this.task = task;
      this.outbox = outbox;
    }

    @ProcessElement
    public void route(ProcessContext context, BoundedWindow window) {
      Router router =
          bufferOf(window, () -> new Router(task, plan.routes(context, window), budget()));
      Outbox.Call<KV<Integer, RowBlock>> call = outbox.open(context::output);
      router.route(context.element(), into(call));
      call.finish();
      account(router.grownBytes(), context);
    }

    @Override
    protected void drain(Router router, Consumer<E> output) {
      Outbox.Call<KV<Integer, RowBlock>> call = outbox.open(output);
      router.drain(into(call));
      call.finish();
    }

    private static Consumer<KV<Integer, RowBlock>> into(Outbox.Call<KV<Integer, RowBlock>> call) {
      return block -> call.add(block, block.getValue().bytes().length);
    }
  }
}
