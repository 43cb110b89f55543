package dev.unskew.pipelines.table.read;

import static java.util.stream.Collectors.toSet;

import dev.unskew.pipelines.table.csv.CsvLayout;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.FieldText;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.pipelines.table.row.TextColumn;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads the first values of one column in the launcher. */
public final class ColumnSample implements TextColumn.Sample {
  /** No number or date is this long, and a column of documents must not fill the heap. */
  private static final int LONGEST = 500;

  private static final int MOST_VALUES = 100_000;

  private final List<Split> splits;
  private final int column;
  private final ColumnType type;
  private final Map<Integer, List<String>> byRows = new HashMap<>();

  public ColumnSample(List<TableFile> files, int column, ColumnType type) {
    this.splits = Split.plan(files, null);
    this.column = column;
    this.type = type;
  }

  @Override
  public List<String> first(int rows) {
    return byRows.computeIfAbsent(rows, this::read);
  }

  /** Semicolons are what spreadsheets use where the comma is the decimal mark. */
  @Override
  public boolean favoursComma() {
    return semicolons().contains(true);
  }

  @Override
  public boolean mixesMarks() {
    return semicolons().size() > 1;
  }

  private Set<Boolean> semicolons() {
    return splits.stream()
        .flatMap(split -> split.ranges().stream())
        .map(
            range ->
                range.file().layout() instanceof CsvLayout csv && csv.syntax().delimiter() == ';')
        .collect(toSet());
  }

  private List<String> read(int rows) {
    Set<String> values = new LinkedHashSet<>();
    long left = rows;
    for (int next = 0; next < splits.size() && left > 0; next++) {
      try (SplitReader reader =
          new SplitReader(splits.get(next), new int[] {column}, new Tally.Target(null, true))) {
        for (Frame frame = reader.next(); frame != null; frame = left > 0 ? reader.next() : null) {
          for (RowCursor row = new RowCursor(1).reset(frame); left > 0 && row.next(); ) {
            left = values.size() < MOST_VALUES ? left - 1 : 0;
            String text = FieldText.format(row.field(0), type);
            if (text != null && !text.isBlank()) {
              values.add(text.substring(0, Math.min(text.length(), LONGEST)));
            }
          }
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return List.copyOf(values);
  }
}
