package dev.unskew.tables;

import dev.unskew.tables.write.JobCommit;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.Closeable;
import java.io.IOException;
import org.apache.beam.sdk.values.PCollection;

/**
 * Where a job's rows go. Creating a sink checks that the output can be written, and changes
 * nothing. Call its methods in the order below. Closing it removes every temporary file.
 */
public interface TableSink extends Closeable {
  /** What {@link #commit} returns for a stream, and for a job that commits by itself. */
  long UNCOUNTED = -1;

  /** Files that the job commits by itself, because no launcher waits for it. */
  static TableSink committedByJob(JobValue<JobCommit> commit) {
    return rows -> JobCommit.write(rows.merged("Merge for writing"), commit);
  }

  /** Whether the rows become Parquet files, which can take an input's column chunks undecoded. */
  default boolean writesParquet() {
    return false;
  }

  /** Adds the steps that write the rows, once. Bounded rows must be in the global window. */
  void write(Parts rows);

  /** Adds the steps that write rows which a step rejected. They have {@link RejectsFile#SCHEMA}. */
  default void writeRejects(PCollection<Frame> rejected) {
    throw new IllegalStateException("This sink keeps no rejects");
  }

  /** Prepares the output of a streaming job, just before it starts. */
  default void begin() throws IOException {}

  /** Publishes the output after the job has ended, and returns its number of rows. */
  default long commit() throws IOException {
    return UNCOUNTED;
  }

  /** How many rows {@link #writeRejects} took in a job over files, once that has run. */
  default long rejectedLater() throws IOException {
    return 0;
  }

  @Override
  default void close() throws IOException {}
}
