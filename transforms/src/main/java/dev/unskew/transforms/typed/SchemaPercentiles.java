package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.order.Direction;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.window.BlockWindow;
import dev.unskew.transforms.engine.window.WindowCall;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptor;

/** Sorts each group by one field, and gives the grouping only the rows next to its percentiles. */
final class SchemaPercentiles implements Serializable {
  private final FrameKey key;
  private final SortField sorted;
  private final int totals;

  /** The positions, among all totals, of this field's percentiles. */
  private final List<Integer> positions = new ArrayList<>();

  private final List<WindowCall<Integer>> calls = new ArrayList<>();

  private SchemaPercentiles(FrameKey key, FieldPath field, int totals) {
    this.key = key;
    this.sorted = SortField.of(field, new Direction(false, false));
    this.totals = totals;
  }

  /** One for each field that has percentiles. */
  static List<SchemaPercentiles> of(FrameKey key, List<SchemaTotal> totals) {
    Map<String, SchemaPercentiles> byField = new LinkedHashMap<>();
    for (int position = 0; position < totals.size(); position++) {
      SchemaTotal total = totals.get(position);
      if (total.percentile() != null) {
        SchemaPercentiles sort =
            byField.computeIfAbsent(
                total.path().name(),
                unused -> new SchemaPercentiles(key, total.path(), totals.size()));
        sort.positions.add(position);
        sort.calls.add(WindowCall.near(total.percentile()));
      }
    }
    return List.copyOf(byField.values());
  }

  /** Gives rows of a key and a value for each total, which is null for all other totals. */
  PCollection<Frame> rowsOf(PCollection<?> input) {
    String name = "Sort for total " + (positions.get(0) + 1);
    int carried = key.size() + 1;
    return new BlockWindow(new SortLayout(key.size(), carried), carried, calls, null, true)
        .apply(name, TableFrames.of(name + " gather", input, this::write))
        .apply(
            name + " to totals",
            MapElements.into(TypeDescriptor.of(Frame.class)).via(this::asTotals))
        .setCoder(Frame.coder());
  }

  private void write(Row row, FrameBuilder rows) {
    Object value = sorted.path().valueIn(row);
    if (value == null) {
      return;
    }
    ByteSink out = rows.fields();
    key.write(row, out);
    int start = Fields.startNested(out);
    sorted.writeKey(row, out);
    Fields.endNested(out, start);
    key.write(row, out);
    sorted.type().write(value, out);
    rows.endRow();
  }

  private Frame asTotals(Frame near) {
    FrameBuilder rows = new FrameBuilder();
    ByteSink out = rows.fields();
    int value = key.size();
    for (RowCursor row = new RowCursor(value + 1 + calls.size()).reset(near); row.next(); ) {
      out.write(row.array(), row.rowStart(), row.fieldStart(value) - row.rowStart());
      for (int total = 0; total < totals; total++) {
        int call = positions.indexOf(total);
        if (call < 0 || row.isNull(value + 1 + call)) {
          Fields.writeNull(out);
        } else {
          int start = Fields.startNested(out);
          row.copyField(value + 1 + call, out);
          row.copyField(value, out);
          Fields.endNested(out, start);
        }
      }
      rows.endRow();
    }
    return rows.build();
  }
}
