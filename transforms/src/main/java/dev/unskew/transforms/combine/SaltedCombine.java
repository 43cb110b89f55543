package dev.unskew.transforms.combine;

import dev.unskew.transforms.engine.model.HotKeyRule;
import java.util.List;
import org.apache.beam.sdk.coders.CannotProvideCoderException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.options.ValueProvider;
import org.apache.beam.sdk.options.ValueProvider.StaticValueProvider;
import org.apache.beam.sdk.transforms.Combine;
import org.apache.beam.sdk.transforms.Combine.CombineFn;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.WindowingStrategy;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Builds the graph of an aggregation. Runners find a stream's saved state by the names of these
 * steps, so they must not change.
 */
public final class SaltedCombine<K, V, A, O> {
  private static final Logger LOG = LoggerFactory.getLogger(SaltedCombine.class);

  private final PCollection<KV<K, V>> input;
  private final KvCoder<K, V> coder;
  private final Combiner<K, V, A, O> combiner;
  private final WindowingStrategy<?, ?> strategy;
  private final boolean bounded;

  private SaltedCombine(PCollection<KV<K, V>> input, KvCoder<K, V> coder, CombineFn<V, A, O> fn) {
    this.input = input;
    this.coder = coder;
    this.strategy = input.getWindowingStrategy();
    this.bounded = input.isBounded() == PCollection.IsBounded.BOUNDED;
    try {
      Coder<A> accumulatorCoder =
          fn.getAccumulatorCoder(input.getPipeline().getCoderRegistry(), coder.getValueCoder());
      combiner = new Combiner<>(fn, coder.getKeyCoder(), coder.getValueCoder(), accumulatorCoder);
    } catch (CannotProvideCoderException e) {
      throw new IllegalArgumentException(
          "Accumulators are shuffled, so " + fn.getClass().getName() + " must give them a coder",
          e);
    }
  }

  /** Adds the steps that combine each key of {@code input}. */
  public static <K, V, O> PCollection<KV<K, O>> expand(
      PCollection<KV<K, V>> input, KvCoder<K, V> coder, CombineFn<V, ?, O> fn, Salting<V> salting) {
    GroupByKey.applicableTo(input);
    if (Windowing.countsRows(input.getWindowingStrategy().getTrigger())) {
      LOG.warn(
          "The trigger {} counts rows, so each key's rows go to one worker, as in Combine.perKey."
              + " A trigger on time would let hot keys be spread.",
          input.getWindowingStrategy().getTrigger());
      return input.apply("Combine rows", Combine.perKey(fn));
    }
    return new SaltedCombine<>(input, coder, fn).build(salting);
  }

  /**
   * The same for bounded input in the global window, where a threshold or share and the salt factor
   * are known only when the job runs. So keys are always counted, and there is always a salted
   * stage.
   */
  public static <K, V, O> PCollection<KV<K, O>> expandTemplate(
      PCollection<KV<K, V>> input,
      KvCoder<K, V> coder,
      CombineFn<V, ?, O> fn,
      ValueProvider<Salting<V>> salting) {
    return new SaltedCombine<>(input, coder, fn).buildTemplate(salting);
  }

  /** The same with no salt, and no trace in the metrics. */
  static <K, V, O> PCollection<KV<K, O>> unmeasured(
      PCollection<KV<K, V>> input, KvCoder<K, V> coder, CombineFn<V, ?, O> fn) {
    return new SaltedCombine<>(input, coder, fn).buildUnmeasured();
  }

  private PCollection<KV<K, O>> build(Salting<V> salting) {
    if (needsSaltedStage(salting)) {
      return merge(saltedPartials(salting));
    }
    return PackedCombine.suits(input, combiner.fn())
        ? PackedCombine.expand(input, combiner)
        : merge(partials(true));
  }

  private PCollection<KV<K, O>> buildTemplate(ValueProvider<Salting<V>> salting) {
    // The counts say all that the later steps need of the salting.
    return merge(saltedPartials(Salting.none(), countHotKeys(salting)));
  }

  private PCollection<KV<K, O>> buildUnmeasured() {
    return merge(partials(false));
  }

  private PCollection<KV<K, O>> merge(PCollection<KV<K, A>> partials) {
    return partials.apply("Merge each key", Combine.perKey(new MergeFn.ToOutput<>(combiner)));
  }

  private boolean needsSaltedStage(Salting<V> salting) {
    if (salting.rule() instanceof HotKeyRule.None) {
      return false;
    }
    if (bounded) {
      // A batch bundle is large, and leaves no more of a hot key than of a common one.
      return !salting.isDefault();
    }
    if (!Windowing.stampsEndOfWindow(strategy)) {
      LOG.warn(
          "A salted stage would change the {} timestamp of rows behind the watermark, so hot keys"
              + " are combined in each bundle and not salted.",
          strategy.getTimestampCombiner());
      return false;
    }
    return true;
  }

  private PCollection<KV<K, A>> partials(boolean measured) {
    return input
        .apply(
            "Combine in bundles",
            ParDo.of(new CombineInBundleFn<>(input, combiner, Salting.none(), null, measured)))
        .setCoder(combiner.partialCoder());
  }

  private PCollection<KV<K, A>> saltedPartials(Salting<V> salting) {
    boolean counts = bounded && salting.needsCounts();
    return saltedPartials(salting, counts ? countHotKeys(StaticValueProvider.of(salting)) : null);
  }

  private PCollectionView<Iterable<KV<byte[], Integer>>> countHotKeys(
      ValueProvider<Salting<V>> salting) {
    return input.apply("Find hot keys", new CountHotKeys<>(coder, salting));
  }

  private PCollection<KV<K, A>> saltedPartials(
      Salting<V> salting, @Nullable PCollectionView<Iterable<KV<byte[], Integer>>> counted) {
    CombineInBundleFn<K, V, A> fn =
        new CombineInBundleFn<>(input, combiner, salting, counted, true);
    TupleTag<KV<K, A>> standardTag = new TupleTag<>("standard");
    PCollectionTuple routed =
        input.apply(
            "Combine in bundles",
            ParDo.of(fn)
                .withSideInputs(counted == null ? List.of() : List.of(counted))
                .withOutputTags(standardTag, TupleTagList.of(fn.saltedTag())));
    PCollection<KV<K, A>> standard = routed.get(standardTag).setCoder(combiner.partialCoder());
    PCollection<KV<K, A>> salted = mergeUnderSalts(routed.get(fn.saltedTag()));
    if (bounded && counted == null) {
      salted
          .apply("Ignore windows", CountHotKeys.oneWindow())
          .apply("List hot keys", Count.perKey())
          .apply("Count hot keys", ParDo.of(new CountKeysFn<>()));
    }
    return PCollectionList.of(standard).and(salted).apply("Rejoin", Flatten.pCollections());
  }

  private PCollection<KV<K, A>> mergeUnderSalts(PCollection<KV<KV<K, Integer>, A>> partials) {
    boolean regathers = !bounded && !Windowing.waitsForEndOfWindow(strategy);
    DoFn<KV<KV<K, Integer>, A>, KV<K, A>> strip =
        regathers ? new RegatherFn<>(combiner, strategy) : new StripSaltFn<>();
    return partials
        .setCoder(combiner.saltedPartialCoder())
        .setWindowingStrategyInternal(Windowing.ofSaltedStage(strategy))
        .apply("Merge each salt", Combine.perKey(new MergeFn.ToPartial<>(combiner)))
        .setCoder(combiner.saltedPartialCoder())
        .apply("Strip the salt", ParDo.of(strip))
        .setCoder(combiner.partialCoder())
        .setWindowingStrategyInternal(strategy);
  }

  private static final class StripSaltFn<K, A> extends DoFn<KV<KV<K, Integer>, A>, KV<K, A>> {
    @ProcessElement
    public void strip(ProcessContext context) {
      context.output(KV.of(context.element().getKey().getKey(), context.element().getValue()));
    }
  }

  private static final class CountKeysFn<K> extends DoFn<KV<K, Long>, Void> {
    @ProcessElement
    public void count() {
      CombineMetrics.HOT_KEYS.inc();
    }
  }
}
