package dev.unskew.transforms.engine.folds;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Floats;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A sum or a mean. It is exact, so the order of the rows does not matter: a float is added as the
 * decimal that it is written as, and 0.1 plus 0.2 is 0.3. True counts as 1.
 */
final class SumFold implements Fold {
  /** The positions of a group's numbers in {@link #states}. */
  private static final int COUNT = 0;

  private static final int DIGITS = 1;
  private static final int SCALE = 2;

  /** The bits of a double: zero, or the sum of the infinities and NaNs. */
  private static final int NOT_FINITE = 3;

  private static final int WIDTH = 4;
  private static final int BIG_DECIMAL_BYTES = 96;

  /** A float with at most this many digits after the point is added as a long. */
  private static final int FLOAT_SCALE = 6;

  private static final double FLOAT_UNIT = 1e6;

  /** Every whole number below this is a double. */
  private static final double EXACT_DOUBLES = 0x1p53;

  private final Kind kind;
  private final boolean mean;
  private long[] states = {};

  /** A group's sum is its digits at its scale, plus this, which takes what a long cannot. */
  private @Nullable BigDecimal[] rests = {};

  private int restCount;

  SumFold(Kind kind, boolean mean) {
    this.kind = kind;
    this.mean = mean;
  }

  @Override
  public void grow(int groups) {
    states = Arrays.copyOf(states, groups * WIDTH);
    rests = Arrays.copyOf(rests, groups);
  }

  @Override
  public void add(int group, Field value) {
    states[group * WIDTH + COUNT]++;
    if (kind == Kind.BOOLEAN) {
      states[group * WIDTH + DIGITS] += value.asBoolean() ? 1 : 0;
    } else if (kind != Kind.FLOAT) {
      addExact(group, value);
    } else if (Double.isFinite(value.asDouble())) {
      addFinite(group, value.asDouble());
    } else {
      addNotFinite(group, value.asDouble());
    }
  }

  @Override
  public void save(int group, ByteSink out) {
    if (kind == Kind.FLOAT) {
      new SavedSum(states[group * WIDTH + COUNT], sum(group).stripTrailingZeros(), notFinite(group))
          .writeTo(out);
      return;
    }
    int start = Fields.startNested(out);
    Fields.writeLong(out, states[group * WIDTH + COUNT]);
    writeExact(group, out);
    Fields.endNested(out, start);
  }

  @Override
  public void merge(int group, Field saved) {
    Field part = saved.children();
    part.next();
    states[group * WIDTH + COUNT] += part.asLong();
    part.next();
    if (part.end() == saved.end()) {
      addExact(group, part);
    } else {
      SavedSum other = SavedSum.of(saved);
      addRest(group, other.finite());
      addNotFinite(group, other.notFinite());
    }
  }

  @Override
  public void merge(int group, int other) {
    if (states[other * WIDTH + COUNT] == 0) {
      return;
    }
    states[group * WIDTH + COUNT] += states[other * WIDTH + COUNT];
    long digits = states[other * WIDTH + DIGITS];
    int scale = (int) states[other * WIDTH + SCALE];
    if (!addDigits(group, digits, scale)) {
      addRest(group, BigDecimal.valueOf(digits, scale));
    }
    BigDecimal rest = rests[other];
    if (rest != null) {
      addRest(group, rest);
    }
    addNotFinite(group, notFinite(other));
  }

  @Override
  public void finish(int group, ByteSink out) {
    long count = states[group * WIDTH + COUNT];
    if (count == 0) {
      Fields.writeNull(out);
    } else if (mean || kind == Kind.FLOAT) {
      Fields.writeDouble(out, quotient(group, mean ? count : 1) + notFinite(group));
    } else {
      writeExact(group, out);
    }
  }

  @Override
  public void reset(int group) {
    Arrays.fill(states, group * WIDTH, (group + 1) * WIDTH, 0);
    restCount -= rests[group] == null ? 0 : 1;
    rests[group] = null;
  }

  @Override
  public long heapBytes(int groups) {
    return (long) groups * (WIDTH + 1) * Long.BYTES + (long) restCount * BIG_DECIMAL_BYTES;
  }

  private void addExact(int group, Field value) {
    if (!value.fitsLong() || !addDigits(group, value.asLong(), value.scale())) {
      addRest(group, value.asDecimal());
    }
  }

  /** Most measured values have few digits, which a long can add. */
  private void addFinite(int group, double value) {
    double digits = Math.rint(value * FLOAT_UNIT);
    // No two decimals of up to 15 digits are the same double, so these digits are the written ones.
    boolean isShort = Math.abs(digits) < 1e15 && digits / FLOAT_UNIT == value;
    if (!isShort || !addDigits(group, (long) digits, FLOAT_SCALE)) {
      addRest(group, Floats.shortest(value));
    }
  }

  /** Returns false, and adds nothing, if the group's long has another scale. */
  private boolean addDigits(int group, long added, int addedScale) {
    long digits = states[group * WIDTH + DIGITS];
    long scale = states[group * WIDTH + SCALE];
    long sum = digits + added;
    boolean overflowed = ((digits ^ sum) & (added ^ sum)) < 0;
    if (addedScale != scale && (digits != 0 || addedScale < scale)) {
      return false;
    }
    if (overflowed) {
      addRest(group, BigDecimal.valueOf(digits, addedScale));
    }
    states[group * WIDTH + DIGITS] = overflowed ? added : sum;
    states[group * WIDTH + SCALE] = addedScale;
    return true;
  }

  /** The finite part of the sum over {@code divisor}, rounded once. */
  private double quotient(int group, long divisor) {
    double digits = (double) states[group * WIDTH + DIGITS];
    long scale = states[group * WIDTH + SCALE];
    double scaledDivisor = (double) divisor * Math.pow(10, (double) scale);
    if (rests[group] == null
        && scale >= 0
        && Math.max(Math.abs(digits), scaledDivisor) < EXACT_DOUBLES) {
      return digits / scaledDivisor;
    }
    return (divisor == 1
            ? sum(group)
            : sum(group).divide(BigDecimal.valueOf(divisor), MathContext.DECIMAL128))
        .doubleValue();
  }

  private void addRest(int group, BigDecimal value) {
    BigDecimal rest = rests[group];
    restCount += rest == null ? 1 : 0;
    rests[group] = rest == null ? value : rest.add(value);
  }

  private void addNotFinite(int group, double value) {
    states[group * WIDTH + NOT_FINITE] = Double.doubleToLongBits(notFinite(group) + value);
  }

  private double notFinite(int group) {
    return Double.longBitsToDouble(states[group * WIDTH + NOT_FINITE]);
  }

  private void writeExact(int group, ByteSink out) {
    if (rests[group] == null) {
      Fields.writeDecimal(out, states[group * WIDTH + DIGITS], (int) states[group * WIDTH + SCALE]);
    } else {
      Fields.writeDecimal(out, sum(group));
    }
  }

  private BigDecimal sum(int group) {
    BigDecimal small =
        BigDecimal.valueOf(states[group * WIDTH + DIGITS], (int) states[group * WIDTH + SCALE]);
    BigDecimal rest = rests[group];
    return rest == null ? small : rest.add(small);
  }
}
