package dev.unskew.pipelines.table.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.table.file.RowWriter;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.FieldText;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.NumberText;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.IOException;
import java.io.OutputStream;

/** Writes UTF-8 with the quoting of RFC 4180. Text goes from bytes to bytes, never as a String. */
public final class CsvRowWriter implements RowWriter {
  private static final byte[] EMPTY = {};

  private final OutputStream out;
  private final TableSchema schema;
  private final ColumnType[] types;
  private final char delimiter;
  private final boolean spreadsheetSafe;
  private final boolean[] needsQuotes = new boolean[256];
  private final ByteSink text = new ByteSink(4096);

  public CsvRowWriter(
      OutputStream out, TableSchema schema, char delimiter, boolean spreadsheetSafe) {
    this.out = out;
    this.schema = schema;
    this.types = schema.columns().stream().map(column -> column.type()).toArray(ColumnType[]::new);
    this.delimiter = delimiter;
    this.spreadsheetSafe = spreadsheetSafe;
    // Other delimiters are quoted where a reader might take them for this file's.
    String others = types.length == 1 || spreadsheetSafe ? ",;\t|" : "";
    ("\"\r\n" + delimiter + others).chars().forEach(special -> needsQuotes[special] = true);
  }

  public void writeHeader() throws IOException {
    for (int column = 0; column < types.length; column++) {
      byte[] name = schema.column(column).name().getBytes(UTF_8);
      writeValue(name, 0, name.length, spreadsheetSafe);
      text.write(column + 1 < types.length ? delimiter : '\n');
    }
    flush();
  }

  @Override
  public void write(Frame frame) throws IOException {
    byte[] bytes = frame.bytes();
    Field field = new Field().before(bytes, 0, bytes.length);
    for (int row = 0; row < frame.rowCount(); row++) {
      int rowStart = text.size();
      for (int column = 0; column < types.length; column++) {
        field.next();
        boolean last = column + 1 == types.length;
        if (!field.isNull()) {
          writeField(field, types[column]);
        } else if (last && text.size() - rowStart == column) {
          // A row of nulls must not look like an empty line.
          writeValue(EMPTY, 0, 0, false);
        }
        text.write(last ? '\n' : delimiter);
      }
    }
    flush();
  }

  @Override
  public void close() throws IOException {
    out.close();
  }

  private void writeField(Field field, ColumnType type) {
    if (type.kind() == ColumnType.Kind.TEXT) {
      writeValue(field.array(), field.offset(), field.end(), spreadsheetSafe);
    } else {
      byte[] value = FieldText.formatPresent(field, type).getBytes(UTF_8);
      writeValue(value, 0, value.length, spreadsheetSafe && !type.isNumber());
    }
  }

  private void writeValue(byte[] value, int from, int to, boolean guarded) {
    boolean formula = guarded && isFormula(value, from, to);
    boolean quoted =
        from == to
            || FieldSplitter.isNullMark(value, from, to - from)
            || (types.length == 1 && value[from] <= ' ' && value[from] >= 0);
    for (int index = from; index < to; index++) {
      quoted |= needsQuotes[value[index] & 0xFF];
    }
    if (!quoted && !formula) {
      text.write(value, from, to - from);
      return;
    }
    text.write('"');
    if (formula) {
      text.write('\'');
    }
    for (int index = from; index < to; index++) {
      if (value[index] == '"') {
        text.write('"');
      }
      text.write(value[index]);
    }
    text.write('"');
  }

  private static boolean isFormula(byte[] value, int from, int to) {
    if (from == to || "=+-@\t\r".indexOf(value[from]) < 0) {
      return false;
    }
    return !NumberText.isNumber(new String(value, from, to - from, UTF_8));
  }

  private void flush() throws IOException {
    out.write(text.array(), 0, text.size());
    text.clear();
  }
}
