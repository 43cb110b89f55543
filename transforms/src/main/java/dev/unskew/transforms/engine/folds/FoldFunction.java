package dev.unskew.transforms.engine.folds;

import static dev.unskew.transforms.engine.rows.ColumnType.PORTABLE_DECIMAL_DIGITS;

import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.Locale;

/** The aggregate functions, under the names that flags and result columns give them. */
public enum FoldFunction implements FoldKind {
  COUNT,
  SUM,
  MIN,
  MAX,
  MEAN,
  DISTINCT;

  @Override
  public ColumnType resultType(ColumnType input) {
    return switch (this) {
      case COUNT, DISTINCT -> ColumnType.INT64;
      case MEAN -> ColumnType.FLOAT64;
      case MIN, MAX -> input;
      case SUM ->
          switch (input.kind()) {
            case FLOAT -> ColumnType.FLOAT64;
            case DECIMAL ->
                ColumnType.decimal(
                    Math.max(input.precision(), PORTABLE_DECIMAL_DIGITS), input.scale());
            default -> ColumnType.decimal(PORTABLE_DECIMAL_DIGITS, 0);
          };
    };
  }

  @Override
  public Fold newFold(ColumnType input, boolean holdsValues) {
    return switch (this) {
      case COUNT -> new CountFold();
      case DISTINCT -> holdsValues ? new SetFold() : new CountFold();
      case SUM, MEAN -> new SumFold(input.kind(), this == MEAN);
      case MIN, MAX -> new ExtremeFold(input, this == MAX);
    };
  }

  @Override
  public boolean counts() {
    return this == COUNT || this == DISTINCT;
  }

  public boolean isExtreme() {
    return this == MIN || this == MAX;
  }

  public boolean addsUp() {
    return this == SUM || this == MEAN;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
