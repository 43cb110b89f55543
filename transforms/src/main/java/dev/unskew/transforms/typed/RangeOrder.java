package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.FieldValues;
import dev.unskew.transforms.engine.rows.Fields;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.beam.sdk.values.Row;

/** The one field that a RANGE frame is measured on. Its sort keys can be moved by an offset. */
record RangeOrder(SortField field) implements Serializable {
  private static final ColumnType EXACT = ColumnType.decimal(ColumnType.PORTABLE_DECIMAL_DIGITS, 0);

  /** Refuses an order that cannot be measured in this unit. */
  static RangeOrder of(List<SortField> order, WindowRequest.Unit unit) {
    boolean ofTime = unit == WindowRequest.Unit.MILLISECONDS;
    ColumnType type = order.size() == 1 ? order.get(0).type().column() : ColumnType.TEXT;
    if (ofTime ? !type.isDated() : !type.isNumber()) {
      throw new IllegalArgumentException(
          "A range of %s needs orderBy with exactly one field, which is %s"
              .formatted(
                  ofTime ? "durations" : "numbers", ofTime ? "a date or a timestamp" : "a number"));
    }
    return new RangeOrder(order.get(0));
  }

  /** Appends the sort key of the value that is this far after the row's, in the rows' order. */
  void writeKey(Row row, long offset, ByteSink key) {
    Field value = SortField.encoded(field.type(), field.path().valueIn(row));
    ColumnType type = field.type().column();
    long added = field.direction().descending() ? -offset : offset;
    ByteSink moved = new ByteSink(16);
    if (value.isNull()) {
      Fields.writeNull(moved);
    } else if (type.isExactNumber()) {
      Fields.writeDecimal(moved, value.asDecimal().add(BigDecimal.valueOf(added)));
    } else if (type.isNumber()) {
      Fields.writeDouble(moved, value.asDouble() + (double) added);
    } else {
      Instant time =
          type.isTimestamp()
              ? Instant.ofEpochSecond(value.epochSecond(), value.nano())
              : Instant.ofEpochSecond(TimeUnit.DAYS.toSeconds(value.asLong()));
      FieldValues.write(moved, ColumnType.INSTANT, time.plusMillis(added));
    }
    ColumnType movedType =
        type.isExactNumber() ? EXACT : type.isDated() ? ColumnType.INSTANT : type;
    field.direction().write(new Field().at(moved.array(), 0), movedType, key);
  }
}
