package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;

/**
 * A percentile of a sliding frame. The frame's values are on the heap, in two sorted bags: those up
 * to the percentile, and those after it.
 */
final class SlidingPercentile extends SlidingResult {
  /** A value, after its sort key. */
  private record Value(Key order, Key field) {}

  private static final Comparator<Value> ORDER =
      Comparator.comparing(Value::order).thenComparing(Value::field);

  private final Percentile percentile;
  private final int orderColumn;
  private final SortedRows.Cursor entering;
  private final SortedRows.Cursor leaving;
  private final TreeMap<Value, Long> lower = new TreeMap<>(ORDER);
  private final TreeMap<Value, Long> upper = new TreeMap<>(ORDER);
  private long lowerValues;
  private long values;

  SlidingPercentile(WindowCall<Integer> call, Percentile percentile, Place place) {
    super(call, place);
    this.percentile = percentile;
    orderColumn = call.arguments().get(1);
    entering = place.rows.new Cursor();
    leaving = place.rows.new Cursor();
  }

  @Override
  void restart() {
    lower.clear();
    upper.clear();
    lowerValues = 0;
    values = 0;
  }

  @Override
  void enter(long entry) {
    change(entering, entry, 1);
    requireRoomFor((long) lower.size() + upper.size(), "A percentile");
  }

  @Override
  void leave(long entry) {
    change(leaving, entry, -1);
  }

  @Override
  void writeResult(ByteSink out) {
    if (values == 0) {
      Fields.writeNull(out);
      return;
    }
    double position = percentile.positionAmong(values);
    long wanted = (long) position + 1;
    for (; lowerValues < wanted; lowerValues++) {
      move(upper.firstKey(), upper, lower);
    }
    for (; lowerValues > wanted; lowerValues--) {
      move(lower.lastKey(), lower, upper);
    }
    double share = position - Math.floor(position);
    int start = Fields.startNested(out);
    out.write(lower.lastKey().field().bytes());
    out.write((share == 0 ? lower.lastKey() : upper.firstKey()).field().bytes());
    Fields.writeDouble(out, share);
    Fields.endNested(out, start);
  }

  private void change(SortedRows.Cursor cursor, long entry, long count) {
    if (cursor.value(entry, column).isNull()) {
      return;
    }
    Value value =
        new Value(
            new Key(cursor.value(entry, orderColumn).asBytes()),
            new Key(cursor.value(entry, column).encoded()));
    boolean isLower = !lower.isEmpty() && ORDER.compare(value, lower.lastKey()) <= 0;
    add(isLower ? lower : upper, value, count);
    lowerValues += isLower ? count : 0;
    values += count;
  }

  private static void move(Value value, Map<Value, Long> from, Map<Value, Long> to) {
    add(from, value, -1);
    add(to, value, 1);
  }

  private static void add(Map<Value, Long> bag, Value value, long count) {
    bag.merge(value, count, (old, more) -> old + more == 0 ? null : old + more);
  }
}
