package dev.unskew.transforms.plan;

import dev.unskew.transforms.engine.model.Size;

/**
 * How much one cell should carry, and the grids that follow from it.
 *
 * <p>Example: a key has 5,000 rows on each side and its load fills 4,096 cells. A grid of 4,096 by
 * 1 would copy 20 million rows; 64 by 64 has as many cells and copies 630,000.
 *
 * @param load the input and output weight of a full cell
 */
record Capacity(double load) {
  /** With 64 cells each, the busiest of 64 workers gets about 1.3 times the mean by chance. */
  private static final int MIN_CELLS = 4096;

  /** Enough to balance 1,000 workers alike. Beyond it, finer grids only add copies. */
  private static final int MAX_CELLS_FOR_BALANCE = 65_536;

  /** Below this, a cell's fixed cost outweighs what splitting gains. */
  private static final long MIN_LOAD = 512 << 10;

  /** One side of a cell. A worker thread holds both sides, so dozens of cells fit in 1 GB. */
  private static final long MAX_SIDE_WEIGHT = 16 << 20;

  /** For one grid, and for the shared cells. */
  private static final int MAX_CELLS = 1 << 24;

  /** The splits of a key's left and right rows. */
  record Grid(int left, int right) {}

  static Capacity forTotal(double totalLoad) {
    double cells = clamp(totalLoad / (2 * MAX_SIDE_WEIGHT), MIN_CELLS, MAX_CELLS_FOR_BALANCE);
    return new Capacity(Math.max(MIN_LOAD, totalLoad / cells));
  }

  boolean isOverloadedBy(KeyLoad key) {
    return key.load() > load || key.inputWeight() > 2 * MAX_SIDE_WEIGHT;
  }

  int cellsFor(double totalLoad, double inputWeight) {
    return (int)
        clamp(Math.ceil(Math.max(totalLoad / load, inputWeight / MAX_SIDE_WEIGHT)), 1, MAX_CELLS);
  }

  /** The grid of two cells or more that carries the key's load with the fewest copied bytes. */
  Grid gridFor(KeyLoad key) {
    double cells = Math.max(2, Math.ceil(key.load() / load));
    double leftRows = Math.max(1, key.left().rows());
    double rightRows = Math.max(1, key.right().rows());
    // Copies weigh left * rightSplits + right * leftSplits: least when the two terms are equal.
    double ratio = (key.right().weight() + 1.0) / (key.left().weight() + 1.0);
    double right = clamp(Math.rint(Math.sqrt(cells * ratio)), 1, Math.min(cells, rightRows));
    double left = clamp(Math.ceil(cells / right), 1, leftRows);
    right = clamp(Math.ceil(cells / left), 1, rightRows);
    return fitMemory(Math.max(left, splitsToFit(key.left())), right, key);
  }

  /** The grid with the user's number of salts. The right rows are split only to fit in memory. */
  Grid gridFor(KeyLoad key, int saltFactor) {
    return fitMemory(saltFactor, 1, key);
  }

  private static Grid fitMemory(double left, double right, KeyLoad key) {
    double rightSplits = Math.max(right, splitsToFit(key.right()));
    double excess = Math.sqrt(Math.max(1, left * rightSplits / MAX_CELLS));
    int leftSplits = (int) clamp(left / excess, 1, MAX_CELLS);
    return new Grid(leftSplits, (int) clamp(rightSplits, 1, (double) MAX_CELLS / leftSplits));
  }

  private static double splitsToFit(Size side) {
    return Math.min((double) side.rows(), Math.ceil((double) side.weight() / MAX_SIDE_WEIGHT));
  }

  private static double clamp(double value, double min, double max) {
    return Math.max(min, Math.min(max, value));
  }
}
