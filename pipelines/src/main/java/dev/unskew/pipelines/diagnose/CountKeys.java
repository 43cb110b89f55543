package dev.unskew.pipelines.diagnose;

import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.engine.BlockCombine;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.Census;
import dev.unskew.transforms.engine.steps.Splitter;
import dev.unskew.transforms.engine.steps.Summarize;
import java.util.List;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CoderRegistry;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * Counts every key of one table, or of a left and a right one, and keeps what a diagnosis needs.
 */
public final class CountKeys extends PTransform<PCollectionList<Frame>, PCollection<Findings>> {
  /** A key beyond these has under a thousandth of the rows, and does not show in a load chart. */
  private static final int KEYS_FOR_LOADS = 1000;

  private final List<TableSubject> subjects;

  /** Takes a subject for each input. */
  public CountKeys(List<TableSubject> subjects) {
    this.subjects = subjects;
  }

  @Override
  public PCollection<Findings> expand(PCollectionList<Frame> tables) {
    PCollectionList<KV<Integer, Frame>> sides = PCollectionList.empty(tables.getPipeline());
    for (int side = 0; side < tables.size(); side++) {
      sides =
          sides.and(
              tables
                  .get(side)
                  .apply("Mark table " + (side + 1), WithKeys.of(side))
                  .setCoder(KvCoder.of(VarIntCoder.of(), Frame.coder())));
    }
    List<KeyReader> readers = subjects.stream().map(TableSubject::keys).toList();
    Splitter<KV<Integer, Frame>, byte[], Integer> keys =
        (frame, output) -> {
          KeyReader reader = readers.get(frame.getKey());
          ByteSink key = new ByteSink(64);
          for (RowCursor row = reader.newCursor().reset(frame.getValue()); row.next(); ) {
            reader.read(row, key);
            output.accept(key.toByteArray(), frame.getKey());
          }
        };
    int top = Math.max(subjects.get(0).top(), KEYS_FOR_LOADS);
    return sides
        .apply("Gather", Flatten.pCollections())
        .apply(
            "Count",
            BlockCombine.of(
                keys, KvCoder.of(ByteArrayCoder.of(), VarIntCoder.of()), new BySideFn()))
        .apply(
            "Summarize",
            new Summarize<>(
                Findings.class,
                () -> new Findings(new Census(top), new Census(top), new Overlap())));
  }

  /** Takes each row's side, and gives the left and the right rows. */
  private static final class BySideFn extends CombineFn<Integer, KV<Long, Long>, KV<Long, Long>> {
    private static final Coder<KV<Long, Long>> COUNTS =
        KvCoder.of(VarLongCoder.of(), VarLongCoder.of());

    @Override
    public KV<Long, Long> createAccumulator() {
      return KV.of(0L, 0L);
    }

    @Override
    public KV<Long, Long> addInput(KV<Long, Long> rows, Integer side) {
      return KV.of(rows.getKey() + 1 - side, rows.getValue() + side);
    }

    @Override
    public KV<Long, Long> mergeAccumulators(Iterable<KV<Long, Long>> parts) {
      KV<Long, Long> all = createAccumulator();
      for (KV<Long, Long> part : parts) {
        all = KV.of(all.getKey() + part.getKey(), all.getValue() + part.getValue());
      }
      return all;
    }

    @Override
    public KV<Long, Long> extractOutput(KV<Long, Long> rows) {
      return rows;
    }

    @Override
    public Coder<KV<Long, Long>> getAccumulatorCoder(CoderRegistry registry, Coder<Integer> sides) {
      return COUNTS;
    }

    @Override
    public Coder<KV<Long, Long>> getDefaultOutputCoder(
        CoderRegistry registry, Coder<Integer> sides) {
      return COUNTS;
    }
  }
}
