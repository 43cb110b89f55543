package dev.unskew.pipelines.diagnose;

import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.steps.MergeAll;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * Counts every key of one table, or of a left and a right one. Each task counts its own rows, the
 * counts are shuffled in blocks to buckets that fit in memory, and each bucket is summarized. No
 * key is ever an element of its own, which is where the time would go.
 */
public final class CountKeys extends PTransform<PCollectionList<Frame>, PCollection<Findings>> {
  /** Enough for a cluster, and for files that hold far more keys than their size suggests. */
  private static final int MIN_BUCKETS = 1024;

  private static final int MAX_BUCKETS = 1 << 24;

  /** Even compressed tenfold, and all keys, this much input makes a table of about 100 MB. */
  private static final long STORED_BYTES_PER_BUCKET = 2 << 20;

  private final List<TableSubject> subjects;
  private final int buckets;
  private final int top;

  /** Takes a subject for each input, and keeps the {@code top} largest keys of each. */
  public CountKeys(List<TableSubject> subjects, int top) {
    long bytes = subjects.stream().mapToLong(subject -> subject.sizeBytes).sum();
    this.subjects = subjects;
    this.buckets = (int) Math.min(MAX_BUCKETS, MIN_BUCKETS + bytes / STORED_BYTES_PER_BUCKET);
    this.top = top;
  }

  @Override
  public PCollection<Findings> expand(PCollectionList<Frame> tables) {
    PCollectionList<KV<Integer, byte[]>> blocks = PCollectionList.empty(tables.getPipeline());
    for (int table = 0; table < tables.size(); table++) {
      CountFn count = new CountFn(subjects.get(table).keys, table == 0, buckets);
      blocks =
          blocks.and(
              tables
                  .get(table)
                  .apply("Count table " + (table + 1), ParDo.of(count))
                  .setCoder(KvCoder.of(VarIntCoder.of(), ByteArrayCoder.of())));
    }
    PCollection<Findings> parts =
        blocks
            .apply("Gather", Flatten.pCollections())
            .apply("Shuffle", GroupByKey.create())
            .apply("Summarize", ParDo.of(new SummarizeFn(top)))
            .setCoder(Findings.coder());
    int kept = top;
    return PCollectionList.of(parts)
        .apply("Merge summaries", new MergeAll<>(() -> Findings.empty(kept), Findings::merge));
  }

  private static final class CountFn extends BufferingFn<Frame, KeyCounts, KV<Integer, byte[]>> {
    private final KeyReader reader;
    private final boolean left;
    private final int buckets;

    CountFn(KeyReader reader, boolean left, int buckets) {
      this.reader = reader;
      this.left = left;
      this.buckets = buckets;
    }

    @ProcessElement
    public void count(ProcessContext context) {
      KeyCounts counts = bufferOf(GlobalWindow.INSTANCE, KeyCounts::new);
      long held = counts.heldBytes();
      ByteSink key = new ByteSink(64);
      for (RowCursor row = reader.newCursor().reset(context.element()); row.next(); ) {
        reader.read(row, key);
        counts.add(key.array(), 0, key.size(), left ? 1 : 0, left ? 0 : 1);
      }
      account(counts.heldBytes() - held, context);
    }

    @Override
    protected void drain(KeyCounts counts, Consumer<KV<Integer, byte[]>> output) {
      counts.toBlocks(buckets, output);
    }
  }

  private static final class SummarizeFn
      extends BufferingFn<KV<Integer, Iterable<byte[]>>, Findings, Findings> {
    private final int top;

    SummarizeFn(int top) {
      this.top = top;
    }

    @ProcessElement
    public void summarize(@Element KV<Integer, Iterable<byte[]>> bucket) {
      KeyCounts counts = new KeyCounts();
      bucket.getValue().forEach(counts::addBlock);
      counts.addTo(bufferOf(GlobalWindow.INSTANCE, () -> Findings.empty(top)));
    }

    @Override
    protected void drain(Findings findings, Consumer<Findings> output) {
      output.accept(findings);
    }
  }
}
