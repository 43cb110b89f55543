package dev.unskew.transforms.join;

import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.model.Side;
import java.util.function.Consumer;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/** Routes both sides to cells, and joins each cell. */
final class ShuffleJoin extends PTransform<PCollectionList<RowBlock>, PCollection<MatchBlock>> {
  private final PlanSource plan;
  private final JoinMode mode;
  private final Router.BatchFilter batches;
  private final boolean shufflesNullKeys;

  ShuffleJoin(
      PlanSource plan, JoinMode mode, Router.BatchFilter batches, boolean shufflesNullKeys) {
    this.plan = plan;
    this.mode = mode;
    this.batches = batches;
    this.shufflesNullKeys = shufflesNullKeys;
  }

  @Override
  public PCollection<MatchBlock> expand(PCollectionList<RowBlock> sides) {
    Outbox<KV<Integer, RowBlock>, ?> outbox = Outbox.of(JoinCells.ROUTED, mode.execution());
    return JoinCells.of(
        PCollectionList.of(route("Route left", Side.LEFT, sides.get(0), outbox))
            .and(route("Route right", Side.RIGHT, sides.get(1), outbox))
            .apply("Both sides", Flatten.pCollections()),
        mode);
  }

  private <E> PCollection<KV<Integer, RowBlock>> route(
      String name,
      Side side,
      PCollection<RowBlock> blocks,
      Outbox<KV<Integer, RowBlock>, E> outbox) {
    Router.Task task = new Router.Task(side, mode.type(), batches, shufflesNullKeys);
    return outbox.apply(
        name,
        blocks,
        ParDo.of(new RouteFn<>(plan, task, outbox)).withSideInputs(plan.sideInputs()));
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
