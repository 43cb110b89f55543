package dev.unskew.transforms.typed;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.folds.FoldKind;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.jspecify.annotations.Nullable;

/** A user's {@code CombineFn} as a fold. Its values, its state and its result are binary fields. */
final class CombineFnFold<V, A> implements Fold {
  private static final int GROUP_BYTES = 64;

  /** A guess at how much more heap an accumulator takes than its encoding, with room to double. */
  private static final int HEAP_PER_BYTE = 8;

  /** The function. */
  record Kind<V, A>(
      CombineFn<V, A, ?> fn,
      FieldCodec<V> values,
      FieldCodec<A> accumulators,
      FieldCodec<Object> results)
      implements FoldKind {
    @Override
    public ColumnType resultType(ColumnType input) {
      return ColumnType.BINARY;
    }

    @Override
    public Fold newFold(ColumnType input, boolean holdsValues) {
      return new CombineFnFold<>(this);
    }
  }

  private final Kind<V, A> kind;
  private final List<@Nullable A> accumulators = new ArrayList<>();

  /**
   * For each group, the times that it has grown, and its size when that was last a power of two.
   */
  private long[] changes = {};

  private int[] sizes = {};
  private long encodedBytes;

  private CombineFnFold(Kind<V, A> kind) {
    this.kind = kind;
  }

  @Override
  public void grow(int groups) {
    accumulators.addAll(Collections.nCopies(groups - accumulators.size(), null));
    changes = Arrays.copyOf(changes, groups);
    sizes = Arrays.copyOf(sizes, groups);
  }

  @Override
  public void add(int group, Field value) {
    set(group, kind.fn.addInput(accumulatorOf(group), requireNonNull(kind.values.read(value))));
  }

  @Override
  public void save(int group, ByteSink out) {
    kind.accumulators.write(accumulators.get(group), out);
  }

  @Override
  public void merge(int group, Field saved) {
    A known = accumulators.get(group);
    A other = requireNonNull(kind.accumulators.read(saved));
    set(group, known == null ? other : kind.fn.mergeAccumulators(List.of(known, other)));
  }

  @Override
  public void finish(int group, ByteSink out) {
    kind.results.write(kind.fn.extractOutput(accumulatorOf(group)), out);
  }

  @Override
  public void reset(int group) {
    accumulators.set(group, null);
    changes[group] = 0;
    encodedBytes -= sizes[group];
    sizes[group] = 0;
  }

  @Override
  public long heapBytes(int groups) {
    return (long) groups * GROUP_BYTES + HEAP_PER_BYTE * encodedBytes;
  }

  private A accumulatorOf(int group) {
    A known = accumulators.get(group);
    return known == null ? kind.fn.createAccumulator() : known;
  }

  private void set(int group, A accumulator) {
    accumulators.set(group, accumulator);
    if (Long.bitCount(++changes[group]) == 1) {
      ByteSink encoded = new ByteSink(sizes[group]);
      save(group, encoded);
      encodedBytes += encoded.size() - sizes[group];
      sizes[group] = encoded.size();
    }
  }
}
