package dev.unskew.pipelines.stream;

import dev.unskew.pipelines.aggregate.BoundQuery;
import dev.unskew.pipelines.aggregate.ResultSink;
import dev.unskew.pipelines.run.Collected;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.RejectsFile;
import dev.unskew.pipelines.table.WriteOptions;
import dev.unskew.pipelines.table.file.Storage;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.pipelines.table.write.Destination;
import dev.unskew.pipelines.table.write.TableWriter;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/** A stream's kinds of output, for results that come from files. */
public abstract class BoundedSink implements ResultSink {
  private final Engine engine;
  private final WriteOptions output;
  private final RejectsFile rejects;
  private @Nullable Collected<Long> rows;

  private BoundedSink(Engine engine, WriteOptions output, InputTable input) throws IOException {
    this.engine = engine;
    this.output = output;
    this.rejects = RejectsFile.prepare(List.of(input), output.overwrite());
  }

  public static ResultSink topic(
      Engine engine,
      WriteOptions output,
      InputTable input,
      BoundQuery query,
      @Nullable String kafkaConfig)
      throws IOException {
    ProduceFn produce = ProduceFn.ofResults(output, kafkaConfig, query);
    return new BoundedSink(engine, output, input) {
      @Override
      void attach(PCollection<Frame> results) {
        results.apply("Send", ParDo.of(produce));
      }

      @Override
      void publish() {}
    };
  }

  /** A folder that appears whole, with one file for each window. */
  public static ResultSink filePerWindow(
      Engine engine, WriteOptions output, InputTable input, BoundQuery query) throws IOException {
    TableWriter writer =
        new TableWriter(output.fileType(), query.output(), output.spreadsheetSafe());
    Destination folder =
        Destination.prepare(output.output(), output.overwrite(), input.storedFiles());
    String staged = folder.staged("windows");
    try {
      return new BoundedSink(engine, output, input) {
        @Override
        void attach(PCollection<Frame> results) {
          results.apply("Write", new WindowFiles(writer, staged));
        }

        @Override
        public long commit() throws IOException {
          folder.check();
          return super.commit();
        }

        @Override
        void publish() throws IOException {
          List<String> files =
              Storage.list(staged).stream()
                  .map(StoredFile::path)
                  .filter(path -> Storage.nameOf(path).startsWith(WindowFiles.PREFIX))
                  .toList();
          if (files.isEmpty()) {
            files = List.of(Storage.child(staged, "no-windows" + writer.type().extension()));
            writer.create(files.get(0)).close();
          }
          folder.publishFolder(files, files.stream().map(Storage::nameOf).toList());
        }

        @Override
        public void close() throws IOException {
          try (folder) {
            super.close();
          }
        }
      };
    } catch (IOException | RuntimeException e) {
      folder.close();
      throw e;
    }
  }

  abstract void attach(PCollection<Frame> results);

  abstract void publish() throws IOException;

  @Override
  public WriteOptions options() {
    return output;
  }

  @Override
  public void write(PCollection<Frame> results, TableSchema schema) {
    attach(results);
    rows = engine.collect("Keep the row count", countRows(results));
  }

  @Override
  public RejectsFile rejects() {
    return rejects;
  }

  @Override
  public long commit() throws IOException {
    long written = Objects.requireNonNull(rows).get();
    rejects.commit(output.spreadsheetSafe());
    publish();
    return written;
  }

  @Override
  public void close() throws IOException {
    rejects.close();
  }

  private static PCollection<Long> countRows(PCollection<Frame> results) {
    return results
        .apply(
            "Rows of each batch",
            MapElements.into(TypeDescriptors.longs()).via(frame -> (long) frame.rowCount()))
        .apply("Count rows", Sum.longsGlobally());
  }
}
