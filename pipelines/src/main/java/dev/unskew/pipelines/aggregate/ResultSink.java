package dev.unskew.pipelines.aggregate;

import dev.unskew.pipelines.table.OutputTable;
import dev.unskew.pipelines.table.RejectsFile;
import dev.unskew.pipelines.table.WriteOptions;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.TableSchema;
import java.io.Closeable;
import java.io.IOException;
import org.apache.beam.sdk.values.PCollection;

/** Where the results of an aggregation over files go. */
public interface ResultSink extends Closeable {
  void write(PCollection<Frame> results, TableSchema schema);

  /** The file of {@code --rejects}, which {@link #commit} writes too. */
  RejectsFile rejects();

  WriteOptions options();

  /** Makes the output whole once the job has run, and returns its number of rows. */
  long commit() throws IOException;

  static ResultSink of(OutputTable table, WriteOptions options) {
    return new ResultSink() {
      @Override
      public WriteOptions options() {
        return options;
      }

      @Override
      public void write(PCollection<Frame> results, TableSchema schema) {
        results.apply("Write", table.write(schema));
      }

      @Override
      public RejectsFile rejects() {
        return table.rejects();
      }

      @Override
      public long commit() throws IOException {
        return table.commit();
      }

      @Override
      public void close() throws IOException {
        table.close();
      }
    };
  }
}
