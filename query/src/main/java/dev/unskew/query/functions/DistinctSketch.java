package dev.unskew.query.functions;

import com.dynatrace.hash4j.distinctcount.UltraLogLog;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * An approximate count of distinct values, from an UltraLogLog sketch. A small group keeps a token
 * for each value instead, which takes less room and is nearly exact.
 */
final class DistinctSketch implements Fold {
  /** A sketch takes 16 KB, and its standard error is 0.6%. */
  private static final int PRECISION = 14;

  private static final int SKETCH_BYTES = 1 << PRECISION;
  private static final int MOST_TOKENS = 2048;
  private static final int GROUP_BYTES = 48;

  /** The function. Its values must be {@link KeyBytes}. */
  enum Kind implements FoldKind {
    APPROX_COUNT_DISTINCT;

    @Override
    public ColumnType resultType(ColumnType input) {
      return ColumnType.INT64;
    }

    @Override
    public Fold newFold(ColumnType input, boolean holdsValues) {
      return new DistinctSketch();
    }

    @Override
    public boolean counts() {
      return true;
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** One group's values: tokens that may repeat, or else a sketch. */
  private static final class Values {
    int[] tokens = new int[2];
    int size;
    @Nullable UltraLogLog sketch;

    void add(int token) {
      if (sketch == null && size == tokens.length) {
        settle();
        tokens = 2 * size > tokens.length ? Arrays.copyOf(tokens, 2 * tokens.length) : tokens;
      }
      if (sketch == null) {
        tokens[size++] = token;
      } else {
        sketch.addToken(token);
      }
    }

    /** Drops repeated tokens, and turns to a sketch if too many are left. */
    void settle() {
      Arrays.sort(tokens, 0, size);
      int distinct = 0;
      for (int at = 0; at < size; at++) {
        if (at == 0 || tokens[at] != tokens[at - 1]) {
          tokens[distinct++] = tokens[at];
        }
      }
      size = distinct;
      if (size > MOST_TOKENS) {
        asSketch();
      }
    }

    UltraLogLog asSketch() {
      if (sketch == null) {
        sketch = UltraLogLog.create(PRECISION);
        Arrays.stream(tokens, 0, size).forEach(sketch::addToken);
        tokens = new int[0];
        size = 0;
      }
      return sketch;
    }

    long heapBytes() {
      return sketch != null ? SKETCH_BYTES : (long) tokens.length * Integer.BYTES;
    }
  }

  private final List<Values> groups = new ArrayList<>();
  private long valueBytes;

  @Override
  public void grow(int count) {
    while (groups.size() < count) {
      groups.add(new Values());
    }
  }

  @Override
  public void add(int group, Field value) {
    Values values = groups.get(group);
    valueBytes -= values.heapBytes();
    values.add(UltraLogLog.computeToken(Bytes.hash(value.array(), value.offset(), value.length())));
    valueBytes += values.heapBytes();
  }

  /** Saves a sketch's bytes, or else the tokens, which are shorter. */
  @Override
  public void save(int group, ByteSink out) {
    Values values = settled(group);
    int start = Fields.startNested(out);
    if (values.sketch != null) {
      out.write(values.sketch.getState());
    }
    Arrays.stream(values.tokens, 0, values.size).forEach(out::writeInt);
    Fields.endNested(out, start);
  }

  @Override
  public void merge(int group, Field saved) {
    Values values = groups.get(group);
    valueBytes -= values.heapBytes();
    if (saved.length() == SKETCH_BYTES) {
      values.asSketch().add(UltraLogLog.wrap(saved.asBytes()));
    } else {
      for (int at = saved.offset(); at < saved.end(); at += Integer.BYTES) {
        values.add(Bytes.getInt(saved.array(), at));
      }
    }
    valueBytes += values.heapBytes();
  }

  @Override
  public void finish(int group, ByteSink out) {
    Values values = settled(group);
    Fields.writeLong(
        out,
        values.sketch == null ? values.size : Math.round(values.sketch.getDistinctCountEstimate()));
  }

  @Override
  public void reset(int group) {
    Values empty = new Values();
    valueBytes += empty.heapBytes() - groups.set(group, empty).heapBytes();
  }

  @Override
  public long heapBytes(int count) {
    return (long) count * GROUP_BYTES + valueBytes;
  }

  private Values settled(int group) {
    Values values = groups.get(group);
    valueBytes -= values.heapBytes();
    values.settle();
    valueBytes += values.heapBytes();
    return values;
  }
}
