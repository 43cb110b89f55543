package dev.unskew.pipelines.table.read;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.file.FrameReader;
import dev.unskew.pipelines.table.file.RowGatherer;
import dev.unskew.pipelines.table.file.SkippedRows;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Drift;
import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.FieldText;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RangeTest;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Arranges the fields that a file gives into the columns that were asked for. */
final class Projection extends RowGatherer {
  private static final byte[] NULL_FIELD = {0};

  private final FrameReader stored;
  private final int[] sources;
  private final byte[][] constants;
  private final RowCursor cursor;
  private final @Nullable Conversion[] conversions;

  private record Conversion(String file, Column from, ColumnType to) {}

  /** Reads a table's columns. If the file has them in that order, its frames pass as they are. */
  static FrameReader open(Split.Range range, int[] columns, RangeTest test, SkippedRows skipped)
      throws IOException {
    TableFile file = range.file();
    int[] own =
        Arrays.stream(columns).map(column -> file.fileColumns().getOrDefault(column, -1)).toArray();
    int[] read = Arrays.stream(own).filter(column -> column >= 0).distinct().sorted().toArray();
    boolean[] wanted = new boolean[file.layout().schema().size()];
    Arrays.stream(read).forEach(column -> wanted[column] = true);
    RangeTest ownTest = ranges -> test.mayMatch(column -> file.rangeOf(column, ranges));
    FrameReader stored = file.layout().open(range.start(), range.end(), wanted, ownTest, skipped);
    return Arrays.equals(own, read)
            && Arrays.stream(columns).noneMatch(file.conversions()::containsKey)
        ? stored
        : new Projection(stored, file, columns, own, read);
  }

  private Projection(
      FrameReader stored, TableFile file, int[] columns, int[] fileColumns, int[] read) {
    super(file.layout().file(), stored);
    this.stored = stored;
    sources = Arrays.stream(fileColumns).map(column -> Arrays.binarySearch(read, column)).toArray();
    constants =
        Arrays.stream(columns)
            .mapToObj(column -> file.constants().getOrDefault(column, NULL_FIELD))
            .toArray(byte[][]::new);
    cursor = new RowCursor(read.length);
    conversions = new Conversion[columns.length];
    for (int index = 0; index < columns.length; index++) {
      ColumnType to = file.conversions().get(columns[index]);
      if (to != null) {
        conversions[index] =
            new Conversion(
                file.layout().file().name(), file.layout().schema().column(fileColumns[index]), to);
      }
    }
  }

  @Override
  protected boolean appendRow() throws IOException {
    while (!cursor.next()) {
      Frame frame = stored.next();
      if (frame == null) {
        return false;
      }
      cursor.reset(frame);
    }
    for (int column = 0; column < sources.length; column++) {
      Conversion conversion = conversions[column];
      if (conversion != null) {
        convert(cursor.field(sources[column]), conversion, out);
      } else if (sources[column] >= 0) {
        cursor.copyField(sources[column], out);
      } else {
        out.write(constants[column]);
      }
    }
    return true;
  }

  @Override
  public long position() {
    return stored.position();
  }

  private static void convert(Field field, Conversion conversion, ByteSink out) {
    Column from = conversion.from();
    if (!Drift.convert(field, from.type(), conversion.to(), out)) {
      throw new BadInputException(
          "%s: The column '%s' is %s here and %s in other files, which cannot hold %s exactly. Write the files with one type."
              .formatted(
                  conversion.file(),
                  from.name(),
                  from.type(),
                  conversion.to(),
                  FieldText.shorten(FieldText.formatPresent(field, from.type()))));
    }
  }
}
