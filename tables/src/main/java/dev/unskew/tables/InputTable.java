package dev.unskew.tables;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.tables.base.Wording;
import dev.unskew.tables.csv.CsvLayout;
import dev.unskew.tables.csv.CsvOptions;
import dev.unskew.tables.guess.Relation;
import dev.unskew.tables.guess.Sample;
import dev.unskew.tables.guess.TextColumn;
import dev.unskew.tables.read.ColumnSample;
import dev.unskew.tables.read.ReadOptions;
import dev.unskew.tables.read.TableFiles;
import dev.unskew.tables.read.Tally;
import dev.unskew.tables.schema.RangeTest;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.spi.ReadMode;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import dev.unskew.tables.text.TextLayout;
import dev.unskew.tables.values.ValueOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table to read: a file, folder or glob.
 *
 * <pre>{@code
 * try (InputTable table = InputTable.open(path, ReadOptions.DEFAULTS, scratchFolder)) {
 *   table.notes().forEach(System.err::println);
 *   table.scan().select(table.indexOf("user")).forEach(frames::add);
 *   long rows = table.counts().read();
 * }
 * }</pre>
 *
 * <p>It may be read any number of times, with any columns, and always gives the same rows.
 */
public final class InputTable implements AutoCloseable {
  private final String name;
  private final ReadOptions options;
  private final TableFiles files;
  private final @Nullable String scratch;
  private final Set<String> said = new HashSet<>();
  private final Map<Integer, Sample> samples = new HashMap<>();

  private InputTable(String name, ReadOptions options, TableFiles files, @Nullable String scratch) {
    this.name = name;
    this.options = options;
    this.files = files;
    this.scratch = scratch;
  }

  /**
   * Finds the files and reads their headers, or refuses them.
   *
   * @param scratch a folder for this table alone, where workers leave counts and rejected rows;
   *     null if no launcher will ask for them
   */
  public static InputTable open(String spec, ReadOptions options, @Nullable String scratch)
      throws IOException {
    return open(List.of(spec), options, scratch);
  }

  /** Several files, folders or globs as one table. */
  public static InputTable open(List<String> specs, ReadOptions options, @Nullable String scratch)
      throws IOException {
    return new InputTable(
        String.join(", ", specs), options, TableFiles.inspect(specs, options), scratch);
  }

  /** The table as the user named it. */
  public String name() {
    return name;
  }

  public TableSchema schema() {
    return files.schema();
  }

  /** The index of a column, by {@link Relation#indexOf}. */
  public int indexOf(String column) {
    int index = relation(line -> {}).indexOf(column);
    scan().select(index); // Refuses a column that cannot be read.
    return index;
  }

  /** Every column but those that cannot be read, such as one whose types clash between files. */
  public int[] readableColumns() {
    return IntStream.of(schema().allColumns())
        .filter(column -> !files.clashes().containsKey(column))
        .toArray();
  }

  /** A hash of the files' paths, sizes and times, and of the options that affect the rows. */
  public String fingerprint() {
    // Released batch folders store this hash, so newer options count only when they are set.
    CsvOptions csv = options.csv();
    StringBuilder facts = new StringBuilder().append(schema()).append(csv.nullValues());
    facts.append(csv.delimiter()).append(options.encoding()).append(csv.skipRows());
    facts.append(csv.noQuotes()).append(csv.keepEmptyRows()).append(keepsRejects());
    Stream.of(
            csv.escapes(),
            csv.noHeader() ? null : csv.header(),
            csv.repeatedHeader(),
            options.values().dateOrder(),
            options.values().currency())
        .filter(Objects::nonNull)
        .forEach(facts::append);
    for (StoredFile file : storedFiles()) {
      facts.append(List.of(file.path(), file.size(), file.modifiedMillis()));
    }
    return UUID.nameUUIDFromBytes(facts.toString().getBytes(UTF_8)).toString();
  }

  /** The user's options for parsing text as numbers and dates. */
  public ValueOptions valueOptions() {
    return options.values();
  }

  /** What was guessed and what looks wrong, to show before the job. */
  public List<String> notes() {
    return files.notes().lines(name);
  }

  /** Every column of every file. */
  public Scan scan() {
    Tally.Target tallies = new Tally.Target(scratch, keepsRejects() && scratch != null);
    return new Scan(
        new Scan.Whole(
            schema(), files.clashes(), files.files().size(), options.splitBytes(), tallies),
        files.files(),
        schema().allColumns(),
        RangeTest.ANY,
        ReadMode.DECODED);
  }

  /** The table's columns. Each guess about a text column's values goes to {@code say} once. */
  public Relation relation(Consumer<String> say) {
    return new Relation(
        name,
        schema(),
        column -> textColumn(indexOf(column), say),
        column -> HeaderAdvice.forMissing(column, files));
  }

  /**
   * Whether a column is text only because its format has no other type: it is in CSV, or in the
   * names of folders.
   */
  public boolean isUntyped(int column) {
    return files.files().stream()
        .allMatch(
            file -> !file.fileColumns().containsKey(column) || file.layout() instanceof CsvLayout);
  }

  /** Whether every file is CSV or JSON Lines. */
  public boolean isText() {
    return files.files().stream().allMatch(file -> file.layout() instanceof TextLayout);
  }

  /** A text column whose values are to be parsed. Each note about it goes to {@code say} once. */
  TextColumn textColumn(int column, Consumer<String> say) {
    Sample sample =
        samples.computeIfAbsent(
            column, unused -> ColumnSample.of(files.files(), column, schema().type(column)));
    return new TextColumn(
        schema().column(column),
        sample,
        options.values(),
        line -> {
          if (said.add(line)) {
            say.accept(line);
          }
        });
  }

  /**
   * The row counts of the last scan that ran to its end, without the files and row groups that it
   * skipped. Scans with different filters that run at the same time each need their own InputTable.
   */
  public Tally.Counts counts() throws IOException {
    return tally((file, offset, cause, record) -> {});
  }

  /** What was set aside, or read in a special way, to show after the job. */
  public List<String> summary() throws IOException {
    Tally.Counts counts = counts();
    List<String> lines = new ArrayList<>();
    if (counts.rejected() > 0) {
      lines.add(
          "%s: %s rows read, %s used, %s rejected to %s."
              .formatted(
                  name,
                  Wording.number(counts.read()),
                  Wording.number(counts.used()),
                  Wording.number(counts.rejected()),
                  options.rejects()));
    }
    counts.oddities().forEach((oddity, count) -> lines.add(oddity.describe(name, count)));
    return lines;
  }

  /** Removes the scratch folder. */
  @Override
  public void close() throws IOException {
    if (scratch != null) {
      Storage.deleteFolder(scratch);
    }
  }

  /** Whether malformed rows are set aside. A commit then needs a full scan, to list them. */
  public boolean keepsRejects() {
    return options.rejects() != null;
  }

  @Nullable String rejectsPath() {
    return options.rejects();
  }

  List<StoredFile> storedFiles() {
    return files.files().stream().map(file -> file.layout().file()).toList();
  }

  Tally.Counts tally(Tally.RejectListener listener) throws IOException {
    if (scratch == null) {
      throw new IllegalStateException(name + " was opened without a scratch folder");
    }
    return Tally.sum(scratch, files.files(), listener);
  }
}
