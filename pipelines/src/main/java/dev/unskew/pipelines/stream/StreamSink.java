package dev.unskew.pipelines.stream;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.beam.sdk.values.TypeDescriptors.longs;

import dev.unskew.pipelines.run.Engine;
import dev.unskew.tables.InputTable;
import dev.unskew.tables.Parts;
import dev.unskew.tables.RejectsFile;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.WriteOptions;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.format.FileType;
import dev.unskew.tables.format.Format;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.storage.Collected;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import dev.unskew.tables.write.Destination;
import dev.unskew.tables.write.TableWriter;
import dev.unskew.tables.write.WindowFiles;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.VoidCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.jspecify.annotations.Nullable;

/**
 * A sink that hands rows on as they come: to a topic, or from a stream also to a file for each
 * window or to standard output.
 */
final class StreamSink implements TableSink {
  private final WriteOptions output;
  private final Engine engine;
  private final List<Change> changes = new ArrayList<>();
  private final Steps table;
  private final Steps rejects;
  private final RejectsFile rejectsOfFiles;
  private @Nullable Collected<Long> rowCount;

  private interface Steps extends Consumer<PCollection<Frame>> {}

  private interface Change {
    void make() throws IOException;
  }

  /** From files, to a topic. */
  StreamSink(SinkChoice choice, List<InputTable> inputs, Engine engine) throws IOException {
    this.output = choice.output();
    this.engine = engine;
    this.table = toTopic(choice);
    this.rejectsOfFiles = RejectsFile.prepare(inputs, output.overwrite(), output.spreadsheetSafe());
    this.rejects = rejectsOfFiles::writeRejects;
  }

  /** From a topic. A job that resumes adds to what it wrote before. */
  StreamSink(
      SinkChoice choice, @Nullable String rejects, boolean resumes, Engine engine, LiveConsole live)
      throws IOException {
    this.output = choice.output();
    this.engine = engine;
    this.table = choice.isTopic() ? toTopic(choice) : toFiles(choice.schema(), resumes, live);
    this.rejectsOfFiles = RejectsFile.prepare(List.of(), false, false);
    boolean toTopic = rejects != null && Topic.isNamedBy(rejects);
    Steps send =
        rejects != null && toTopic
            ? rejectsToTopic(rejects, choice.kafkaConfig())
            : standIn("Send rejects/ParMultiDo(Produce)");
    Steps write =
        rejects != null && !toTopic
            ? rejectsToFile(rejects, resumes)
            : standIn("Write rejects/ParMultiDo(TextLines)");
    this.rejects = send.andThen(write)::accept;
  }

  @Override
  public void write(Parts parts) {
    PCollection<Frame> rows = parts.merged("Merge for writing");
    table.accept(rows);
    if (rows.isBounded() == PCollection.IsBounded.BOUNDED) {
      PCollection<Long> sizes =
          rows.apply(
              "Rows of each frame",
              MapElements.into(longs()).via(frame -> (long) frame.rowCount()));
      rowCount =
          engine.collect("Keep the row count", sizes.apply("Count rows", Sum.longsGlobally()));
    }
  }

  @Override
  public void writeRejects(PCollection<Frame> rejected) {
    rejects.accept(rejected);
  }

  @Override
  public void begin() throws IOException {
    for (Change change : changes) {
      change.make();
    }
  }

  @Override
  public long commit() throws IOException {
    long rows = rowCount == null ? UNCOUNTED : rowCount.get();
    rejectsOfFiles.commit();
    if (output.isFolder()) {
      Storage.create(Storage.child(Storage.absolute(output.output()), Destination.SUCCESS)).close();
    }
    return rows;
  }

  @Override
  public long rejectedLater() throws IOException {
    return rejectsOfFiles.rejectedLater();
  }

  @Override
  public void close() throws IOException {
    rejectsOfFiles.close();
  }

  private Steps toTopic(SinkChoice choice) {
    if (output.format() != null) {
      throw new BadInputException("A topic gets JSON records, so it takes no --format.");
    }
    ProduceFn send =
        ProduceFn.ofResults(
            output.output(), choice.kafkaConfig(), choice.schema(), choice.identifyingColumns());
    return rows -> rows.apply("Send", ParDo.of(send));
  }

  private Steps toFiles(TableSchema schema, boolean resumes, LiveConsole live) throws IOException {
    if (!output.isFolder() && !output.isStandardOutput()) {
      throw new BadInputException(
          "A stream cannot be written to one file. --output takes a folder ending in /,"
              + " kafka://HOST:PORT/TOPIC, or - for standard output.");
    }
    TableWriter format = output.writer(schema);
    if (output.isStandardOutput()) {
      changes.add(() -> live.print(format.header()));
      return rows -> rows.apply("Print", ParDo.of(new TextLinesFn(format, live::print)));
    }
    String folder = Storage.absolute(output.output());
    prepareFolder(folder, resumes);
    return rows -> rows.apply("Write", new WindowFiles(format, folder));
  }

  /**
   * Flink resumes no job that lacks a step of its checkpoint, even one that kept nothing. So both
   * kinds of {@code --rejects} always have their step. A step with tags takes the name as it is.
   */
  private static Steps standIn(String fullName) {
    TupleTag<Void> nothing = new TupleTag<>("nothing");
    return rows ->
        rows.apply(fullName, ParDo.of(new IgnoreFn()).withOutputTags(nothing, TupleTagList.empty()))
            .get(nothing)
            .setCoder(VoidCoder.of());
  }

  private static Steps rejectsToTopic(String topic, @Nullable String kafkaConfig) {
    ProduceFn send = ProduceFn.ofRejects(topic, kafkaConfig);
    return rows -> rows.apply("Send rejects", ParDo.of(send));
  }

  private Steps rejectsToFile(String target, boolean resumes) throws IOException {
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
              file.write(format.header());
            }
          });
    }
    TextLinesFn append = new TextLinesFn(format, TextLinesFn.Target.localFile(path));
    return rows -> rows.apply("Write rejects", ParDo.of(append));
  }

  private void prepareFolder(String folder, boolean resumes) throws IOException {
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
    byte[] header = format.header();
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

  private static final class IgnoreFn extends DoFn<Frame, Void> {
    @ProcessElement
    public void ignore() {}
  }
}
