package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.keys.KeySample;
import dev.unskew.pipelines.table.keys.KeySampler;
import dev.unskew.transforms.engine.model.KeyFilter;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.transforms.Combine;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/** The number of keys and rows, the largest keys that may be hot, and a sample of spellings. */
final class LargestKeys implements Serializable {
  static final int KEPT = 1000;

  private static final long serialVersionUID = 1;
  private static final Comparator<KV<byte[], Long>> LARGEST_FIRST =
      Comparator.<KV<byte[], Long>>comparingLong(key -> -key.getValue())
          .thenComparing(KV::getKey, Arrays::compareUnsigned);

  private final List<KV<byte[], Long>> largest = new ArrayList<>();
  private final KeySample spellings = new KeySample();
  private long keys;
  private long rows;
  private long fewestKept;

  /** From each key's rows, in the global window. */
  static PTransform<PCollection<KV<byte[], Long>>, PCollection<LargestKeys>> among(
      KeyFilter candidates, KeySampler sampler) {
    return PTransform.compose(
        (PCollection<KV<byte[], Long>> sizes) ->
            sizes
                .apply("Tally", ParDo.of(new TallyFn(candidates, sampler)))
                .setCoder(SerializableCoder.of(LargestKeys.class))
                .apply("Merge", Combine.globally(LargestKeys::merge)));
  }

  KeySample spellings() {
    return spellings;
  }

  long keys() {
    return keys;
  }

  long rows() {
    return rows;
  }

  List<KV<byte[], Long>> largest() {
    return largest;
  }

  private static LargestKeys merge(Iterable<LargestKeys> parts) {
    LargestKeys all = new LargestKeys();
    for (LargestKeys part : parts) {
      all.keys += part.keys;
      all.rows += part.rows;
      all.spellings.merge(part.spellings);
      part.largest.forEach(all::offer);
    }
    return all.trim();
  }

  private void offer(KV<byte[], Long> key) {
    if (key.getValue() >= fewestKept) {
      largest.add(key);
      if (largest.size() == 2 * KEPT) {
        fewestKept = trim().largest.get(KEPT - 1).getValue() + 1;
      }
    }
  }

  private LargestKeys trim() {
    largest.sort(LARGEST_FIRST);
    largest.subList(Math.min(KEPT, largest.size()), largest.size()).clear();
    return this;
  }

  private static final class TallyFn extends DoFn<KV<byte[], Long>, LargestKeys> {
    private final KeyFilter candidates;
    private final KeySampler sampler;
    private transient KeyFilter.Matcher matcher;
    private transient LargestKeys tally;

    TallyFn(KeyFilter candidates, KeySampler sampler) {
      this.sampler = sampler;
      this.candidates = candidates;
    }

    @StartBundle
    public void start() {
      matcher = candidates.newMatcher();
      tally = new LargestKeys();
    }

    @ProcessElement
    public void add(@Element KV<byte[], Long> size) {
      tally.keys++;
      tally.rows += size.getValue();
      sampler.add(size.getKey(), size.getValue(), tally.spellings);
      if (matcher.matches(size.getKey(), 0, size.getKey().length)) {
        tally.offer(size);
      }
    }

    @FinishBundle
    public void finish(FinishBundleContext context) {
      if (tally.keys > 0) {
        context.output(tally.trim(), GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
      }
    }
  }
}
