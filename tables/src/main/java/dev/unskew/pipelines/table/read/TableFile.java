package dev.unskew.pipelines.table.read;

import dev.unskew.pipelines.table.file.FileLayout;
import dev.unskew.pipelines.table.file.Packing;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.ValueRange;
import dev.unskew.pipelines.table.text.TextLayout;
import java.io.Serializable;
import java.util.Map;

/**
 * One file's part in a table. A column that is in neither map is null in this file.
 *
 * @param fileColumns by a table's column, the file's column that holds it
 * @param conversions by a table's column, its type, if the file's fields are not of it as they are
 * @param constants by a table's column, the encoded field that a folder's name gives it
 */
public record TableFile(
    FileLayout layout,
    Map<Integer, Integer> fileColumns,
    Map<Integer, ColumnType> conversions,
    Map<Integer, byte[]> constants)
    implements Serializable {

  /** What the file's folders and header tell of a column. A stored column hides a folder's. */
  public ValueRange rangeOf(int column) {
    if (fileColumns.containsKey(column)) {
      return ValueRange.UNKNOWN;
    }
    byte[] constant = constants.get(column);
    return constant == null || constant[0] == 0
        ? ValueRange.ONLY_NULL
        : new ValueRange(constant, constant, false, true);
  }

  public boolean isCompressed() {
    return !(layout instanceof TextLayout text) || text.text().packing() != Packing.NONE;
  }
}
