package dev.unskew.pipelines.table.read;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Drift;
import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.FieldText;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Arranges the fields that a file gives into the columns that were asked for. */
final class Projection {
  private static final byte[] NULL_FIELD = {0};

  private final boolean[] wanted;
  private final int[] sources;
  private final byte[][] constants;
  private final RowCursor cursor;
  private final boolean inOrder;
  private final @Nullable Conversion[] conversions;

  private record Conversion(String file, Column from, ColumnType to) {}

  Projection(TableFile file, int[] columns) {
    int[] fileColumns =
        Arrays.stream(columns).map(column -> file.fileColumns().getOrDefault(column, -1)).toArray();
    int[] read =
        Arrays.stream(fileColumns).filter(column -> column >= 0).distinct().sorted().toArray();
    wanted = new boolean[file.layout().schema().size()];
    Arrays.stream(read).forEach(column -> wanted[column] = true);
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
    inOrder =
        Arrays.equals(sources, IntStream.range(0, read.length).toArray())
            && Arrays.stream(conversions).allMatch(Objects::isNull);
  }

  /** For each of the file's columns, whether it is needed. */
  boolean[] wanted() {
    return wanted;
  }

  void append(ByteSink fileRow, ByteSink out) {
    if (inOrder) {
      out.write(fileRow.array(), 0, fileRow.size());
      return;
    }
    cursor.onRow(fileRow.array(), 0);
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
