package dev.unskew.pipelines.table.keys;

import dev.unskew.pipelines.table.row.Cell;
import dev.unskew.pipelines.table.row.CellText;
import dev.unskew.pipelines.table.row.Cells;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.ColumnType.Kind;
import dev.unskew.pipelines.table.row.Floats;
import dev.unskew.pipelines.table.row.NumberReader;
import dev.unskew.pipelines.table.row.ValueReader;
import dev.unskew.transforms.bytes.ByteSink;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Converts the cells of one key column to the single spelling that each has in the common type. */
final class KeyColumn implements Serializable {
  private static final long serialVersionUID = 1;

  private final Column column;
  private final ColumnType common;
  private final Set<Looseness> looseness;
  private final boolean copied;

  /** For text that is compared with another type. */
  private final @Nullable ValueReader values;

  KeyColumn(
      Column column, ColumnType common, Set<Looseness> looseness, @Nullable ValueReader values) {
    this.column = column;
    this.common = common;
    this.looseness = Set.copyOf(looseness);
    this.values = values;
    this.copied =
        switch (column.type().kind()) {
          case TEXT -> common.kind() == Kind.TEXT && looseness.isEmpty();
          case JSON, FLOAT, DECIMAL -> false;
          default -> common.kind() != Kind.FLOAT;
        };
  }

  KeyColumn withLooseness(Set<Looseness> rules) {
    return new KeyColumn(column, common, rules, values);
  }

  Column column() {
    return column;
  }

  Set<Looseness> looseness() {
    return looseness;
  }

  ColumnType common() {
    return common;
  }

  /** Appends a cell that is not null; or returns false if the common type has no such value. */
  boolean write(Cell cell, ByteSink key) {
    ColumnType type = column.type();
    if (copied) {
      cell.copyTo(key);
    } else if (type.isTextual()) {
      long small =
          values != null && common.isExactNumber()
              ? values.numbers().smallInteger(cell)
              : NumberReader.NOT_SMALL;
      if (small == NumberReader.NOT_SMALL) {
        return writeText(CellText.formatPresent(cell, type), key);
      }
      Cells.writeLong(key, small);
    } else if (type.isExactNumber() && common.kind() == Kind.FLOAT) {
      BigDecimal number = cell.asDecimal();
      if (!Floats.holds(number)) {
        return false;
      }
      Cells.writeDouble(key, number.doubleValue());
    } else {
      writeCanonical(cell, key);
    }
    return true;
  }

  /** Appends the cell of a type that one of this column's texts spells, if it spells one. */
  boolean parse(String text, ColumnType type, ByteSink out) {
    String normal = type.isNumber() ? text : Looseness.normalize(text, looseness);
    return values == null ? CellText.parse(normal, type, out) : values.parse(normal, type, out);
  }

  boolean writeText(String text, ByteSink key) {
    if (!common.isNumber()) {
      return parse(text, common, key);
    }
    ByteSink parsed = new ByteSink(16);
    if (!parse(text, common, parsed)) {
      return false;
    }
    writeCanonical(new Cell().at(parsed.array(), 0), key);
    return true;
  }

  private void writeCanonical(Cell number, ByteSink key) {
    if (common.kind() == Kind.FLOAT) {
      // Adding zero turns -0.0 into 0.0.
      Cells.writeDouble(key, number.asDouble() + 0.0);
    } else if (number.scale() == 0) {
      number.copyTo(key);
    } else {
      Cells.writeDecimal(key, number.asDecimal().stripTrailingZeros());
    }
  }
}
