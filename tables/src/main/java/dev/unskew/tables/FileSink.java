package dev.unskew.tables;

import dev.unskew.tables.format.Format;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import dev.unskew.tables.write.Destination;
import dev.unskew.tables.write.TableWriter;
import dev.unskew.tables.write.WriteShards;
import dev.unskew.tables.write.WriteShards.Cut;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/** Writes files or standard output, which appear whole at the launcher's commit or not at all. */
public final class FileSink implements TableSink {
  private final TableWriter writer;
  private final Cut cut;
  private final @Nullable PrintStream standardOutput;
  private final Destination destination;
  private final RejectsFile rejects;
  private final WriteShards shards;

  private FileSink(
      WriteOptions options,
      TableSchema schema,
      Cut cut,
      List<InputTable> inputs,
      String path,
      @Nullable PrintStream standardOutput)
      throws IOException {
    this.writer = options.writer(schema);
    this.cut = cut;
    this.standardOutput = standardOutput;
    this.destination = Destination.prepare(path, options.overwrite(), filesOf(inputs));
    String name = standardOutput == null ? path : "the result to the temporary file " + path;
    this.shards = new WriteShards(writer, destination.staged("shards"), name, cut);
    try {
      this.rejects = RejectsFile.prepare(inputs, options.overwrite(), options.spreadsheetSafe());
    } catch (IOException | RuntimeException e) {
      destination.close();
      throw e;
    }
  }

  /**
   * Refuses an output that exists, is an input, or cannot be written.
   *
   * @param windowed whether rows begin with a window's bounds; a folder then has a file for each
   */
  public static TableSink prepare(
      WriteOptions options, TableSchema schema, boolean windowed, List<InputTable> inputs)
      throws IOException {
    Cut cut = !options.isFolder() ? Cut.PIECES : windowed ? Cut.WINDOWS : Cut.TABLES;
    return new FileSink(options, schema, cut, inputs, options.output(), null);
  }

  /** A table that waits in a scratch folder, and is printed at the commit. */
  public static TableSink printing(
      WriteOptions options,
      TableSchema schema,
      List<InputTable> inputs,
      String scratch,
      PrintStream out)
      throws IOException {
    return new FileSink(options, schema, Cut.PIECES, inputs, scratch.replaceFirst("/$", ""), out);
  }

  /** A folder of Parquet shards, which keeps every type and name. It replaces an older one. */
  public static TableSink parquetFolder(String folder, TableSchema schema) throws IOException {
    WriteOptions options = new WriteOptions(Storage.child(folder, ""), "parquet", true, false);
    return prepare(options, schema, false, List.of());
  }

  /** Whether a folder holds the complete output of a {@link #commit}. */
  public static boolean isCommitted(String folder) throws IOException {
    return Storage.find(Storage.child(Storage.absolute(folder), Destination.SUCCESS)) != null;
  }

  /** The files that an output must not replace. */
  public static List<StoredFile> filesOf(List<InputTable> inputs) {
    return inputs.stream().flatMap(input -> input.storedFiles().stream()).toList();
  }

  @Override
  public boolean writesParquet() {
    return writer.type().format() == Format.PARQUET;
  }

  @Override
  public void write(Parts parts) {
    parts.asList().apply("Write", shards);
  }

  @Override
  public void writeRejects(PCollection<Frame> rejected) {
    rejects.writeRejects(rejected);
  }

  @Override
  public long commit() throws IOException {
    WriteShards.Written written = shards.written();
    if (standardOutput != null) {
      rejects.commit();
      writer.concatenate(written.shards(), standardOutput);
      if (standardOutput.checkError()) {
        throw new IOException("Standard output did not take the whole table");
      }
      return written.rows();
    }
    List<String> files = destination.assemble(writer, written.shards());
    destination.check();
    rejects.commit();
    String extension = writer.type().extension();
    if (cut != Cut.WINDOWS) {
      destination.publish(files, extension);
    } else if (written.shards().isEmpty()) {
      destination.publishFolder(files, List.of("no-windows" + extension));
    } else {
      destination.publishFolder(files, files.stream().map(Storage::nameOf).toList());
    }
    return written.rows();
  }

  @Override
  public long rejectedLater() throws IOException {
    return rejects.rejectedLater();
  }

  @Override
  public void close() throws IOException {
    try (rejects) {
      destination.close();
    }
  }
}
