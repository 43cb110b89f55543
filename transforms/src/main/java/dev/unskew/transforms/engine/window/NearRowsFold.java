package dev.unskew.transforms.engine.window;

import static java.util.Objects.requireNonNullElse;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the rows next to a group's percentile. Each value is a struct of a row's {@link
 * WindowFunction.NearPercentile} and its value. The result is that of {@link
 * WindowFunction.AroundPercentile}.
 */
public final class NearRowsFold implements Fold {
  private static final int GROUP_BYTES = 96;

  /** The function. */
  public enum Kind implements FoldKind {
    PERCENTILE;

    @Override
    public ColumnType resultType(ColumnType input) {
      return WindowFunction.AroundPercentile.typeFor(input.child(1));
    }

    @Override
    public Fold newFold(ColumnType input, boolean holdsValues) {
      return new NearRowsFold();
    }

    @Override
    public String toString() {
      return "percentile";
    }
  }

  /** For each group, the row at or before the percentile, and then the row after it. */
  private byte[] @Nullable [] rows = {};

  private NearRowsFold() {}

  @Override
  public void grow(int groups) {
    rows = Arrays.copyOf(rows, 2 * groups);
  }

  @Override
  public void add(int group, Field value) {
    rows[2 * group + (value.child(0).asDouble() < 0 ? 1 : 0)] = value.encoded();
  }

  @Override
  public void save(int group, ByteSink out) {
    int start = Fields.startNested(out);
    Arrays.stream(rows, 2 * group, 2 * group + 2).filter(Objects::nonNull).forEach(out::write);
    Fields.endNested(out, start);
  }

  @Override
  public void merge(int group, Field saved) {
    for (Field row = saved.children(); row.next(); ) {
      add(group, row);
    }
  }

  @Override
  public void finish(int group, ByteSink out) {
    byte[] first = rows[2 * group];
    if (first == null) {
      Fields.writeNull(out);
      return;
    }
    int start = Fields.startNested(out);
    partOf(first, 1).copyTo(out);
    partOf(requireNonNullElse(rows[2 * group + 1], first), 1).copyTo(out);
    partOf(first, 0).copyTo(out);
    Fields.endNested(out, start);
  }

  @Override
  public void reset(int group) {
    Arrays.fill(rows, 2 * group, 2 * group + 2, null);
  }

  @Override
  public long heapBytes(int groups) {
    return (long) groups * GROUP_BYTES;
  }

  private static Field partOf(byte[] row, int position) {
    return new Field().at(row, 0).child(position);
  }
}
