package dev.unskew.pipelines.table;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.file.FileType;
import dev.unskew.pipelines.table.file.Format;
import dev.unskew.pipelines.table.file.RowWriter;
import dev.unskew.pipelines.table.file.Storage;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.read.Tally;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.pipelines.table.text.LineCounter;
import dev.unskew.pipelines.table.text.TextFile;
import dev.unskew.pipelines.table.write.Destination;
import dev.unskew.pipelines.table.write.TableWriter;
import dev.unskew.pipelines.table.write.WriteShards;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The table of malformed rows that {@code --rejects} names; without that flag it does nothing. An
 * {@link OutputTable} has its own, so only a command that writes no table needs this class.
 */
public final class RejectsFile implements AutoCloseable {
  public static final TableSchema SCHEMA =
      TableSchema.ofText(List.of("file", "position", "cause", "row"));

  private final List<InputTable> inputs;
  private final String path;
  private final @Nullable Destination destination;
  private @Nullable WriteShards later;

  private RejectsFile(List<InputTable> inputs, String path, @Nullable Destination destination) {
    this.inputs = inputs;
    this.path = path;
    this.destination = destination;
  }

  /** Refuses, before the job, a path that cannot be written. */
  public static RejectsFile prepare(List<InputTable> inputs, boolean overwrite) throws IOException {
    String path = pathOf(inputs);
    if (path == null) {
      return new RejectsFile(inputs, "", null);
    }
    if (path.isBlank() || path.equals("-")) {
      throw new BadInputException("--rejects takes the path of a file.");
    }
    return new RejectsFile(
        inputs, path, Destination.prepare(path, overwrite, OutputTable.filesOf(inputs)));
  }

  /** Takes rows of {@link #SCHEMA} that were read well, and that a later step could not use. */
  public WriteShards writeLater(boolean spreadsheetSafe) {
    String folder = Objects.requireNonNull(destination).staged("later");
    later = new WriteShards(writer(spreadsheetSafe), folder, false);
    return later;
  }

  /** How many rows {@link #writeLater} took, once the pipeline has ended. */
  public long laterRows() throws IOException {
    return later == null ? 0 : later.written().rows();
  }

  /** Writes the file, even with no rows. Every input must have been read whole. */
  public void commit(boolean spreadsheetSafe) throws IOException {
    if (destination == null) {
      return;
    }
    TableWriter writer = writer(spreadsheetSafe);
    String staged = destination.staged("rejects");
    try (RowWriter out = writer.open(Storage.create(staged), later == null)) {
      for (InputTable input : inputs) {
        try (Copier copier = new Copier(out)) {
          input.tally(copier);
        }
      }
    }
    if (later != null) {
      List<StoredFile> shards = new ArrayList<>(later.written().shards());
      shards.add(0, Objects.requireNonNull(Storage.find(staged)));
      staged = destination.staged("all");
      try (OutputStream out = Storage.create(staged)) {
        writer.concatenate(shards, out);
      }
    }
    if (path.endsWith("/")) {
      destination.publishFolder(List.of(staged), writer.type().extension());
    } else {
      destination.publishFile(staged);
    }
  }

  @Override
  public void close() throws IOException {
    if (destination != null) {
      destination.close();
    }
  }

  private static @Nullable String pathOf(List<InputTable> inputs) {
    return inputs.stream()
        .map(InputTable::rejectsPath)
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  private TableWriter writer(boolean spreadsheetSafe) {
    FileType named = FileType.ofName(path);
    FileType type = named == null ? new FileType(Format.CSV, FileType.compressionOf(path)) : named;
    return new TableWriter(type, SCHEMA, spreadsheetSafe);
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
      rows.addRow(SCHEMA, List.of(file.file().name(), lines.describe(offset), cause, record));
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
