package dev.unskew.transforms.typed;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.keys.AvroTimes;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.keys.CommonType;
import dev.unskew.transforms.engine.keys.Conversion;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.order.Direction;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.window.BlockWindow;
import java.io.Serializable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** An as-of join of rows with schemas. Both sides are sorted together, by key and then by time. */
public final class SchemaAsOf<L, R> implements Serializable {
  private static final Pattern CONDITION =
      Pattern.compile("(?s)\\s*(.+?)\\s*([<>]=?)\\s*(.+?)\\s*");

  /** The byte after a time, which says how rows of equal times sort. */
  private static final int BEFORE_LEFT = 0;

  private static final int LEFT = 1;
  private static final int AFTER_LEFT = 2;

  /** How one side's rows give their key and their time. */
  private record Side<T>(RowCodec<T, Row, Row> keys, Conversion time, int place)
      implements Serializable {
    FieldCodec<Row> rows() {
      return new FieldCodec<>(keys.valueCoder());
    }
  }

  private final Side<L> left;
  private final Side<R> right;
  private final BeamType timeType;
  private final Direction direction;
  private final FlatRows output;
  private final boolean keepsUnmatched;

  /** {@code condition} is such as {@code seen>=since}, with the left's field first. */
  public SchemaAsOf(
      PCollection<L> leftRows,
      PCollection<R> rightRows,
      SchemaJoin keys,
      String condition,
      JoinType type) {
    Matcher parts = partsOf(condition);
    FieldPath leftTime = FieldPath.of(leftRows.getSchema(), parts.group(1), "The left side");
    FieldPath rightTime = FieldPath.of(rightRows.getSchema(), parts.group(3), "The right side");
    CommonType common =
        CommonType.of(
            leftTime,
            AvroTimes.of(leftRows).of(leftTime),
            rightTime,
            AvroTimes.of(rightRows).of(rightTime));
    if (!common.lossless()) {
      throw new IllegalArgumentException(
          "No one type holds every value of both %s and %s. Convert one of them"
              .formatted(leftTime.name(), rightTime.name()));
    }
    timeType = SortField.orderedType(common.type(), leftTime.name());
    // A left row with no time comes before every right row, so it matches none.
    direction = new Direction(parts.group(2).startsWith("<"), true);
    left =
        new Side<>(
            keys.leftInput(leftRows).codec(), SchemaJoin.reader(leftTime, common.left()), LEFT);
    right =
        new Side<>(
            keys.rightInput(rightRows).codec(),
            SchemaJoin.reader(rightTime, common.right()),
            parts.group(2).endsWith("=") ? BEFORE_LEFT : AFTER_LEFT);
    output = keys.output(type);
    keepsUnmatched = type.keepsUnmatchedLeft();
  }

  /** Refuses text that is no such condition. */
  public static Matcher partsOf(String condition) {
    Matcher parts = CONDITION.matcher(condition);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "condition must be a left field, one of >=, >, <= and <, and a right field, but was "
              + condition);
    }
    return parts;
  }

  public PCollection<Row> expand(PCollection<L> leftRows, PCollection<R> rightRows) {
    TableFrames.requireTable(leftRows, "the left side", "An as-of join");
    TableFrames.requireTable(rightRows, "the right side", "An as-of join");
    PCollection<Frame> both =
        PCollectionList.of(
                TableFrames.ofElements(
                    "Gather left", leftRows, (row, rows) -> write(left, row, rows)))
            .and(
                TableFrames.ofElements(
                    "Gather right", rightRows, (row, rows) -> write(right, row, rows)))
            .apply("Both sides", Flatten.pCollections());
    return TableFrames.rowsOf(
        BlockWindow.asOf(1, 1).apply("Sort", both), output.schema(), this::read);
  }

  /** Appends the key, the order, the left row and the right row. One of those rows is null. */
  private <T> void write(Side<T> side, T element, FrameBuilder rows) {
    Row row = side.keys.valueOf().apply(element);
    Row key = side.keys.keyOf().apply(element, row);
    Object time = side.time.ofPresent(row);
    boolean canMatch = time != null && !side.keys.matchesNothing(key, row);
    if (!canMatch && side.place != LEFT) {
      return;
    }
    ByteSink out = rows.fields();
    new FieldCodec<>(side.keys.keyCoder()).write(canMatch ? key : null, out);
    int start = Fields.startNested(out);
    direction.write(SortField.encoded(timeType, time), timeType.column(), out);
    out.write(side.place);
    Fields.endNested(out, start);
    side.rows().write(side.place == LEFT ? row : null, out);
    side.rows().write(side.place == LEFT ? null : row, out);
    rows.endRow();
  }

  private @Nullable Row read(Field fields) {
    fields.next();
    Row own = left.rows().read(fields);
    fields.next();
    return own == null || (fields.isNull() && !keepsUnmatched)
        ? null
        : output.of(null, true, own, !fields.isNull(), right.rows().read(fields));
  }
}
