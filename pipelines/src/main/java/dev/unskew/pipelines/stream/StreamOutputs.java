package dev.unskew.pipelines.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.aggregate.BoundQuery;
import dev.unskew.pipelines.table.RejectsFile;
import dev.unskew.pipelines.table.WriteOptions;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.file.FileType;
import dev.unskew.pipelines.table.file.Format;
import dev.unskew.pipelines.table.file.Storage;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.write.Destination;
import dev.unskew.pipelines.table.write.TableWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Where a stream's results and rejects go. Adding the steps makes every check, and {@link #begin}
 * then makes every change, so a refused command leaves an earlier job's output as it was.
 */
final class StreamOutputs {
  private final WriteOptions output;
  private final @Nullable String kafkaConfig;
  private final LiveConsole live;
  private final boolean resumes;
  private final List<Change> changes = new ArrayList<>();

  @FunctionalInterface
  private interface Change {
    void make() throws IOException;
  }

  StreamOutputs(
      WriteOptions output, @Nullable String kafkaConfig, LiveConsole live, boolean resumes) {
    this.output = output;
    this.kafkaConfig = kafkaConfig;
    this.live = live;
    this.resumes = resumes;
  }

  void writeResults(PCollection<Frame> results, BoundQuery query) throws IOException {
    if (Topic.isNamedBy(output.output())) {
      results.apply("Send", ParDo.of(ProduceFn.ofResults(output, kafkaConfig, query)));
      return;
    }
    if (!output.isFolder() && !output.isStandardOutput()) {
      throw new BadInputException(
          "A stream cannot be written to one file. --output takes a folder ending in /,"
              + " kafka://HOST:PORT/TOPIC, or - for standard output.");
    }
    TableWriter format =
        new TableWriter(output.fileType(), query.output(), output.spreadsheetSafe());
    if (output.isStandardOutput()) {
      changes.add(() -> live.print(TextLinesFn.header(format)));
      results.apply("Print", ParDo.of(new TextLinesFn(format, live::print)));
    } else {
      prepareFolder(Storage.absolute(output.output()));
      results.apply("Write", new WindowFiles(format, Storage.absolute(output.output())));
    }
  }

  void writeRejects(PCollection<Frame> rejected, String target) throws IOException {
    if (Topic.isNamedBy(target)) {
      KafkaClients clients = KafkaClients.of(Topic.parse(target), kafkaConfig);
      clients.checkWritable();
      // A reject is identified by its topic and position.
      rejected.apply("Send rejects", ParDo.of(new ProduceFn(clients, RejectsFile.SCHEMA, 2)));
      return;
    }
    FileType named = FileType.ofName(target);
    FileType type = named == null ? FileType.of(Format.CSV) : named;
    String path = Storage.absolute(target);
    if (target.equals("-")
        || target.endsWith("/")
        || Storage.isRemote(path)
        || Files.isDirectory(Path.of(path))
        || !type.format().isText()
        || type.isCompressed()) {
      throw new BadInputException(
          "A stream's --rejects takes a local .csv, .tsv or .jsonl file, or kafka://HOST:PORT/TOPIC.");
    }
    TableWriter format = new TableWriter(type, RejectsFile.SCHEMA, output.spreadsheetSafe());
    if (!resumes || !holdsRejects(path, format)) {
      refuseUnlessReplaceable(Files.exists(Path.of(path)), target);
      changes.add(
          () -> {
            refuseUnlessReplaceable(Files.exists(Path.of(path)), target);
            try (OutputStream file = Storage.create(path)) {
              file.write(TextLinesFn.header(format));
            }
          });
    }
    rejected.apply(
        "Write rejects", ParDo.of(new TextLinesFn(format, TextLinesFn.Target.localFile(path))));
  }

  void begin() throws IOException {
    for (Change change : changes) {
      change.make();
    }
  }

  /** Marks a folder as whole, once the stream has ended. */
  void end() throws IOException {
    if (output.isFolder()) {
      Storage.create(Storage.child(Storage.absolute(output.output()), Destination.SUCCESS)).close();
    }
  }

  private void prepareFolder(String folder) throws IOException {
    if (!Storage.isRemote(folder) && Files.isRegularFile(Path.of(folder))) {
      throw new BadInputException(output.output() + " is a file, not a folder.");
    }
    List<String> stale = new ArrayList<>();
    for (StoredFile file : Storage.list(folder, 1)) {
      String name = Storage.nameOf(file.path());
      if (WindowFiles.isDraft(name) || (resumes && name.equals(Destination.SUCCESS))) {
        stale.add(file.path());
      } else if (!resumes && (!Storage.isHidden(name) || name.equals(Destination.SUCCESS))) {
        if (!WindowFiles.isWindow(name) && !name.equals(Destination.SUCCESS)) {
          throw new BadInputException(
              "%s holds %s, which is no window's file. Choose an empty folder."
                  .formatted(output.output(), name));
        }
        refuseUnlessReplaceable(true, output.output());
        stale.add(file.path());
      }
    }
    changes.add(() -> Storage.delete(stale));
  }

  /** A job may resume with another --rejects, which must not add to a file of the user's. */
  private static boolean holdsRejects(String path, TableWriter format) throws IOException {
    if (!Files.isRegularFile(Path.of(path))) {
      return Files.exists(Path.of(path));
    }
    byte[] header = TextLinesFn.header(format);
    byte[] start = header.length > 0 ? header : "{\"file\":".getBytes(UTF_8);
    try (InputStream in = Storage.open(path)) {
      byte[] first = in.readNBytes(start.length);
      return first.length == 0 ? header.length == 0 : Arrays.equals(first, start);
    }
  }

  private void refuseUnlessReplaceable(boolean exists, String name) {
    if (exists && !output.overwrite()) {
      throw new BadInputException(name + " exists already. Use --overwrite to replace it.");
    }
  }
}
