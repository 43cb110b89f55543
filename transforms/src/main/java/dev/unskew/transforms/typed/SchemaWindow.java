package dev.unskew.transforms.typed;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.window.BlockWindow;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * Runs window functions, or a top N, on rows with a schema. Each row is sorted as one binary value.
 */
public final class SchemaWindow implements Serializable {
  private final Schema input;
  private final FrameKey key;
  private final WindowColumns columns;
  private final FieldCodec<Row> rowCodec;

  public SchemaWindow(
      Schema input, List<String> by, List<String> orderBy, List<WindowRequest> requests) {
    this.input = input;
    key = FrameKey.of(input, by);
    columns =
        new WindowColumns(
            input, orderBy.stream().map(field -> SortField.of(input, field)).toList(), requests);
    rowCodec = FieldCodec.ofRows(input);
  }

  /** Gives each row with all results. */
  public PCollection<Row> expand(PCollection<?> rows) {
    TableFrames.requireTable(rows, "the input", "A window function");
    Schema output = withResults();
    return TableFrames.rowsOf(sort(rows, null), output, fields -> read(fields, output));
  }

  /** Gives the rows whose one result, a number or a rank, is within the top. */
  public PCollection<Row> expandTop(PCollection<?> rows, Top top, boolean withResult) {
    TableFrames.requireTable(rows, "the input", "A top N");
    Schema output = withResult ? withResults() : input;
    return TableFrames.rowsOf(
        sort(rows, top.count() <= BlockWindow.MOST_TOP_ROWS ? top : null),
        output,
        fields -> {
          Row row = read(fields, output);
          return fields.asLong() <= top.count() ? row : null;
        });
  }

  private Schema withResults() {
    return TableFrames.schemaOf(
        Stream.concat(input.getFields().stream(), columns.results.stream()).toList(),
        "the new one");
  }

  private PCollection<Frame> sort(PCollection<?> rows, @Nullable Top top) {
    SortLayout layout = new SortLayout(key.size(), 1 + columns.writers.size());
    return new BlockWindow(layout, 1, columns.calls, top, false)
        .apply("Sort", TableFrames.of("Gather rows", rows, this::write));
  }

  private void write(Row row, FrameBuilder rows) {
    ByteSink out = rows.fields();
    key.write(row, out);
    columns.writeOrder(row, out);
    rowCodec.write(row, out);
    columns.writers.forEach(writer -> writer.accept(row, out));
    rows.endRow();
  }

  /** Moves onto the row's last result. */
  private Row read(Field fields, Schema output) {
    fields.next();
    List<@Nullable Object> values =
        new ArrayList<>(requireNonNull(rowCodec.read(fields)).getValues());
    for (SerializableFunction<Field, @Nullable Object> reader : columns.readers) {
      fields.next();
      values.add(reader.apply(fields));
    }
    return Row.withSchema(output).attachValues(values.subList(0, output.getFieldCount()).toArray());
  }
}
