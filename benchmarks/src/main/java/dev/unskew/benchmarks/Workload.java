package dev.unskew.benchmarks;

import dev.unskew.transforms.engine.bytes.Bytes;

/** Tables whose rows are functions of their numbers. Keys are text, and values 40 characters. */
enum Workload {
  HOT_KEY("70% on one key", 200_000),
  ZIPF("Zipf 1.2, 4,000,000 right keys", 4_000_000),
  NO_SKEW("no skew", 200_000),
  BOTH_SIDES("one key, 5,000 rows on each side", 5_000);

  private static final String PADDING = "0".repeat(40);

  final String description;
  final int rightRows;

  Workload(String description, int rightRows) {
    this.description = description;
    this.rightRows = rightRows;
  }

  long leftRows(long rows) {
    return this == BOTH_SIDES ? rightRows : rows;
  }

  int leftKey(long row) {
    long random = Bytes.mix(row + 1);
    return switch (this) {
      case HOT_KEY -> (random & 0xFFFF) < 0.7 * 0x10000 ? 0 : Bytes.bucket(random, rightRows);
      case ZIPF -> Zipf.FOUR_MILLION.rank((random >>> 11) * 0x1p-53) - 1;
      case NO_SKEW -> Bytes.bucket(random, rightRows);
      case BOTH_SIDES -> 0;
    };
  }

  int rightKey(long row) {
    return this == BOTH_SIDES ? 0 : (int) row;
  }

  static String key(int number) {
    return "k" + number;
  }

  static String value(char side, long row) {
    String digits = Long.toString(row);
    return side + PADDING.substring(digits.length() + 1) + digits;
  }
}
