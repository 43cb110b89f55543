package dev.unskew.transforms.engine;

import dev.unskew.transforms.blocks.BundleOrder;
import dev.unskew.transforms.combine.PackedCombine;
import dev.unskew.transforms.combine.SaltedCombine;
import dev.unskew.transforms.engine.steps.CombineStages;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.Salting;
import dev.unskew.transforms.engine.steps.Splitter;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * Combines the rows of each key in up to three stages: within each bundle, then under salts if hot
 * keys need them, and finally across the shuffle. A bounded table's partial results are shuffled in
 * blocks. A salting that is not fixed in the graph requires bounded input.
 */
public final class BlockCombine {
  private BlockCombine() {}

  /**
   * Combines key-value pairs with any function. Partial results are shuffled in blocks only for
   * Beam's numeric functions, whose accumulators are known to be small.
   */
  public static <K, V, O> PTransform<PCollection<KV<K, V>>, PCollection<KV<K, O>>> ofPairs(
      KvCoder<K, V> coder, CombineFn<V, ?, O> fn, JobValue<Salting<V>> salting) {
    return of(Splitter.ofPairs(), coder, fn, salting, false);
  }

  /**
   * Combines elements that each hold many rows. The function's accumulator must be about as small
   * as a row.
   */
  public static <InputT, K, V, O> PTransform<PCollection<InputT>, PCollection<KV<K, O>>> of(
      Splitter<InputT, K, V> splitter,
      KvCoder<K, V> coder,
      CombineFn<V, ?, O> fn,
      JobValue<Salting<V>> salting) {
    return of(splitter, coder, fn, salting, true);
  }

  private static <InputT, K, V, O> PTransform<PCollection<InputT>, PCollection<KV<K, O>>> of(
      Splitter<InputT, K, V> splitter,
      KvCoder<K, V> coder,
      CombineFn<V, ?, O> fn,
      JobValue<Salting<V>> salting,
      boolean small) {
    return PTransform.compose(
        (PCollection<InputT> input) -> {
          if (SaltedCombine.needsEveryRow(input)) {
            return SaltedCombine.plain(splitter.pairsOf(input, coder), coder, fn);
          }
          BundleOrder.keepAheadOfWatermark(input);
          return new SaltedCombine<>(input, splitter, coder, fn).build(salting, small);
        });
  }

  /**
   * Whether {@link #inStages} can combine this input: a table in the global window, in batch mode.
   */
  public static boolean suitsStages(PCollection<?> input) {
    return PackedCombine.suits(input);
  }

  /** For a caller that keeps its own tables of encoded keys. Nothing is salted. */
  public static <InputT, OutputT>
      PTransform<PCollectionList<InputT>, PCollection<OutputT>> inStages(
          CombineStages<InputT, OutputT> stages, Coder<OutputT> resultCoder) {
    return PTransform.compose(
        (PCollectionList<InputT> branches) -> PackedCombine.expand(branches, stages, resultCoder));
  }
}
