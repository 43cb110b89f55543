package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.CellBuffers;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.KeyRanges;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.engine.rows.Frame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.metrics.Counter;
import org.apache.beam.sdk.values.KV;

/**
 * Sends only the rows that may be among the first of their partition. The cuts must divide no
 * partition.
 *
 * <p>Rows are sorted a few thousand at a time. Once a partition has had more than are wanted, its
 * best rows are held back for the next sort, and rows that are worse than those are dropped unread.
 */
public final class TopRouter implements SlicedWork.Router {
  /** Few enough to be sorted in a CPU's cache. */
  private static final int RUN_ROWS = 1 << 14;

  /** The heap that a busy partition takes, besides its keys. */
  private static final int PARTITION_BYTES = 64;

  private final Top top;
  private final SortRows row;
  private final KeyRanges slices;
  private final CellBuffers cells;

  /** Each of the rows, the busy partitions and the blocks may take this much. */
  private final long budget;

  /** The partitions that have had too many rows, and for each a tie after which none is wanted. */
  private final KeyTable busy = new KeyTable();

  private final List<byte[]> cutOffs = new ArrayList<>();
  private long busyBytes;
  private SortRun run = new SortRun();
  private int heldRows;

  public TopRouter(SortLayout layout, Cuts cuts, Top top, long budget) {
    this.top = top;
    this.budget = budget / 3;
    row = new SortRows(layout);
    slices = cuts.newRanges();
    cells = new CellBuffers(cuts.slices(), this.budget);
  }

  @Override
  public void add(Frame rows, Consumer<KV<Integer, RowBlock>> output) {
    row.reset(rows);
    for (int number = 0; number < rows.rowCount(); number++) {
      row.encodeTie(number);
      int partition = busyNumber(row.key.array(), 0);
      if (partition != KeyTable.ABSENT && isAfter(cutOffs.get(partition))) {
        continue;
      }
      row.encodeRest();
      run.add(row.key, row.value);
      boolean isFull = run.exceeds(budget);
      if (isFull || run.size() - RUN_ROWS > 2 * Math.max(heldRows, Math.min(top.count(), budget))) {
        thin(!isFull, output);
      }
    }
  }

  @Override
  public void drain(Consumer<KV<Integer, RowBlock>> output) {
    thin(false, output);
    cells.drain(output);
  }

  private boolean isAfter(byte[] tie) {
    return Arrays.compareUnsigned(row.key.array(), 0, row.key.size(), tie, 0, tie.length) > 0;
  }

  private int busyNumber(byte[] key, int offset) {
    int length = SortRows.partitionLength(key, offset);
    return busy.find(key, offset, length, Bytes.hash(key, offset, length));
  }

  /** Drops the rows that are not wanted, and sends the others unless they are held back. */
  private void thin(boolean holdsBack, Consumer<KV<Integer, RowBlock>> output) {
    Top.Counter counter = top.new Counter();
    SortRun held = new SortRun();
    ByteSink lastWanted = new ByteSink(64);
    run.drain(
        Long.MAX_VALUE,
        sorted -> {
          if (!counter.admits(sorted)) {
            cutOffAfter(lastWanted);
            return;
          }
          lastWanted.clear();
          lastWanted.write(
              sorted.bytes(), sorted.keyOffset(), sorted.keyLength() - SortRows.TAIL_BYTES);
          if (holdsBack && busyNumber(sorted.bytes(), sorted.keyOffset()) != KeyTable.ABSENT) {
            held.add(sorted);
          } else {
            cells.add(slices.rangeOf(lastWanted.array(), lastWanted.size()), sorted, 0, output);
          }
        });
    run = held;
    heldRows = held.size();
  }

  /** Records the tie, if there is one, and clears it. */
  private void cutOffAfter(ByteSink tie) {
    if (tie.size() == 0) {
      return;
    }
    if (busyBytes > budget) {
      busy.clear();
      cutOffs.clear();
      busyBytes = 0;
    }
    int partition = busy.add(tie.array(), 0, SortRows.partitionLength(tie.array(), 0));
    if (partition == cutOffs.size()) {
      cutOffs.add(tie.toByteArray());
      busyBytes += PARTITION_BYTES + 2L * tie.size();
    } else {
      cutOffs.set(partition, tie.toByteArray());
    }
    tie.clear();
  }
}
