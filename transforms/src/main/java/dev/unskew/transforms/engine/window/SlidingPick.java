package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;

/** The nth value from one end of a sliding frame. Values are numbered from the last restart. */
final class SlidingPick extends SlidingResult {
  private final int number;
  private final WindowFunction.Pick pick;
  private final int defaultColumn;
  private final SortedRows.Cursor entering;
  private final SortedRows.Cursor leaving;
  private final SortedRows.Cursor picking;
  private long entered;
  private long left;

  /** The entry that was last picked from, the values before it, and its own. */
  private long picked;

  private long valuesBeforePicked;
  private long valuesOfPicked;

  /** The last result, and the number of its value or -1. */
  private final ByteSink result = new ByteSink(16);

  private long resultNumber;

  SlidingPick(WindowCall<Integer> call, int number, WindowFunction.Pick pick, Place place) {
    super(call, place);
    this.number = number;
    this.pick = pick;
    defaultColumn = pick.hasDefault() ? call.arguments().get(1) : -1;
    entering = place.rows.new Cursor();
    leaving = place.rows.new Cursor();
    picking = place.rows.new Cursor();
    picked = -1;
    resultNumber = -1;
  }

  @Override
  void restart() {
    entered = 0;
    left = 0;
    picked = front - 1;
    valuesBeforePicked = 0;
    valuesOfPicked = 0;
    resultNumber = -1;
  }

  @Override
  void enter(long entry) {
    entered += valuesIn(entering, entry);
  }

  @Override
  void leave(long entry) {
    left += valuesIn(leaving, entry);
  }

  @Override
  void writeResult(ByteSink out) {
    if (entered - left >= pick.nth()) {
      writeValue(pick.fromEnd() ? entered - pick.nth() : left + pick.nth() - 1, out);
    } else if (pick.hasDefault()) {
      place.cursor.value(place.entry, defaultColumn).copyTo(out);
    } else {
      Fields.writeNull(out);
    }
  }

  private void writeValue(long wanted, ByteSink out) {
    if (wanted != resultNumber) {
      resultNumber = wanted;
      while (valuesBeforePicked + valuesOfPicked <= wanted) {
        valuesBeforePicked += valuesOfPicked;
        valuesOfPicked = valuesIn(picking, ++picked);
      }
      long before = wanted - valuesBeforePicked;
      Field value =
          picking.isSpan(picked)
              ? NearestValues.valueIn(
                  picking.saved(picked, number),
                  pick.fromEnd() ? valuesOfPicked - 1 - before : before)
              : picking.value(picked, column);
      result.clear();
      value.copyTo(result);
    }
    out.write(result.array(), 0, result.size());
  }

  private long valuesIn(SortedRows.Cursor cursor, long entry) {
    if (cursor.isSpan(entry)) {
      return NearestValues.countIn(cursor.saved(entry, number));
    }
    return pick.skipsNulls() && cursor.value(entry, column).isNull() ? 0 : 1;
  }
}
