package dev.unskew.transforms.totals;

import java.util.List;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CoderRegistry;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.apache.beam.sdk.values.Row;

/** Gives a group's totals: one for each measure. */
abstract class TotalsFn<V> extends CombineFn<V, Total[], Total[]> {
  final List<Measure> measures;
  private final TotalsCoder coder;

  private TotalsFn(List<Measure> measures) {
    this.measures = measures;
    this.coder = new TotalsCoder(measures);
  }

  @Override
  public Total[] createAccumulator() {
    return Total.empty(measures.size());
  }

  @Override
  public Total[] mergeAccumulators(Iterable<Total[]> parts) {
    Total[] totals = createAccumulator();
    parts.forEach(part -> merge(part, totals));
    return totals;
  }

  /** A copy, since an accumulating pane goes on adding to the totals. */
  @Override
  public Total[] extractOutput(Total[] totals) {
    return merge(totals, createAccumulator());
  }

  @Override
  public Coder<Total[]> getAccumulatorCoder(CoderRegistry registry, Coder<V> input) {
    return coder;
  }

  @Override
  public Coder<Total[]> getDefaultOutputCoder(CoderRegistry registry, Coder<V> input) {
    return coder;
  }

  final Total[] merge(Total[] part, Total[] totals) {
    for (int index = 0; index < totals.length; index++) {
      measures.get(index).merge(part[index], totals[index]);
    }
    return totals;
  }

  /** Takes a row; or none, under a key that is there only to be counted. */
  static final class OfRows extends TotalsFn<List<Row>> {
    OfRows(List<Measure> measures) {
      super(measures);
    }

    @Override
    public Total[] addInput(Total[] totals, List<Row> rows) {
      for (Row row : rows) {
        for (int index = 0; index < totals.length; index++) {
          measures.get(index).add(row, totals[index]);
        }
      }
      return totals;
    }
  }

  /** Takes other totals. */
  static final class OfTotals extends TotalsFn<Total[]> {
    OfTotals(List<Measure> measures) {
      super(measures);
    }

    @Override
    public Total[] addInput(Total[] totals, Total[] part) {
      return merge(part, totals);
    }
  }
}
