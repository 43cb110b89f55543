package dev.unskew.transforms.totals;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.coders.CustomCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** For each measure, its count, and unless that is zero its sum or its extreme. */
final class TotalsCoder extends CustomCoder<Total[]> {
  private static final long serialVersionUID = 1;

  /** By measure. Checkpoints hold this coder, so it does not hold the measures themselves. */
  private final boolean[] sums;

  /** By measure, the coder of a row that holds its extreme. */
  private final Map<Integer, RowCoder> extremes = new HashMap<>();

  TotalsCoder(List<Measure> measures) {
    sums = new boolean[measures.size()];
    for (int index = 0; index < sums.length; index++) {
      Measure measure = measures.get(index);
      sums[index] = measure.needsSum();
      if (measure.isExtreme()) {
        extremes.put(index, RowCoder.of(Schema.of(measure.result())));
      }
    }
  }

  @Override
  public void encode(Total[] totals, OutputStream out) throws IOException {
    for (int index = 0; index < sums.length; index++) {
      Total total = totals[index];
      VarLongCoder.of().encode(total.count, out);
      RowCoder extreme = extremes.get(index);
      if (total.count > 0 && sums[index]) {
        total.writeSum(out);
      } else if (total.count > 0 && extreme != null) {
        extreme.encode(
            Row.withSchema(extreme.getSchema()).attachValues(new Object[] {total.extreme}), out);
      }
    }
  }

  @Override
  public Total[] decode(InputStream in) throws IOException {
    Total[] totals = Total.empty(sums.length);
    for (int index = 0; index < sums.length; index++) {
      Total total = totals[index];
      total.count = VarLongCoder.of().decode(in);
      RowCoder extreme = extremes.get(index);
      if (total.count > 0 && sums[index]) {
        total.readSum(in);
      } else if (total.count > 0 && extreme != null) {
        total.extreme = extreme.decode(in).getValue(0);
      }
    }
    return totals;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TotalsCoder coder
        && Arrays.equals(sums, coder.sums)
        && extremes.equals(coder.extremes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(sums);
  }
}
