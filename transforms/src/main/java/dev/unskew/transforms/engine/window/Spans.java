package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Summaries of runs of rows, numbered from zero. A saved span is its number of rows, and then one
 * field for each call. One thread uses one instance.
 */
final class Spans {
  /** What one call keeps of each span. */
  interface Part {
    void grow(int spans);

    void add(int span, SortRows row);

    void merge(int span, int other);

    void merge(int span, Field saved);

    void save(int span, ByteSink out);

    void reset(int span);

    long heapBytes(int spans);
  }

  /** By call; null for one that needs only the number of rows. */
  private final @Nullable Part[] byCall;

  private final Part[] parts;
  private long[] rows = {};

  Spans(List<WindowCall<Integer>> calls) {
    byCall = calls.stream().map(Spans::partFor).toArray(Part[]::new);
    parts = Stream.of(byCall).filter(Objects::nonNull).toArray(Part[]::new);
  }

  /** Makes room for at least this many spans. */
  void reserve(int spans) {
    if (spans > rows.length) {
      rows = Arrays.copyOf(rows, Math.max(spans, 2 * rows.length));
      Stream.of(parts).forEach(part -> part.grow(rows.length));
    }
  }

  long rows(int span) {
    return rows[span];
  }

  void add(int span, SortRows row) {
    rows[span]++;
    for (Part part : parts) {
      part.add(span, row);
    }
  }

  void merge(int span, int other) {
    if (rows[other] > 0) {
      rows[span] += rows[other];
      for (Part part : parts) {
        part.merge(span, other);
      }
    }
  }

  /** Takes a span that another task has saved. */
  void merge(int span, BlockCursor saved) {
    Field field =
        new Field()
            .before(saved.bytes(), saved.valueOffset(), saved.valueOffset() + saved.valueLength());
    field.next();
    rows[span] += field.asLong();
    for (Part part : byCall) {
      if (field.next() && part != null && !field.isNull()) {
        part.merge(span, field);
      }
    }
  }

  /** Replaces the sink's content with the span. */
  void save(int span, ByteSink out) {
    out.clear();
    Fields.writeLong(out, rows[span]);
    for (Part part : byCall) {
      if (part == null) {
        Fields.writeNull(out);
      } else {
        part.save(span, out);
      }
    }
  }

  void reset(int span) {
    rows[span] = 0;
    for (Part part : parts) {
      part.reset(span);
    }
  }

  long heapBytes() {
    return Stream.of(parts).mapToLong(part -> part.heapBytes(rows.length)).sum();
  }

  private static @Nullable Part partFor(WindowCall<Integer> call) {
    if (call.function() instanceof WindowFunction.Total total) {
      return new Folded(total.measure().newFold(false), call.arguments().get(0));
    }
    return call.function() instanceof WindowFunction.Pick pick
        ? new NearestValues(pick, call.arguments().get(0))
        : null;
  }

  private record Folded(Fold fold, int column) implements Part {
    @Override
    public void grow(int spans) {
      fold.grow(spans);
    }

    @Override
    public void add(int span, SortRows row) {
      Field value = row.valueAt(column);
      if (!value.isNull()) {
        fold.add(span, value);
      }
    }

    @Override
    public void merge(int span, int other) {
      fold.merge(span, other);
    }

    @Override
    public void merge(int span, Field saved) {
      fold.merge(span, saved);
    }

    @Override
    public void save(int span, ByteSink out) {
      fold.save(span, out);
    }

    @Override
    public void reset(int span) {
      fold.reset(span);
    }

    @Override
    public long heapBytes(int spans) {
      return fold.heapBytes(spans);
    }
  }
}
