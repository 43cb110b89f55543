package dev.unskew.pipelines.table;

import dev.unskew.pipelines.table.file.FileType;
import dev.unskew.pipelines.table.file.Storage;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.pipelines.table.write.Destination;
import dev.unskew.pipelines.table.write.JobOutput;
import dev.unskew.pipelines.table.write.TableWriter;
import dev.unskew.pipelines.table.write.WriteShards;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PDone;
import org.jspecify.annotations.Nullable;

/**
 * A table to write, which appears whole or not at all.
 *
 * <pre>{@code
 * try (OutputTable output =
 *     OutputTable.prepare(flags.options(), List.of(input), engine.newScratchFolder(), console)) {
 *   frames.apply("Write", output.write(schema));
 *   engine.run(pipeline, "Joining");
 *   long rows = output.commit();
 * }
 * }</pre>
 *
 * <p>Closing without a commit leaves whatever was there before.
 */
public final class OutputTable implements AutoCloseable {
  private final WriteOptions options;
  private final FileType type;
  private final RejectsFile rejects;
  private final Destination destination;
  private final PrintStream standardOutput;
  private final List<WriteShards> writes = new ArrayList<>();
  private @Nullable TableWriter writer;

  private OutputTable(
      WriteOptions options,
      FileType type,
      RejectsFile rejects,
      Destination destination,
      PrintStream standardOutput) {
    this.options = options;
    this.type = type;
    this.rejects = rejects;
    this.destination = destination;
    this.standardOutput = standardOutput;
  }

  /**
   * Refuses, before the job, an output that exists, is an input, or cannot be written.
   *
   * @param inputs the tables that the output must not replace. If they have {@code --rejects}, they
   *     must be read whole before {@link #commit}, which writes that file too.
   * @param scratch a folder for the shards of standard output; other outputs leave it unused
   */
  public static OutputTable prepare(
      WriteOptions options, List<InputTable> inputs, String scratch, PrintStream standardOutput)
      throws IOException {
    FileType type = options.fileType();
    String path = options.isStandardOutput() ? scratch.replaceFirst("/$", "") : options.output();
    Destination destination = Destination.prepare(path, options.overwrite(), filesOf(inputs));
    try {
      RejectsFile rejects = RejectsFile.prepare(inputs, options.overwrite());
      return new OutputTable(options, type, rejects, destination, standardOutput);
    } catch (IOException | RuntimeException e) {
      destination.close();
      throw e;
    }
  }

  public RejectsFile rejects() {
    return rejects;
  }

  /** The same refusals, for an output that the job commits by itself. */
  public static JobOutput prepareForJob(
      WriteOptions options, List<InputTable> inputs, TableSchema schema) throws IOException {
    TableWriter writer = new TableWriter(options.fileType(), schema, options.spreadsheetSafe());
    return JobOutput.prepare(options.output(), options.overwrite(), writer, filesOf(inputs));
  }

  /** The output as the user would name it. */
  public String name() {
    return options.isStandardOutput() ? "standard output" : options.output();
  }

  /** Refuses a schema that the format cannot hold. Call it early, to fail before any job. */
  public void check(TableSchema schema) {
    writer = new TableWriter(type, schema, options.spreadsheetSafe());
  }

  /**
   * Writes bounded, globally windowed frames in parallel. It may be called for several pipelines,
   * with one schema; all of them must run before {@link #commit}.
   */
  public PTransform<PCollection<Frame>, PDone> write(TableSchema schema) {
    check(schema);
    WriteShards write =
        new WriteShards(writer(), destination.staged("write-" + writes.size()), options.isFolder());
    writes.add(write);
    return write;
  }

  /** Makes the output appear, and returns its number of rows. */
  public long commit() throws IOException {
    List<StoredFile> shards = new ArrayList<>();
    long rows = 0;
    for (WriteShards write : writes) {
      WriteShards.Written written = write.written();
      shards.addAll(written.shards());
      rows += written.rows();
    }
    List<String> files = shards.stream().map(StoredFile::path).toList();
    if (options.isStandardOutput()) {
      rejects.commit(options.spreadsheetSafe());
      PrintStream out = standardOutput;
      writer().concatenate(shards, out);
      if (out.checkError()) {
        throw new IOException("Standard output did not take the whole table");
      }
      return rows;
    }
    if (shards.isEmpty() || !options.isFolder()) {
      files = List.of(destination.staged("whole"));
      try (OutputStream out = Storage.create(files.get(0))) {
        writer().concatenate(shards, out);
      }
    }
    destination.check();
    rejects.commit(options.spreadsheetSafe());
    if (options.isFolder()) {
      destination.publishFolder(files, type.extension());
    } else {
      destination.publishFile(files.get(0));
    }
    return rows;
  }

  /** Whether a folder is the whole result of a {@link #commit}. */
  public static boolean isCommitted(String folder) throws IOException {
    return Storage.find(Storage.child(Storage.absolute(folder), Destination.SUCCESS)) != null;
  }

  /** Removes every temporary file. */
  @Override
  public void close() throws IOException {
    try (rejects) {
      destination.close();
    }
  }

  static List<StoredFile> filesOf(List<InputTable> inputs) {
    return inputs.stream().flatMap(input -> input.storedFiles().stream()).toList();
  }

  private TableWriter writer() {
    if (writer == null) {
      throw new IllegalStateException("No schema was given for " + name());
    }
    return writer;
  }
}
