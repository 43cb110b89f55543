package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;

/** Finds the entry before which one edge of the current row's frame lies. */
final class EdgeFinder {
  private final Edge edge;
  private final int keyColumn;
  private final Place place;
  private final SortedRows.Cursor cursor;
  private final ByteSink key = new ByteSink(64);
  private long last;

  EdgeFinder(WindowCall<Integer> call, Edge edge, Place place) {
    this.edge = edge;
    this.place = place;
    keyColumn = edge.isKey() ? call.keyOf(edge) : -1;
    cursor = place.rows.new Cursor();
  }

  long find() {
    return switch (edge.kind()) {
      case PARTITION_START -> place.partitionStart;
      case PARTITION_END -> place.partitionEnd;
      case TIE_START -> place.tieStart();
      case TIE_END -> place.tieEnd();
      case ROW ->
          edge.isRemote()
              ? place.entryAt(place.position() + edge.offset(), cursor)
              : place.entry + edge.offset();
      case KEY_START, KEY_END -> seekKey();
    };
  }

  /**
   * Walks from the last row's edge. It may have to walk back: a month before 01:00 on 30 March is
   * earlier than a month before 23:00 on the 29th.
   */
  private long seekKey() {
    Field order = place.cursor.value(place.entry, keyColumn);
    key.clear();
    key.write(place.partition().array(), 0, place.partition().size());
    key.write(order.array(), order.offset(), order.length());
    long start = Math.max(last, place.partitionStart);
    last = start;
    while (last < place.partitionEnd && precedesEdge(last)) {
      last++;
    }
    while (last <= start && last > place.partitionStart && !precedesEdge(last - 1)) {
      last--;
    }
    return last;
  }

  private boolean precedesEdge(long entry) {
    int order = cursor.compare(entry, key);
    return order < 0 || (order == 0 && edge.kind() == Edge.Kind.KEY_END);
  }
}
