package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.stored.StoredCoders;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Values;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.PaneInfo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionView;
import org.jspecify.annotations.Nullable;

/**
 * Joins the rows that need no shuffle: rows of broadcast keys, rows with null keys, and left rows
 * that the plan's Bloom filter shows to have no match.
 */
final class InPlaceJoin extends PTransform<PCollectionList<RowBlock>, PCollection<MatchBlock>> {
  private final PlanSource plan;
  private final JoinMode mode;
  private final boolean broadcasts;

  InPlaceJoin(PlanSource plan, JoinMode mode, boolean broadcasts) {
    this.plan = plan;
    this.mode = mode;
    this.broadcasts = broadcasts;
  }

  @Override
  public PCollection<MatchBlock> expand(PCollectionList<RowBlock> sides) {
    BroadcastIndex index =
        broadcasts ? new BroadcastIndex(broadcastRows(sides.get(1)), false) : null;
    Outbox<MatchBlock, ?> outbox = Outbox.of(StoredCoders.matchBlock(), mode.execution());
    PCollection<MatchBlock> left = join("Join left", Side.LEFT, sides.get(0), index, outbox);
    if (!mode.type().keepsUnmatchedRight()) {
      return left;
    }
    return PCollectionList.of(left)
        .and(join("Keep right null keys", Side.RIGHT, sides.get(1), null, outbox))
        .apply("Both sides", Flatten.pCollections());
  }

  private PCollection<RowBlock> broadcastRows(PCollection<RowBlock> right) {
    PCollection<RowBlock> rows =
        SelectRowsFn.apply(
                "Select right", right, plan, route -> route.strategy() == JoinStrategy.BROADCAST)
            .apply("Drop batch", Values.create())
            .setCoder(StoredCoders.rowBlock());
    return plan.madeForWorkers() || !mode.execution().guardsBatch()
        ? rows
        : rows.apply("Check the size", new TableLimit(mode.execution()));
  }

  private <E> PCollection<MatchBlock> join(
      String name,
      Side side,
      PCollection<RowBlock> blocks,
      @Nullable BroadcastIndex index,
      Outbox<MatchBlock, E> outbox) {
    List<PCollectionView<?>> views = new ArrayList<>();
    if (index != null) {
      views.addAll(plan.sideInputs());
      views.add(index.view());
    }
    return outbox.apply(
        name,
        blocks,
        ParDo.of(new JoinFn<>(side, plan, mode, index, outbox)).withSideInputs(views));
  }

  private static final class JoinFn<E> extends DoFn<RowBlock, E> {
    private final Side side;
    private final PlanSource plan;
    private final JoinMode mode;
    private final Outbox<MatchBlock, E> outbox;
    private final @Nullable BroadcastIndex index;
    private transient ByteSink buffer;
    private transient RowGroups keyed;
    private transient Function<MatchWriter, RowMatcher> matchers;

    JoinFn(
        Side side,
        PlanSource plan,
        JoinMode mode,
        @Nullable BroadcastIndex index,
        Outbox<MatchBlock, E> outbox) {
      this.side = side;
      this.plan = plan;
      this.mode = mode;
      this.outbox = outbox;
      this.index = index;
    }

    @Setup
    public void setUp() {
      buffer = new ByteSink(BlockFormat.TARGET_BYTES);
      keyed = new RowGroups();
      matchers = mode.newMatchers();
    }

    @ProcessElement
    public void join(ProcessContext context, BoundedWindow window) {
      JoinType type = mode.type();
      Routes routes = index == null ? null : plan.routes(context, window);
      boolean keepsNullKeys = side == Side.RIGHT || type.keepsUnmatchedLeft();
      RowGroups nullKeyed = new RowGroups();
      RouteCounts counts = new RouteCounts();
      keyed.clear();
      for (BlockCursor row = new BlockCursor(context.element()); row.next(); ) {
        if (row.is(BlockFormat.NULL_KEY)) {
          if (keepsNullKeys) {
            nullKeyed.add(row, row.keyHash());
            counts.nullKeyRow();
          }
        } else if (routes != null) {
          long keyHash = row.keyHash();
          if (routes.broadcastsEveryKey()
              || routes.of(row, keyHash).strategy() == JoinStrategy.BROADCAST) {
            keyed.add(row, keyHash);
            counts.row(JoinStrategy.BROADCAST, 1);
          } else if (type.keepsUnmatchedLeft() && routes.rulesOut(keyHash)) {
            keyed.add(row, keyHash);
          }
        }
      }
      MatchWriter matches =
          new MatchWriter(
              buffer,
              mode.copiesRows(),
              outbox.open(value -> emitAsIfGrouped(value, context, window)));
      if (index != null && keyed.keys().size() > 0) {
        RowGroups right = index.get(context, window);
        RowMatcher matcher = matchers.apply(matches);
        matcher.joinLeft(keyed, right, type);
        if (type.keepsUnmatchedRight() && matcher instanceof ConditionMatcher byPair) {
          byPair.reportMatchedRight(keyed, right);
        }
      }
      matches.writeNullKeys(side, nullKeyed);
      matches.finish();
      counts.report(side);
    }

    /** A row's timestamp and pane must not depend on the strategy that its key happened to get. */
    private void emitAsIfGrouped(E value, ProcessContext context, BoundedWindow window) {
      context.outputWindowedValue(
          value, window.maxTimestamp(), List.of(window), PaneInfo.ON_TIME_AND_ONLY_FIRING);
    }
  }
}
