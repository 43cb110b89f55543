package dev.unskew.transforms.combine;

import dev.unskew.transforms.detect.RecentKeys;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.HotKeyRule;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.options.ValueProvider;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.transforms.Top;
import org.apache.beam.sdk.transforms.Values;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.windowing.DefaultTrigger;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;

/**
 * Counts the keys of a bounded input, and gives each hot one its number of salts. Every task reads
 * this one answer: a task that judged for itself could route a row differently when recomputed.
 */
final class CountHotKeys<K, V>
    extends PTransform<PCollection<KV<K, V>>, PCollectionView<Iterable<KV<byte[], Integer>>>> {
  /** A key outside this many largest has under a ten-thousandth of the rows. */
  private static final int MOST_HOT_KEYS = 10_000;

  private final KvCoder<K, V> coder;
  private final ValueProvider<Salting<V>> salting;

  CountHotKeys(KvCoder<K, V> coder, ValueProvider<Salting<V>> salting) {
    this.coder = coder;
    this.salting = salting;
  }

  static <T> Window<T> oneWindow() {
    return Window.<T>into(new GlobalWindows())
        .triggering(DefaultTrigger.of())
        .discardingFiredPanes()
        .withTimestampCombiner(TimestampCombiner.END_OF_WINDOW);
  }

  @Override
  public PCollectionView<Iterable<KV<byte[], Integer>>> expand(PCollection<KV<K, V>> input) {
    PCollection<KV<byte[], Long>> counts =
        SaltedCombine.<K, V, Long>unmeasured(
                input.apply("Ignore windows", oneWindow()), coder, Count.combineFn())
            .apply("Encode keys", ParDo.of(new EncodeKeyFn<>(coder.getKeyCoder())))
            .setCoder(KvCoder.of(ByteArrayCoder.of(), VarLongCoder.of()));
    PCollectionView<Long> total =
        counts.apply("Rows", Values.create()).apply("Total", Sum.longsGlobally().asSingletonView());
    int limit =
        salting.isAccessible() && salting.get().rule() instanceof HotKeyRule.Top top
            ? Math.min(top.keys(), MOST_HOT_KEYS)
            : MOST_HOT_KEYS;
    return counts
        .apply("Largest", Top.of(limit, new ByRows()))
        .apply("Choose", ParDo.of(new ChooseFn(salting, total)).withSideInputs(total))
        .setCoder(KvCoder.of(ByteArrayCoder.of(), VarIntCoder.of()))
        .apply("Share", View.asIterable());
  }

  private static final class ByRows implements Comparator<KV<byte[], Long>>, Serializable {
    @Override
    public int compare(KV<byte[], Long> one, KV<byte[], Long> other) {
      int byRows = Long.compare(one.getValue(), other.getValue());
      return byRows != 0 ? byRows : Arrays.compare(other.getKey(), one.getKey());
    }
  }

  private static final class EncodeKeyFn<K> extends DoFn<KV<K, Long>, KV<byte[], Long>> {
    private final Coder<K> keyCoder;

    EncodeKeyFn(Coder<K> keyCoder) {
      this.keyCoder = keyCoder;
    }

    @ProcessElement
    public void encode(ProcessContext context) throws IOException {
      ByteSink key = new ByteSink(32);
      keyCoder.encode(context.element().getKey(), key);
      context.output(KV.of(key.toByteArray(), context.element().getValue()));
    }
  }

  private static final class ChooseFn extends DoFn<List<KV<byte[], Long>>, KV<byte[], Integer>> {
    private final ValueProvider<? extends Salting<?>> provider;
    private final PCollectionView<Long> total;

    ChooseFn(ValueProvider<? extends Salting<?>> provider, PCollectionView<Long> total) {
      this.provider = provider;
      this.total = total;
    }

    @ProcessElement
    public void choose(ProcessContext context) {
      Salting<?> salting = provider.get();
      long totalRows = context.sideInput(total);
      for (KV<byte[], Long> key : context.element()) {
        long rows = key.getValue();
        if (salting.rule() instanceof HotKeyRule.Top
            || RecentKeys.exceeds(salting.rule(), rows, totalRows)) {
          CombineMetrics.HOT_KEYS.inc();
          context.output(KV.of(key.getKey(), salting.saltsFor((double) rows / totalRows)));
        }
      }
    }
  }
}
