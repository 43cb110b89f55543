package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.WriteOptions;
import dev.unskew.pipelines.table.keys.KeyEncoder;
import dev.unskew.pipelines.table.row.Fields;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.pipelines.table.write.JobCommit;
import dev.unskew.transforms.combine.SaltedCombine;
import dev.unskew.transforms.combine.Salting;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.io.Serializable;
import java.util.function.Consumer;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.options.ValueProvider;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TypeDescriptor;

/** A count whose graph is made before its files, key columns and thresholds are known. */
public final class CountInOneJob {
  /** Each row's key, with its place in its frame, which spreads a hot key's rows over the salts. */
  private static final KvCoder<byte[], Integer> KEYS =
      KvCoder.of(ByteArrayCoder.of(), VarIntCoder.of());

  /** All that depends on the files. The table gives the columns of the query's input. */
  public record Setup(Scan table, BoundQuery query, JobCommit output) implements Serializable {
    public static Setup of(InputTable table, Query count, WriteOptions output) throws IOException {
      int[] columns = count.columnsIn(table);
      BoundQuery query = BoundQuery.unseen(count, table.schema().select(columns), table.name());
      return new Setup(
          table.scan().select(columns),
          query,
          JobCommit.prepare(
              output.output(),
              output.overwrite(),
              output.writer(query.output()),
              table.storedFiles()));
    }
  }

  private CountInOneJob() {}

  public static void addTo(
      Pipeline pipeline, ValueProvider<Setup> provider, ValueProvider<Salting<Integer>> salting) {
    JobValue.Source<Setup> setup = new JobValue.Source<>(pipeline, provider);
    PCollection<KV<byte[], Integer>> keys =
        pipeline
            .apply("Read", Scan.read(setup.part("files", Setup::table)))
            .apply(
                "Keys",
                setup
                    .part("query", Setup::query)
                    .<Frame, KV<byte[], Integer>>parDo(CountInOneJob::keysOf))
            .setCoder(KEYS);
    PCollection<Frame> rows =
        SaltedCombine.expandTemplate(keys, KEYS, Count.<Integer>combineFn(), salting)
            .apply(
                "Make rows",
                MapElements.into(TypeDescriptor.of(Frame.class)).via(CountInOneJob::rowOf))
            .setCoder(Frame.coder());
    TableSink.committedByJob(setup.part("output", Setup::output)).write(rows);
  }

  private static void keysOf(BoundQuery query, Frame rows, Consumer<KV<byte[], Integer>> output) {
    KeyEncoder encoder = query.keys();
    ByteSink key = new ByteSink(64);
    RowCursor row = new RowCursor(query.input().size()).reset(rows);
    for (int place = 0; row.next(); place++) {
      key.clear();
      encoder.encode(row, key);
      output.accept(KV.of(key.toByteArray(), place));
    }
  }

  private static Frame rowOf(KV<byte[], Long> count) {
    ByteSink row = new ByteSink(64);
    row.write(count.getKey());
    Fields.writeLong(row, count.getValue());
    return new Frame("", 1, row.toByteArray());
  }
}
