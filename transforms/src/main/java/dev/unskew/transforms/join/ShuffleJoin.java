package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.Side;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.BigEndianIntegerCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/** Routes both sides to cells, and joins each cell. */
final class ShuffleJoin extends PTransform<PCollectionList<RowBlock>, PCollection<MatchBlock>> {
  private final PlanSource plan;
  private final JoinType type;
  private final Router.BatchFilter batches;
  private final boolean shufflesNullKeys;

  ShuffleJoin(
      PlanSource plan, JoinType type, Router.BatchFilter batches, boolean shufflesNullKeys) {
    this.plan = plan;
    this.type = type;
    this.batches = batches;
    this.shufflesNullKeys = shufflesNullKeys;
  }

  @Override
  public PCollection<MatchBlock> expand(PCollectionList<RowBlock> sides) {
    return PCollectionList.of(route("Route left", Side.LEFT, sides.get(0)))
        .and(route("Route right", Side.RIGHT, sides.get(1)))
        .apply("Both sides", Flatten.pCollections())
        .apply("Group by cell", GroupByKey.create())
        .apply("Join cells", ParDo.of(new JoinCellFn(type)))
        .setCoder(MatchBlock.coder());
  }

  private PCollection<KV<Integer, RowBlock>> route(
      String name, Side side, PCollection<RowBlock> blocks) {
    Router.Task task = new Router.Task(side, type, batches, shufflesNullKeys);
    return blocks
        .apply(name, ParDo.of(new RouteFn(plan, task)).withSideInputs(plan.sideInputs()))
        .setCoder(KvCoder.of(BigEndianIntegerCoder.of(), RowBlock.coder()));
  }

  private static final class RouteFn extends BufferingFn<RowBlock, Router, KV<Integer, RowBlock>> {
    private final PlanSource plan;
    private final Router.Task task;

    RouteFn(PlanSource plan, Router.Task task) {
      this.plan = plan;
      this.task = task;
    }

    @ProcessElement
    public void route(ProcessContext context, BoundedWindow window) {
      Router router = bufferOf(window, () -> new Router(task, plan.routes(context, window)));
      router.route(context.element());
      countShuffled(router.cells().drainFull(context::output));
      account(router.grownBytes(), context);
    }

    @Override
    protected void drain(Router router, Consumer<KV<Integer, RowBlock>> output) {
      countShuffled(router.cells().drainAll(output));
    }

    private static void countShuffled(long bytes) {
      if (bytes > 0) {
        JoinMetrics.SHUFFLED_BYTES.inc(bytes);
      }
    }
  }

  /** Reads a cell's blocks once, because not every runner can iterate a large group twice. */
  private static final class JoinCellFn extends DoFn<KV<Integer, Iterable<RowBlock>>, MatchBlock> {
    private final JoinType type;
    private transient ByteSink buffer;

    JoinCellFn(JoinType type) {
      this.type = type;
    }

    @Setup
    public void setUp() {
      buffer = new ByteSink(RowBlock.TARGET_BYTES);
    }

    @ProcessElement
    public void join(ProcessContext context) {
      RowGroups left = new RowGroups();
      RowGroups right = new RowGroups();
      RowGroups leftNulls = new RowGroups();
      RowGroups rightNulls = new RowGroups();
      long inputRows = 0;
      for (RowBlock block : context.element().getValue()) {
        for (BlockCursor row = block.rows(); row.next(); ) {
          if (row.is(RowBlock.NULL_KEY)) {
            (row.is(RowBlock.RIGHT) ? rightNulls : leftNulls).add(row, row.keyHash());
          } else {
            (row.is(RowBlock.RIGHT) ? right : left).add(row, row.keyHash());
          }
          inputRows += row.is(RowBlock.MARKER) ? 0 : row.count();
        }
      }
      MatchWriter matches = new MatchWriter(buffer, context::output);
      matches.joinLeft(left, right, type);
      if (type.keepsUnmatchedRight()) {
        matches.writeUnmatchedRight(left, right);
      }
      matches.writeNullKeys(Side.LEFT, leftNulls);
      matches.writeNullKeys(Side.RIGHT, rightNulls);
      JoinMetrics.CELL_OUTPUT_ROWS.update(matches.finish());
      JoinMetrics.CELL_INPUT_ROWS.update(inputRows);
    }
  }
}
