package dev.unskew.query.rules;

import dev.unskew.query.expr.Evaluator;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.expr.Values;
import dev.unskew.query.plan.TableScan;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.Numbering;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A few thousand rows from across a table, from which to guess its size and its values. */
final class TableGlance {
  /** Values are in runs if a column changes its value hardly more often than it has values. */
  private static final double RUN_SLACK = 1.2;

  private record Piece(Frame frame, double weight) {}

  private final List<Symbol> columns;
  private final List<Piece> pieces;

  TableGlance(TableScan table) {
    columns = table.columns();
    try {
      List<List<Piece>> read =
          table
              .scan()
              .glance()
              .fold(ArrayList::new, (own, frame, weight) -> own.add(new Piece(frame, weight)));
      pieces = read.stream().flatMap(List::stream).toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  double rows() {
    return pieces.stream().mapToDouble(piece -> piece.frame().rowCount() * piece.weight()).sum();
  }

  /** If no sampled row passes, half of one is taken to. */
  double rowsPassing(Expr condition) {
    Evaluator test = Evaluator.ofCondition(condition, columns);
    double rows = 0;
    for (Piece piece : pieces) {
      Values truths = test.evaluate(piece.frame(), null);
      rows +=
          IntStream.range(0, piece.frame().rowCount()).filter(row -> truths.is(true, row)).count()
              * piece.weight();
    }
    return Math.max(rows, rows() / Math.max(1, 2 * sampled()));
  }

  /** Chao's estimate, from how many values were seen once and how many twice. */
  double distinct(Symbol column) {
    Numbering values = new Numbering();
    int[] times = new int[sampled() + 1];
    int changes = 0;
    for (Piece piece : pieces) {
      int last = -1;
      for (int number :
          values.number(piece.frame().vector(columns.indexOf(column), columns.size()))) {
        times[number]++;
        changes += number == last ? 0 : 1;
        last = number;
      }
    }
    double seen = values.values().size();
    double atMost = seen * rows() / Math.max(1, sampled());
    double once = IntStream.of(times).filter(count -> count == 1).count();
    double twice = IntStream.of(times).filter(count -> count == 2).count();
    return changes <= RUN_SLACK * seen
        ? atMost
        : Math.min(atMost, seen + once * once / (2 * (twice + 1)));
  }

  /** The rows that have a column's commonest value. One sampled row may stand for many. */
  double rowsOfCommonest(Symbol column) {
    Numbering values = new Numbering();
    double[] rows = new double[sampled() + 1];
    for (Piece piece : pieces) {
      for (int number :
          values.number(piece.frame().vector(columns.indexOf(column), columns.size()))) {
        rows[number] += piece.weight();
      }
    }
    return DoubleStream.of(rows).max().orElse(0);
  }

  private int sampled() {
    return pieces.stream().mapToInt(piece -> piece.frame().rowCount()).sum();
  }
}
