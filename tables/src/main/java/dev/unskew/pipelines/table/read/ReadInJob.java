package dev.unskew.pipelines.table.read;

import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Reshuffle;
import org.apache.beam.sdk.values.PBegin;
import org.apache.beam.sdk.values.PCollection;

/**
 * Reads a table that only the running job knows. One call reads a whole split, so this is for
 * runners that pass a call's outputs on as they come, as Dataflow does.
 */
public final class ReadInJob extends PTransform<PBegin, PCollection<Frame>> {
  private static final long serialVersionUID = 1;

  private final JobValue<TableSource> table;

  public ReadInJob(JobValue<TableSource> table) {
    this.table = table;
  }

  @Override
  public PCollection<Frame> expand(PBegin begin) {
    return begin
        .apply("Start", Create.of(0))
        .apply(
            "Split",
            table.<Integer, TableSource>parDo(
                (source, unused, splits) -> source.bySplit().forEach(splits)))
        .setCoder(SerializableCoder.of(TableSource.class))
        .apply("Spread splits", Reshuffle.viaRandomKey())
        .apply("Read splits", ParDo.of(new ReadFn()))
        .setCoder(Frame.coder());
  }

  private static final class ReadFn extends DoFn<TableSource, Frame> {
    @ProcessElement
    public void read(ProcessContext context) throws IOException {
      context.element().forEach(context::output);
    }
  }
}
