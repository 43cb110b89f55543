package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * What a {@link WindowFunction.Pick} keeps of each span: how many rows count, and the values of the
 * first or last few. It is saved as that count, and then a key and a value for each, nearest first.
 */
final class NearestValues implements Spans.Part {
  private static final int ENTRY_BYTES = 80;

  @SuppressWarnings("ArrayRecordComponent") // Entries are compared by their keys alone.
  private record Entry(byte[] key, byte[] value) {}

  private final WindowFunction.Pick pick;
  private final int column;
  private final Comparator<Entry> farthestFirst;
  private final List<PriorityQueue<Entry>> kept = new ArrayList<>();
  private long[] counts = {};
  private long heapBytes;

  NearestValues(WindowFunction.Pick pick, int column) {
    this.pick = pick;
    this.column = column;
    Comparator<Entry> byKey = Comparator.comparing(Entry::key, Arrays::compareUnsigned);
    farthestFirst = pick.fromEnd() ? byKey : byKey.reversed();
  }

  /** The rows that count in a saved span. */
  static long countIn(Field saved) {
    return saved.child(0).asLong();
  }

  /** The value that is this many rows from a saved span's near end. */
  static Field valueIn(Field saved, long distance) {
    return saved.child(2 * ((int) distance + 1));
  }

  @Override
  public void grow(int spans) {
    counts = Arrays.copyOf(counts, spans);
    while (kept.size() < spans) {
      kept.add(new PriorityQueue<>(1, farthestFirst));
    }
  }

  @Override
  public void add(int span, SortRows row) {
    Field value = row.valueAt(column);
    if (pick.skipsNulls() && value.isNull()) {
      return;
    }
    counts[span]++;
    if (isNear(span, row.key.array(), 0, row.key.size())) {
      keep(span, new Entry(row.key.toByteArray(), value.encoded()));
    }
  }

  @Override
  public void merge(int span, int other) {
    counts[span] += counts[other];
    for (Entry entry : kept.get(other)) {
      if (isNear(span, entry.key(), 0, entry.key().length)) {
        keep(span, entry);
      }
    }
  }

  @Override
  public void merge(int span, Field saved) {
    Field part = saved.children();
    part.next();
    counts[span] += part.asLong();
    while (part.next() && isNear(span, part.array(), part.offset(), part.end())) {
      byte[] key = part.asBytes();
      part.next();
      keep(span, new Entry(key, part.encoded()));
    }
  }

  @Override
  public void save(int span, ByteSink out) {
    int start = Fields.startNested(out);
    Fields.writeLong(out, counts[span]);
    List<Entry> entries = new ArrayList<>(kept.get(span));
    entries.sort(farthestFirst.reversed());
    for (Entry entry : entries) {
      Fields.writeBytes(out, entry.key());
      out.write(entry.value());
    }
    Fields.endNested(out, start);
  }

  @Override
  public void reset(int span) {
    counts[span] = 0;
    while (!kept.get(span).isEmpty()) {
      dropFarthest(span);
    }
  }

  @Override
  public long heapBytes(int spans) {
    return heapBytes;
  }

  private boolean isNear(int span, byte[] key, int from, int to) {
    if (kept.get(span).size() < pick.nth()) {
      return true;
    }
    byte[] farthest = kept.get(span).element().key();
    int order = Arrays.compareUnsigned(key, from, to, farthest, 0, farthest.length);
    return pick.fromEnd() ? order > 0 : order < 0;
  }

  private void keep(int span, Entry entry) {
    if (kept.get(span).size() == pick.nth()) {
      dropFarthest(span);
    }
    kept.get(span).add(entry);
    heapBytes += bytesOf(entry);
  }

  private void dropFarthest(int span) {
    heapBytes -= bytesOf(kept.get(span).remove());
  }

  private static long bytesOf(Entry entry) {
    return (long) ENTRY_BYTES + entry.key().length + entry.value().length;
  }
}
