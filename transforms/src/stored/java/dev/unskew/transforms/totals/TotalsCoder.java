package dev.unskew.transforms.totals;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.SavedSum;
import dev.unskew.transforms.engine.folds.Totals;
import dev.unskew.transforms.engine.folds.TotalsFn.Partial;
import dev.unskew.transforms.engine.keys.BeamType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.typed.SchemaTotal;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.coders.BigDecimalCoder;
import org.apache.beam.sdk.coders.CustomCoder;
import org.apache.beam.sdk.coders.DoubleCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * Writes saved totals as: for each measure its count, and unless that is zero its sum or extreme.
 */
public final class TotalsCoder extends CustomCoder<Partial> {
  private static final long serialVersionUID = 1;

  /** Whether each measure is a sum or a mean. */
  private final boolean[] sums;

  /**
   * By measure, the coder of a row that holds its extreme, or the bytes of another fold's state.
   */
  private final Map<Integer, RowCoder> extremes = new HashMap<>();

  /** By measure, the type of its extreme. Transient, since this coder's stored fields are fixed. */
  private transient volatile @Nullable Map<Integer, BeamType> types;

  public TotalsCoder(List<SchemaTotal> totals) {
    sums = new boolean[totals.size()];
    for (int index = 0; index < sums.length; index++) {
      sums[index] = totals.get(index).addsUp();
      Schema.Field saved = totals.get(index).savedAs();
      if (saved != null) {
        extremes.put(index, RowCoder.of(Schema.of(saved)));
      }
    }
  }

  @Override
  public void encode(Partial partial, OutputStream out) throws IOException {
    byte[] saved = partial.saved();
    Field state = Totals.fieldsOf(saved, 0, saved.length);
    state.next();
    for (int index = 0; index < sums.length; index++) {
      RowCoder extreme = extremes.get(index);
      if (!state.next() || state.isNull()) {
        VarLongCoder.of().encode(0L, out);
      } else if (extreme != null) {
        // The format has a count of values here, but readers only ask whether it is zero.
        VarLongCoder.of().encode(1L, out);
        Object[] value = {typeOf(index).read(state)};
        extreme.encode(Row.withSchema(extreme.getSchema()).attachValues(value), out);
      } else if (sums[index]) {
        encode(SavedSum.of(state), out);
      } else {
        VarLongCoder.of().encode(state.asLong(), out);
      }
    }
  }

  private static void encode(SavedSum sum, OutputStream out) throws IOException {
    VarLongCoder.of().encode(sum.count(), out);
    if (sum.count() > 0) {
      BigDecimalCoder.of().encode(sum.finite(), out);
      DoubleCoder.of().encode(sum.notFinite(), out);
    }
  }

  @Override
  public Partial decode(InputStream in) throws IOException {
    ByteSink saved = new ByteSink(32);
    Totals.startSaved(0, saved);
    for (int index = 0; index < sums.length; index++) {
      long count = VarLongCoder.of().decode(in);
      RowCoder extreme = extremes.get(index);
      if (count == 0) {
        Fields.writeNull(saved);
      } else if (extreme != null) {
        typeOf(index).write(extreme.decode(in).getValue(0), saved);
      } else if (sums[index]) {
        new SavedSum(count, BigDecimalCoder.of().decode(in), DoubleCoder.of().decode(in))
            .writeTo(saved);
      } else {
        Fields.writeLong(saved, count);
      }
    }
    return new Partial(saved.toByteArray());
  }

  private BeamType typeOf(int measure) {
    Map<Integer, BeamType> known = types;
    if (known == null) {
      known = new HashMap<>();
      for (Map.Entry<Integer, RowCoder> extreme : extremes.entrySet()) {
        Schema.Field field = extreme.getValue().getSchema().getField(0);
        known.put(extreme.getKey(), requireNonNull(BeamType.ofScalar(field.getType())));
      }
      types = known;
    }
    return requireNonNull(known.get(measure));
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
