package dev.unskew.pipelines.stages;

import dev.unskew.query.operators.Selection;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** What a few thousand whole rows say of the columns that a sample of sort keys leaves unread. */
final class RowGlance {
  /** Identical rows with a smaller share cannot overload a worker by much. */
  private static final double TWINS_SHARE = 0.002;

  private final SortLayout layout;
  private final Map<Long, Integer> timesSeen = new HashMap<>();
  private long seenRows;
  private double rows;
  private double unreadBytes;

  RowGlance(SortLayout layout) {
    this.layout = layout;
  }

  /** {@code selection} gives the layout's columns, of which some positions would be unread. */
  void add(TableRows table, Selection selection, List<Integer> unread) {
    BiConsumer<Frame, Consumer<Frame>> steps = table.newWorker();
    Selection.Worker selector = selection.new Worker();
    try {
      table
          .scan()
          .glance()
          .fold(
              () -> this,
              (glance, frame, weight) -> {
                synchronized (glance) {
                  steps.accept(frame, passed -> add(selector.apply(passed, null), weight, unread));
                }
              });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Also true if no row was seen, so that nothing is known. */
  boolean hasTwins() {
    int most = timesSeen.values().stream().mapToInt(times -> times).max().orElse(0);
    return seenRows == 0 || (most > 1 && most > TWINS_SHARE * (double) seenRows);
  }

  /** The mean size of a row's unread values, which is at least 1. */
  int unreadBytes() {
    return (int) Math.ceil(unreadBytes / rows);
  }

  private void add(Frame frame, double weight, List<Integer> unread) {
    SortRows row = new SortRows(layout);
    row.reset(frame);
    for (int number = 0; number < frame.rowCount(); number++) {
      row.encode(number);
      timesSeen.merge(Bytes.hash(row.key.array(), 0, row.key.size()), 1, Integer::sum);
    }
    int[] sizes = new int[frame.rowCount()];
    unread.forEach(column -> frame.vector(column, layout.width()).addSizesTo(sizes, false));
    seenRows += frame.rowCount();
    rows += weight * frame.rowCount();
    unreadBytes += weight * (double) IntStream.of(sizes).asLongStream().sum();
  }
}
