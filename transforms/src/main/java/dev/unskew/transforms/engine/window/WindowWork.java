package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.sort.CellSorter;
import dev.unskew.transforms.sort.SliceOutput;
import dev.unskew.transforms.sort.SlicedWork;
import dev.unskew.transforms.sort.TopRouter;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Map;
import java.util.TreeMap;
import org.apache.beam.sdk.metrics.Counter;
import org.jspecify.annotations.Nullable;

/** A {@link BlockWindow} whose cuts are known. Each worker's step builds its own. */
final class WindowWork implements SlicedWork {
  private static final long serialVersionUID = 1;

  private final BlockWindow window;
  private final Cuts cuts;
  private final transient SliceNeeds needs;

  WindowWork(BlockWindow window, Cuts cuts, @Nullable Census census) {
    this.window = window;
    this.cuts = cuts;
    needs = new SliceNeeds(window, cuts, census);
  }

  @Override
  public Router newRouter(long budget) {
    Top top = window.top();
    return top != null
        ? new TopRouter(window.layout(), cuts, top, budget)
        : new SpanRouter(window, needs, budget);
  }

  @Override
  public void finish(int slice, Iterable<RowBlock> blocks, Spill spill, SliceOutput output) {
    try (SortedRows rows = new SortedRows(spill)) {
      sort(slice, blocks, spill, rows);
      new SliceFinisher(window, rows, first -> needs.tiesBefore(slice, first)).writeTo(output);
    }
  }

  /** Merges the tasks' spans that have one key, and puts each in its place among the rows. */
  private void sort(int slice, Iterable<RowBlock> blocks, Spill spill, SortedRows sorted) {
    Spans spans = new Spans(window.calls());
    TreeMap<Key, Integer> numbers = new TreeMap<>();
    try (CellSorter sorter = new CellSorter(spill, Long.MAX_VALUE)) {
      for (RowBlock block : blocks) {
        for (BlockCursor row = new BlockCursor(block); row.next(); ) {
          if (row.is(BlockFormat.MARKER)) {
            byte[] key =
                Arrays.copyOfRange(row.bytes(), row.keyOffset(), row.keyOffset() + row.keyLength());
            int span = numbers.computeIfAbsent(new Key(key), unused -> numbers.size());
            spans.reserve(span + 1);
            spans.merge(span, row);
          } else {
            sorter.add(row);
          }
        }
      }
      Key start = window.isSparse() ? needs.startInPartition(slice) : null;
      if (start != null) {
        long before = numbers.headMap(start).values().stream().mapToLong(spans::rows).sum();
        long others = numbers.values().stream().mapToLong(spans::rows).sum();
        if (!mayHaveResult(before, sorter.size(), others + sorter.size())) {
          return;
        }
      }
      Deque<Map.Entry<Key, Integer>> waiting = new ArrayDeque<>(numbers.entrySet());
      Top.Counter counter = window.top() == null ? null : window.top().new Counter();
      sorter.drain(
          row -> {
            while (!waiting.isEmpty() && precedes(waiting.element().getKey().bytes(), row)) {
              add(waiting.remove(), spans, sorted);
            }
            if (counter == null || counter.admits(row)) {
              sorted.add(row);
            }
          });
      waiting.forEach(span -> add(span, spans, sorted));
    }
    sorted.seal();
  }

  /**
   * False if the counts alone show that no percentile lies near a slice's rows, which then need no
   * sort.
   */
  private boolean mayHaveResult(long rowsBefore, long ownRows, long partitionRows) {
    for (WindowCall<Integer> call : window.calls()) {
      if (!(call.function() instanceof WindowFunction.NearPercentile near)) {
        return true;
      }
      double position = near.percentile().positionAmong(partitionRows) - (double) rowsBefore;
      if (position > -1 && position < (double) ownRows) {
        return true;
      }
    }
    return false;
  }

  private static boolean precedes(byte[] key, BlockCursor row) {
    int start = row.keyOffset();
    return Arrays.compareUnsigned(key, 0, key.length, row.bytes(), start, start + row.keyLength())
        < 0;
  }

  private static void add(Map.Entry<Key, Integer> span, Spans spans, SortedRows sorted) {
    ByteSink saved = new ByteSink(64);
    spans.save(span.getValue(), saved);
    sorted.addSpan(span.getKey().bytes(), saved, spans.rows(span.getValue()));
  }
}
