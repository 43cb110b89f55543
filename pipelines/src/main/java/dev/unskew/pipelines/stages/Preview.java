package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.TextTable;
import dev.unskew.tables.InputTable;
import dev.unskew.tables.Parts;
import dev.unskew.tables.RejectsFile;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.base.Wording;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.storage.Collected;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FramePosition;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.steps.Summarize;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/** Prints a result's first rows as a table, and its number of rows. */
final class Preview implements TableSink {
  private static final int SHOWN_ROWS = 40;

  private final TableSchema schema;
  private final RejectsFile rejects;
  private final Engine engine;
  private final Console console;
  private @Nullable Collected<Head> head;

  Preview(TableSchema schema, List<InputTable> inputs, Engine engine, Console console)
      throws IOException {
    this.schema = schema;
    this.rejects = RejectsFile.prepare(inputs, false, false);
    this.engine = engine;
    this.console = console;
  }

  /** The first rows as text, by their places in a sorted table, and the number of all rows. */
  private static final class Head implements Summarize.Summary<Frame, Head> {
    private static final long serialVersionUID = 1;

    private record Line(String place, List<String> fields) implements Serializable {}

    private final TableSchema schema;
    private final List<Line> lines = new ArrayList<>();
    private long rows;

    Head(TableSchema schema) {
      this.schema = schema;
    }

    @Override
    public void add(Frame frame) {
      rows += frame.rowCount();
      String place = Objects.toString(FramePosition.of(frame), "");
      if (lines.size() == SHOWN_ROWS && place.compareTo(lines.get(SHOWN_ROWS - 1).place()) >= 0) {
        return;
      }
      RowCursor row = new RowCursor(schema.size()).reset(frame);
      for (int taken = 0; taken < SHOWN_ROWS && row.next(); taken++) {
        lines.add(
            new Line(
                place,
                IntStream.range(0, schema.size())
                    .mapToObj(
                        column -> shown(FieldText.format(row.field(column), schema.type(column))))
                    .toList()));
      }
      keepFirst();
    }

    @Override
    public Head merge(Head other) {
      rows += other.rows;
      lines.addAll(other.lines);
      keepFirst();
      return this;
    }

    private void keepFirst() {
      lines.sort(Comparator.comparing(Line::place));
      lines.subList(Math.min(SHOWN_ROWS, lines.size()), lines.size()).clear();
    }

    private static String shown(@Nullable String text) {
      return text == null ? "NULL" : Wording.printable(FieldText.shorten(text));
    }
  }

  @Override
  public void write(Parts rows) {
    TableSchema columns = schema;
    head =
        engine.collect(
            "Keep first rows",
            rows.merged("Merge for printing")
                .apply("Find first rows", new Summarize<>(Head.class, () -> new Head(columns))));
  }

  @Override
  public void writeRejects(PCollection<Frame> rejected) {
    rejects.writeRejects(rejected);
  }

  @Override
  public long commit() throws IOException {
    Head first = requireNonNull(head).get();
    rejects.commit();
    TextTable.lines(
            Stream.concat(Stream.of(schema.names()), first.lines.stream().map(Head.Line::fields))
                .toList())
        .forEach(console::result);
    console.result(
        Wording.count(first.rows, "row")
            + (first.rows > SHOWN_ROWS
                ? ", of which the first " + SHOWN_ROWS + " are shown. For all, name an --output."
                : "."));
    return first.rows;
  }

  @Override
  public long rejectedLater() throws IOException {
    return rejects.rejectedLater();
  }

  @Override
  public void close() throws IOException {
    rejects.close();
  }
}
