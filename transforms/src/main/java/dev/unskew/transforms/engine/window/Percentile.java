package dev.unskew.transforms.engine.window;

import java.io.Serializable;
import java.math.BigDecimal;
import java.math.RoundingMode;

/**
 * An exact percentile.
 *
 * @param fraction from 0 to 1
 * @param isContinuous whether it may lie between two values. If not, it is the first value that has
 *     this fraction of all values at or before it.
 */
public record Percentile(BigDecimal fraction, boolean isContinuous) implements Serializable {
  /** Where it lies among this many sorted values, which are numbered from 0. */
  public double positionAmong(long values) {
    if (isContinuous) {
      return fraction.doubleValue() * (double) (values - 1);
    }
    BigDecimal count = fraction.multiply(BigDecimal.valueOf(values));
    return Math.max(0, count.setScale(0, RoundingMode.CEILING).doubleValue() - 1);
  }

  /** The number that lies a share of the way from one value to the next. */
  public static double between(double below, double above, double share) {
    return share == 0 || below == above ? below : below * (1 - share) + above * share;
  }
}
