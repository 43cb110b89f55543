package dev.unskew.tables;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.base.Setting;
import dev.unskew.tables.format.FileType;
import dev.unskew.tables.format.Format;
import dev.unskew.tables.read.Tally;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.spi.RowWriter;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import dev.unskew.tables.text.LineCounter;
import dev.unskew.tables.text.TextFile;
import dev.unskew.tables.write.Destination;
import dev.unskew.tables.write.TableWriter;
import dev.unskew.tables.write.WriteShards;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.jspecify.annotations.Nullable;

/**
 * The file that malformed rows are written to. It does nothing unless an input has {@link
 * Setting#REJECTS}. It also serves as the sink of a job that writes no table.
 */
public final class RejectsFile implements TableSink {
  public static final TableSchema SCHEMA =
      TableSchema.ofText(List.of("file", "position", "cause", "row"));

  private final List<InputTable> inputs;
  private final TableWriter writer;
  private final @Nullable Destination destination;
  private @Nullable WriteShards later;

  private RejectsFile(
      List<InputTable> inputs, TableWriter writer, @Nullable Destination destination) {
    this.inputs = inputs;
    this.writer = writer;
    this.destination = destination;
  }

  /** Refuses, before the job, a path that cannot be written. */
  public static RejectsFile prepare(
      List<InputTable> inputs, boolean overwrite, boolean spreadsheetSafe) throws IOException {
    String path =
        inputs.stream()
            .map(InputTable::rejectsPath)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    if (path == null) {
      return new RejectsFile(inputs, new TableWriter(FileType.of(Format.CSV), SCHEMA, false), null);
    }
    if (path.isBlank() || path.equals("-")) {
      throw new BadInputException(Setting.REJECTS + " takes the path of a file.");
    }
    FileType named = FileType.ofName(path);
    FileType type = named == null ? new FileType(Format.CSV, FileType.compressionOf(path)) : named;
    return new RejectsFile(
        inputs,
        new TableWriter(type, SCHEMA, spreadsheetSafe),
        Destination.prepare(path, overwrite, FileSink.filesOf(inputs)));
  }

  @Override
  public void write(Parts rows) {
    throw new IllegalStateException("This sink keeps only rejects");
  }

  @Override
  public void writeRejects(PCollection<Frame> rejected) {
    if (destination != null) {
      later =
          new WriteShards(
              writer, destination.staged("later"), destination.name(), WriteShards.Cut.PIECES);
      PCollectionList.of(rejected).apply("Write rejects", later);
    }
  }

  /** Writes the rejects file, even if it is empty. Returns 0, as this sink has no output rows. */
  @Override
  public long commit() throws IOException {
    if (destination == null) {
      return 0;
    }
    String staged = destination.staged("rejects");
    try (RowWriter out = writer.open(Storage.create(staged, destination.name()), later == null)) {
      for (InputTable input : inputs) {
        try (Copier copier = new Copier(out)) {
          input.tally(copier);
        }
      }
    }
    if (later != null) {
      List<StoredFile> pieces = new ArrayList<>(later.written().shards());
      pieces.add(0, Objects.requireNonNull(Storage.find(staged)));
      staged = destination.concatenate(writer, pieces);
    }
    destination.publish(List.of(staged), writer.type().extension());
    return 0;
  }

  @Override
  public long rejectedLater() throws IOException {
    return later == null ? 0 : later.written().rows();
  }

  @Override
  public void close() throws IOException {
    if (destination != null) {
      destination.close();
    }
  }

  private static final class Copier implements Tally.RejectListener, Closeable {
    private final RowWriter out;
    private final FrameBuilder rows = new FrameBuilder();
    private @Nullable TextFile counted;
    private @Nullable LineCounter lines;

    Copier(RowWriter out) {
      this.out = out;
    }

    @Override
    public void rejected(TextFile file, long offset, String cause, String record)
        throws IOException {
      if (lines == null || !file.equals(counted)) {
        close();
        counted = file;
        lines = new LineCounter(file);
      }
      rows.addRow(
          SCHEMA.columns(), List.of(file.file().name(), lines.describe(offset), cause, record));
      if (rows.isFull()) {
        out.write(rows.build());
      }
    }

    @Override
    public void close() throws IOException {
      out.write(rows.build());
      if (lines != null) {
        lines.close();
      }
    }
  }
}
