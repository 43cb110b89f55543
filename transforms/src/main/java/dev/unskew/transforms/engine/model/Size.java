package dev.unskew.transforms.engine.model;

import java.io.Serializable;
import java.util.Locale;

/** Some rows, and their encoded bytes. */
public record Size(long rows, long bytes) implements Serializable {
  public static final Size ZERO = new Size(0, 0);

  /** About what a row costs beyond its bytes: its framing, and its entry in a hash index. */
  public static final int ROW_OVERHEAD = 24;

  public Size plus(Size other) {
    return new Size(rows + other.rows, bytes + other.bytes);
  }

  /** The memory that the rows take in a worker. Every budget is spent in this unit. */
  public long weight() {
    return bytes + rows * ROW_OVERHEAD;
  }

  /** The mean weight of a row. */
  public double width() {
    return rows == 0 ? ROW_OVERHEAD : (double) weight() / rows;
  }

  /** Bytes for people, in powers of 1,024: "64 MB", "1.5 GB". */
  public static String describe(long bytes) {
    int unit = (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10;
    String number = String.format(Locale.ROOT, "%.1f", bytes / Math.pow(1024, unit));
    return number.replace(".0", "") + (unit == 0 ? " B" : " " + " KMGTPE".charAt(unit) + "B");
  }
}
