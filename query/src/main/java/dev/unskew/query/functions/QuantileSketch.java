package dev.unskew.query.functions;

import com.datadoghq.sketch.ddsketch.DDSketch;
import com.datadoghq.sketch.ddsketch.encoding.ByteArrayInput;
import com.datadoghq.sketch.ddsketch.encoding.GrowingByteArrayOutput;
import com.datadoghq.sketch.ddsketch.mapping.CubicallyInterpolatedMapping;
import com.datadoghq.sketch.ddsketch.mapping.IndexMapping;
import com.datadoghq.sketch.ddsketch.store.PaginatedStore;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.window.Percentile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** An approximate percentile of doubles, from a DDSketch. */
final class QuantileSketch implements Fold {
  /** The most by which the result can differ from the exact one, as a share of it. */
  private static final double RELATIVE_ERROR = 0.001;

  private static final IndexMapping MAPPING = new CubicallyInterpolatedMapping(RELATIVE_ERROR);

  /**
   * A sketch's objects; and a page of bins, which a value may add, and a sketch seldom has many of.
   */
  private static final int SKETCH_BYTES = 1024;

  private static final int PAGE_BYTES = 272;
  private static final int USUAL_PAGES = 256;

  /** The function. */
  record Kind(Percentile percentile) implements FoldKind {
    @Override
    public ColumnType resultType(ColumnType input) {
      return ColumnType.FLOAT64;
    }

    @Override
    public Fold newFold(ColumnType input, boolean holdsValues) {
      return new QuantileSketch(percentile);
    }

    @Override
    public String toString() {
      return "approx_quantile_" + percentile.fraction();
    }
  }

  private final Percentile percentile;
  private @Nullable DDSketch[] sketches = {};
  private long[] counts = {};
  private long heapBytes;

  private QuantileSketch(Percentile percentile) {
    this.percentile = percentile;
  }

  @Override
  public void grow(int groups) {
    sketches = Arrays.copyOf(sketches, groups);
    counts = Arrays.copyOf(counts, groups);
  }

  @Override
  public void add(int group, Field value) {
    sketchOf(group).accept(value.asDouble());
    recount(group, counts[group] + 1);
  }

  @Override
  public void save(int group, ByteSink out) {
    DDSketch sketch = sketches[group];
    if (sketch == null) {
      Fields.writeNull(out);
      return;
    }
    GrowingByteArrayOutput bytes = GrowingByteArrayOutput.withDefaultInitialCapacity();
    try {
      sketch.encode(bytes, true);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    int start = Fields.startNested(out);
    Fields.writeLong(out, counts[group]);
    Fields.writeBytes(out, bytes.backingArray(), 0, bytes.numWrittenBytes());
    Fields.endNested(out, start);
  }

  @Override
  public void merge(int group, Field saved) {
    Field part = saved.children();
    part.next();
    recount(group, counts[group] + part.asLong());
    part.next();
    try {
      sketchOf(group)
          .decodeAndMergeWith(ByteArrayInput.wrap(part.array(), part.offset(), part.length()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void finish(int group, ByteSink out) {
    DDSketch sketch = sketches[group];
    if (sketch == null) {
      Fields.writeNull(out);
      return;
    }
    // The sketch rounds a position down, so the middle of the wanted one is asked for.
    double position = percentile.positionAmong(counts[group]) + 0.5;
    Fields.writeDouble(
        out, sketch.getValueAtQuantile(Math.min(1, position / (double) (counts[group] - 1))));
  }

  @Override
  public void reset(int group) {
    sketches[group] = null;
    recount(group, 0);
  }

  @Override
  public long heapBytes(int groups) {
    return heapBytes;
  }

  private DDSketch sketchOf(int group) {
    DDSketch sketch = sketches[group];
    if (sketch == null) {
      sketch = new DDSketch(MAPPING, PaginatedStore::new);
      sketches[group] = sketch;
    }
    return sketch;
  }

  private void recount(int group, long count) {
    heapBytes += bytesFor(count) - bytesFor(counts[group]);
    counts[group] = count;
  }

  private static long bytesFor(long values) {
    return values == 0 ? 0 : SKETCH_BYTES + Math.min(values, USUAL_PAGES) * PAGE_BYTES;
  }
}
