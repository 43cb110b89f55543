package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.CellBuffers;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.order.KeyRanges;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.sort.SlicedWork;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.beam.sdk.values.KV;

/** Sends each row to its slice, and each slice the copies and spans that it needs of those rows. */
final class SpanRouter implements SlicedWork.Router {
  /** Where a span is put together. */
  private static final int SENT = 0;

  private final SliceNeeds needs;
  private final Pieces pieces;
  private final KeyRanges ranges;
  private final SortRows row;
  private final CellBuffers cells;
  private final long budget;

  /**
   * A segment tree. Piece p is node {@code pieces.size() + p}, and node n covers nodes 2n and 2n +
   * 1, so any run of pieces is covered by a few nodes.
   */
  private final Spans tree;

  private boolean hasSpans;
  private long spanBytes;

  SpanRouter(BlockWindow window, SliceNeeds needs, long budget) {
    this.needs = needs;
    this.budget = budget;
    pieces = needs.pieces();
    ranges = pieces.newRanges();
    row = new SortRows(window.layout());
    cells = new CellBuffers(needs.slices(), budget);
    tree = new Spans(window.calls());
    tree.reserve(2 * pieces.size());
  }

  @Override
  public void add(Frame rows, Consumer<KV<Integer, RowBlock>> output) {
    long formerBytes = tree.heapBytes();
    row.reset(rows);
    for (int number = 0; number < rows.rowCount(); number++) {
      row.encode(number);
      int piece = ranges.place(row.key);
      cells.add(needs.sliceOf(piece), 0, row.key, row.value, output);
      if (pieces.partitionOf(piece) != null) {
        hasSpans = true;
        tree.add(pieces.size() + piece, row);
        List<Integer> copies = needs.copiesOf(piece);
        for (int at = 0; at < copies.size(); at++) {
          cells.add(copies.get(at), BlockFormat.COPY, row.key, row.value, output);
        }
      }
    }
    spanBytes += tree.heapBytes() - formerBytes;
    if (spanBytes > budget) {
      sendSpans(output);
    }
  }

  @Override
  public void drain(Consumer<KV<Integer, RowBlock>> output) {
    if (hasSpans) {
      sendSpans(output);
    }
    cells.drain(output);
  }

  /** A span's key is the start of its first piece, so it sorts where its rows would. */
  private void sendSpans(Consumer<KV<Integer, RowBlock>> output) {
    for (int node = pieces.size() - 1; node > 0; node--) {
      tree.merge(node, 2 * node);
      tree.merge(node, 2 * node + 1);
    }
    ByteSink key = new ByteSink(64);
    ByteSink saved = new ByteSink(64);
    for (int slice = 0; slice < needs.slices(); slice++) {
      for (Pieces.Run span : needs.spansOf(slice)) {
        gather(span);
        if (tree.rows(SENT) > 0) {
          key.clear();
          key.write(pieces.start(span.from()));
          tree.save(SENT, saved);
          cells.add(slice, BlockFormat.MARKER, key, saved, output);
        }
      }
    }
    IntStream.range(0, 2 * pieces.size()).forEach(tree::reset);
    hasSpans = false;
    spanBytes = 0;
  }

  private void gather(Pieces.Run span) {
    tree.reset(SENT);
    int low = pieces.size() + span.from();
    int high = pieces.size() + span.to();
    for (; low < high; low /= 2, high /= 2) {
      if (low % 2 == 1) {
        tree.merge(SENT, low++);
      }
      if (high % 2 == 1) {
        tree.merge(SENT, --high);
      }
    }
  }
}
