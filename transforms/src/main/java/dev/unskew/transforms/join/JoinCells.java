package dev.unskew.transforms.join;

import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.UnskewMetrics;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.stored.StoredCoders;
import java.util.function.Function;
import org.apache.beam.sdk.coders.BigEndianIntegerCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings each cell's blocks together, and joins them. */
final class JoinCells {
  static final KvCoder<Integer, RowBlock> ROUTED =
      KvCoder.of(BigEndianIntegerCoder.of(), StoredCoders.rowBlock());

  private static final Logger LOG = LoggerFactory.getLogger(JoinCells.class);

  private JoinCells() {}

  static PCollection<MatchBlock> of(PCollection<KV<Integer, RowBlock>> routed, JoinMode mode) {
    return join(
        routed.apply("Group by cell", GroupByKey.create()),
        mode,
        Outbox.of(StoredCoders.matchBlock(), mode.execution()));
  }

  private static <E> PCollection<MatchBlock> join(
      PCollection<KV<Integer, Iterable<RowBlock>>> cells,
      JoinMode mode,
      Outbox<MatchBlock, E> outbox) {
    return outbox.apply("Join cells", cells, ParDo.of(new JoinCellFn<>(mode, outbox)));
  }

  /** Reads a cell's blocks once, because not every runner can iterate a large group twice. */
  private static final class JoinCellFn<E> extends DoFn<KV<Integer, Iterable<RowBlock>>, E> {
    private final JoinMode mode;
    private final Outbox<MatchBlock, E> outbox;
    private transient ByteSink buffer;
    private transient Function<MatchWriter, RowMatcher> matchers;
    private transient boolean warned;

    JoinCellFn(JoinMode mode, Outbox<MatchBlock, E> outbox) {
      this.mode = mode;
      this.outbox = outbox;
    }

    @Setup
    public void setUp() {
      buffer = new ByteSink(BlockFormat.TARGET_BYTES);
      matchers = mode.newMatchers();
    }

    @ProcessElement
    public void join(ProcessContext context) {
      MatchWriter matches =
          new MatchWriter(buffer, mode.copiesRows(), outbox.open(context::output));
      try (CellJoiner cell =
          new CellJoiner(mode.type(), mode.execution().spill(), matchers.apply(matches))) {
        context.element().getValue().forEach(cell::add);
        if (cell.hasSpilled()) {
          reportSpill(cell.inputRows());
        }
        cell.join();
        UnskewMetrics.CELL_OUTPUT_ROWS.update(matches.finish());
        UnskewMetrics.CELL_INPUT_ROWS.update(cell.inputRows());
      }
    }

    private void reportSpill(long rows) {
      UnskewMetrics.SPILLED_CELLS.inc();
      if (!warned) {
        warned = true;
        LOG.warn(
            "A shuffle partition of {} rows does not fit in memory, so it is joined in parts from"
                + " local disk. The result is not affected. To avoid this, let the join choose its own"
                + " hot keys, salts and plan, or give the workers more heap.",
            rows);
      }
    }
  }
}
