package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.bytes.TileCursor;
import dev.unskew.transforms.engine.model.Forecast;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.model.Size;
import dev.unskew.transforms.stored.StoredCoders;
import java.util.List;
import java.util.function.Predicate;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.jspecify.annotations.Nullable;

/**
 * Settles the rows that no one cell could decide on, in a join with a condition.
 *
 * <pre>
 * cell with the original   L1 has no match here: undecided --+
 *                                                            +-- anti join --&gt; L1, if no cell matched it
 * cells with a copy        L1 has a match here: matched -----+
 * </pre>
 *
 * <p>That second join's key is the whole row. Identical rows have the same matches, so rows need no
 * ids, and a retried task cannot change the result.
 */
public final class Verdicts extends PTransform<PCollection<MatchBlock>, PCollection<MatchBlock>> {
  private static final int CELLS = 1024;

  /** DirectRunner spends about a millisecond on each key of a shuffle. */
  private static final int CELLS_ON_DIRECT_RUNNER = 4;

  private final JoinMode mode;

  private Verdicts(JoinMode mode) {
    this.mode = mode;
  }

  /**
   * Adds the steps, if the join's rows can be in several cells. {@code plan} is null if it is not
   * yet known.
   */
  public static PCollection<MatchBlock> settle(
      PCollection<MatchBlock> matches, JoinMode mode, @Nullable Plan plan) {
    JoinType type = mode.type();
    boolean onLeft = type.keepsUnmatchedLeft() || type == JoinType.SEMI;
    boolean onRight = type.keepsUnmatchedRight();
    Predicate<Route> copies =
        route ->
            (onLeft && route.rightSplits() > 1)
                || (onRight
                    && (route.leftSplits() > 1 || route.strategy() == JoinStrategy.BROADCAST));
    boolean needed =
        mode.condition() != null
            && (plan == null ? onLeft || onRight : plan.routes().anyMatch(copies));
    return needed ? matches.apply("Settle rows", new Verdicts(mode)) : matches;
  }

  @Override
  public PCollection<MatchBlock> expand(PCollection<MatchBlock> matches) {
    int cells = mode.execution().isOnDirectRunner() ? CELLS_ON_DIRECT_RUNNER : CELLS;
    Plan byHash =
        new Plan(
            cells,
            List.of(),
            Route.STANDARD,
            Route.STANDARD,
            new Forecast(0, 0, 0, 0, 0, 0),
            List.of());
    JoinMode settling =
        new JoinMode(
            mode.type() == JoinType.SEMI ? JoinType.SEMI : JoinType.ANTI,
            true,
            mode.execution(),
            null);
    PCollection<MatchBlock> settled =
        PCollectionList.of(rowsOf("Undecided rows", matches, TileCursor.UNDECIDED))
            .and(rowsOf("Matched rows", matches, TileCursor.MATCHED))
            .apply(
                "Join",
                new JoinBlocks(
                    PlanSource.fixed(byHash, KeyFilter.noKey(), true),
                    settling,
                    Branches.SHUFFLE_ONLY,
                    1))
            .apply("Restore rows", ParDo.of(new RestoreFn()))
            .setCoder(StoredCoders.matchBlock());
    return PCollectionList.of(matches).and(settled).apply("Merge", Flatten.pCollections());
  }

  private static PCollection<RowBlock> rowsOf(
      String name, PCollection<MatchBlock> matches, int kind) {
    return matches.apply(name, ParDo.of(new RowsAsKeysFn(kind))).setCoder(StoredCoders.rowBlock());
  }

  /** A row's side, key and value become its new key, and its count becomes its value. */
  private static final class RowsAsKeysFn extends DoFn<MatchBlock, RowBlock> {
    private final int kind;

    RowsAsKeysFn(int kind) {
      this.kind = kind;
    }

    @ProcessElement
    public void rekey(ProcessContext context) {
      ByteSink block = new ByteSink(0);
      ByteSink key = new ByteSink(64);
      ByteSink count = new ByteSink(8);
      for (TileCursor tile = context.element().tiles(); tile.next(kind); ) {
        Side side = tile.left().isAbsent() ? Side.RIGHT : Side.LEFT;
        TileCursor.Rows rows = side == Side.LEFT ? tile.left() : tile.right();
        for (int row = 0; row < rows.size(); row++) {
          key.clear();
          key.write(side == Side.LEFT ? 0 : 1);
          key.writeSized(tile.bytes(), tile.keyOffset(), tile.keyLength());
          key.write(tile.bytes(), rows.offset(row), rows.length(row));
          count.clear();
          count.writeVarLong(rows.count(row));
          BlockFormat.append(block, 0, key, count);
        }
      }
      if (block.size() > 0) {
        context.output(BlockFormat.drain(block));
      }
    }
  }

  /** Undoes {@link RowsAsKeysFn}. */
  private static final class RestoreFn extends DoFn<MatchBlock, MatchBlock> {
    @ProcessElement
    public void restore(ProcessContext context) {
      ByteSink tiles = new ByteSink(0);
      ByteSource source = new ByteSource();
      long weight = 0;
      for (TileCursor tile = context.element().tiles(); tile.next(); ) {
        TileCursor.Rows counts = tile.left();
        for (int row = 0; row < counts.size(); row++) {
          int count =
              source.reset(tile.bytes(), counts.offset(row), counts.length(row)).readVarInt()
                  * counts.count(row);
          writeTile(source.reset(tile.bytes(), tile.keyOffset(), tile.keyLength()), count, tiles);
          weight += (long) count * (tile.keyLength() + Size.ROW_OVERHEAD);
          if (weight >= MatchWriter.TILE_WEIGHT) {
            context.output(new MatchBlock(tiles.toByteArray()));
            tiles.clear();
            weight = 0;
          }
        }
      }
      if (tiles.size() > 0) {
        context.output(new MatchBlock(tiles.toByteArray()));
      }
    }

    private static void writeTile(ByteSource row, int count, ByteSink tiles) {
      boolean isLeft = row.read() == 0;
      int keyLength = row.readVarInt();
      tiles.write(TileCursor.KEYED);
      tiles.writeSized(row.array(), row.take(keyLength), keyLength);
      if (isLeft) {
        tiles.writeVarLong(0);
      }
      tiles.writeVarLong(count);
      tiles.writeSized(row.array(), row.position(), row.available());
      tiles.writeVarLong(0);
      if (!isLeft) {
        tiles.writeVarLong(0);
      }
    }
  }
}
