package dev.unskew.tables;

import static java.util.Objects.requireNonNullElseGet;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.read.RowSample;
import dev.unskew.tables.read.Split;
import dev.unskew.tables.read.TableFile;
import dev.unskew.tables.read.TableSource;
import dev.unskew.tables.read.Tally;
import dev.unskew.tables.schema.RangeTest;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.schema.ValueRange;
import dev.unskew.tables.spi.ReadMode;
import dev.unskew.tables.storage.ParkedList;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.beam.sdk.io.Read;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PBegin;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * An immutable read of a table, with column pruning and predicate pushdown.
 *
 * <pre>{@code
 * Scan scan = table.scan().select(table.indexOf("user")).filter(onlyThisYear);
 * PCollection<Frame> users = pipeline.apply("Read", Scan.read(JobValue.fixed(scan)));
 * }</pre>
 *
 * <p>Every column index is the table's, whatever has been selected.
 */
public final class Scan implements Serializable {
  private static final long serialVersionUID = 1;

  /** Up to this many files, a task may as well carry the list. */
  private static final int MOST_CARRIED_FILES = 64;

  private final Whole table;
  private final List<TableFile> files;
  private final int[] columns;
  private final RangeTest test;
  private final ReadMode mode;

  /**
   * What all scans of a table share.
   *
   * @param clashes by column, why it cannot be read
   */
  record Whole(
      TableSchema schema,
      Map<Integer, String> clashes,
      int files,
      @Nullable Long splitBytes,
      Tally.Target tallies)
      implements Serializable {}

  Scan(Whole table, List<TableFile> files, int[] columns, RangeTest test, ReadMode mode) {
    this.mode = mode;
    this.table = table;
    this.files = files;
    this.columns = columns;
    this.test = test;
  }

  /** Reads a scan. In a template, the scan is not known until the job runs. */
  public static PTransform<PBegin, PCollection<Frame>> read(JobValue<Scan> scan) {
    return scan.isFixed()
        ? Read.from(scan.fixedValue().source())
        : PTransform.compose(begin -> TableSource.readInJob(begin, scan.map(Scan::source)));
  }

  /** Rows of these columns, in this order. There may be none. */
  public Scan select(int... tableColumns) {
    refuseClashes(tableColumns);
    return new Scan(table, files, tableColumns.clone(), test, mode);
  }

  /**
   * Skips the files and row groups that fail this test or an earlier one. Rows are not filtered, so
   * the caller must still apply its condition.
   */
  public Scan filter(RangeTest added) {
    RangeTest earlier = test;
    Map<Integer, String> clashes = table.clashes();
    // The bounds of a column whose types clash are not of the table's type.
    RangeTest both =
        ranges ->
            earlier.mayMatch(ranges)
                && added.mayMatch(
                    column ->
                        clashes.containsKey(column) ? ValueRange.UNKNOWN : ranges.apply(column));
    return new Scan(
        table,
        files.stream().filter(file -> both.mayMatch(file::rangeOf)).toList(),
        columns,
        both,
        mode);
  }

  /**
   * Reads each Parquet row group that fits in memory as one frame, whose columns are decoded only
   * when they are used. It suits steps that use few columns, on a runner that does not encode
   * elements between steps.
   */
  public Scan leavingStored() {
    return new Scan(table, files, columns, test, ReadMode.STORED);
  }

  /** A scan that records no row counts or rejected rows, for reading a table a second time. */
  public Scan uncounted() {
    return with(table.splitBytes(), new Tally.Target(null, table.tallies().rejects()));
  }

  /** Cuts the table into tasks for this many cores. By default it is cut for this machine's. */
  public Scan forCores(int cores) {
    return with(splitBytes(cores), table.tallies());
  }

  /** Keeps a long list of files in a folder that workers can read, so that tasks stay small. */
  public Scan parkedIn(String folder) {
    return files.size() <= MOST_CARRIED_FILES
        ? this
        : new Scan(table, new ParkedList<>(files, folder), columns, test, mode);
  }

  public TableSchema schema() {
    return table.schema().select(columns);
  }

  /** Reads in this JVM, with no pipeline, in the order of the files. */
  public void forEach(Consumer<Frame> consumer) throws IOException {
    source().forEach(consumer);
  }

  /** The same, until the consumer returns false. Returns whether the table was read to its end. */
  public boolean forEachWhile(Predicate<Frame> consumer) throws IOException {
    return source().forEachWhile(consumer);
  }

  /** Reads in this JVM, on every core. Returns one state for each thread. */
  public <S> List<S> fold(Supplier<S> newState, BiConsumer<S, Frame> step) throws IOException {
    return source().fold(newState, step);
  }

  /** A sample from across the table; or empty, if its files cannot be split finely enough. */
  public Optional<RowSample> sample() {
    return RowSample.of(files, storedBytes(), sampling());
  }

  /** See {@link RowSample#glance}. */
  public RowSample glance() {
    return RowSample.glance(files, storedBytes(), sampling());
  }

  /** The size of the files that are not skipped, as they are stored. */
  public long storedBytes() {
    return files.stream().mapToLong(file -> file.layout().file().size()).sum();
  }

  /** How many files are not skipped. */
  public int files() {
    return files.size();
  }

  public int skippedFiles() {
    return table.files() - files.size();
  }

  private TableSource.Request sampling() {
    return new Scan(table, files, columns, test, ReadMode.SAMPLED).uncounted().request();
  }

  private TableSource source() {
    List<Split> splits = Split.plan(files, splitBytes(Runtime.getRuntime().availableProcessors()));
    return new TableSource(
        files instanceof ParkedList<TableFile> parked ? parked.beside(splits) : splits, request());
  }

  private TableSource.Request request() {
    refuseClashes(columns);
    return new TableSource.Request(columns, test, table.tallies(), mode);
  }

  private long splitBytes(int cores) {
    return requireNonNullElseGet(table.splitBytes(), () -> Split.sizeFor(storedBytes(), cores));
  }

  private Scan with(@Nullable Long splitBytes, Tally.Target tallies) {
    return new Scan(
        new Whole(table.schema(), table.clashes(), table.files(), splitBytes, tallies),
        files,
        columns,
        test,
        mode);
  }

  private void refuseClashes(int[] tableColumns) {
    for (int column : tableColumns) {
      String clash = table.clashes().get(column);
      if (clash != null) {
        throw new BadInputException(clash);
      }
    }
  }
}
