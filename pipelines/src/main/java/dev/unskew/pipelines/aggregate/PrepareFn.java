package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.RejectsFile;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.pipelines.table.row.RowCursor;
import java.io.IOException;
import java.util.Arrays;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.values.TupleTag;

/** Prepares a table's rows. One that cannot be used stops the job, or leaves by a second output. */
final class PrepareFn extends DoFn<Frame, Frame> {
  static final TupleTag<Frame> PREPARED = new TupleTag<>("prepared");
  static final TupleTag<Frame> REJECTED = new TupleTag<>("rejected");

  private final BoundQuery query;
  private final boolean rejects;

  PrepareFn(BoundQuery query, boolean rejects) {
    this.query = query;
    this.rejects = rejects;
  }

  @ProcessElement
  public void prepare(ProcessContext context) throws IOException {
    BoundQuery.Preparer preparer = query.new Preparer();
    FrameBuilder prepared = new FrameBuilder();
    FrameBuilder rejected = new FrameBuilder();
    RowCursor row = new RowCursor(query.input().size()).reset(context.element());
    while (row.next()) {
      try {
        preparer.read(row);
        preparer.addTo(prepared, preparer.millis());
      } catch (BadInputException e) {
        if (!rejects) {
          throw e;
        }
        String cause = String.valueOf(e.getMessage()).replace(row.source() + ": ", "");
        String fields = RowJson.of(row, query.input(), query.input().size());
        rejected.addRow(RejectsFile.SCHEMA, Arrays.asList(row.source(), null, cause, fields));
      }
    }
    context.output(prepared.build());
    if (!rejected.isEmpty()) {
      context.output(REJECTED, rejected.build());
    }
  }
}
