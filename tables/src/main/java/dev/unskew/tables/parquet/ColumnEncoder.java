package dev.unskew.tables.parquet;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Numbering;
import dev.unskew.transforms.engine.rows.Vector;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.ParquetProperties;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.xerial.snappy.Snappy;

/**
 * Encodes the vectors of one flat column as the pages of successive column chunks.
 *
 * <p>A chunk begins with a dictionary. As in Parquet's own writer, it falls back to the plain
 * encoding if the dictionary does not shrink the first page, or once the dictionary is full.
 */
final class ColumnEncoder {
  /** Every Parquet reader supports Snappy. */
  static final CompressionCodecName CODEC = CompressionCodecName.SNAPPY;

  private static final int PAGE_ROWS = ParquetProperties.DEFAULT_PAGE_ROW_COUNT_LIMIT;
  private static final int PAGE_BYTES = ParquetProperties.DEFAULT_PAGE_SIZE;
  private static final int DICTIONARY_BYTES = ParquetProperties.DEFAULT_DICTIONARY_PAGE_SIZE;

  /** Version 1 pages, which every reader supports, have only this name for dictionary encoding. */
  @SuppressWarnings("deprecation")
  private static final Encoding BY_DICTIONARY = Encoding.PLAIN_DICTIONARY;

  private record Page(
      int rows, int size, BytesInput stored, Statistics<?> bounds, Encoding encoding) {}

  private final ColumnDescriptor column;
  private final boolean booleans;
  private final Numbering numbering = new Numbering();
  private final PlainValues dictionary;
  private final PlainValues plain;
  private final ByteSink body = new ByteSink(256);
  private final List<Page> pages = new ArrayList<>();

  /**
   * The number that {@link #numbering} gave null. Null is not in the dictionary, so a higher number
   * is its dictionary id plus one.
   */
  private int nullNumber;

  /** For each value's number, the last page whose statistics have counted the value. */
  private int[] lastPage = {};

  private boolean usesDictionary;
  private boolean owesDictionary;
  private int pageNumber;
  private long storedBytes;

  /** For each row of the open page: its value's number, or without a dictionary its level. */
  private int[] rows = {};

  private int rowCount;

  ColumnEncoder(ColumnDescriptor column, ColumnType type) {
    this.column = column;
    PrimitiveTypeName stored = column.getPrimitiveType().getPrimitiveTypeName();
    booleans = stored == PrimitiveTypeName.BOOLEAN;
    dictionary = new PlainValues(type, stored);
    plain = new PlainValues(type, stored);
    reset();
  }

  ColumnDescriptor column() {
    return column;
  }

  /** The memory that the chunk has taken so far. */
  long heldBytes() {
    return storedBytes + dictionary.bytes().size() + plain.bytes().size();
  }

  /** Adds rows. Only the last may be very large, as {@link Vector#endOfSlice} ensures. */
  void add(Vector vector) throws IOException {
    // A value larger than the whole dictionary is written plainly, since numbering would copy it.
    if (usesDictionary
        && Field.sizeAt(vector.bytes(), vector.start(vector.rows() - 1)) > DICTIONARY_BYTES) {
      if (rowCount > 0) {
        endPage();
      }
      usesDictionary = false;
    }
    for (int done = 0; done < vector.rows(); ) {
      int most = Math.min(vector.rows() - done, PAGE_ROWS - rowCount);
      if (rowCount + most > rows.length) {
        rows = Arrays.copyOf(rows, Math.min(PAGE_ROWS, 2 * (rowCount + most)));
      }
      done +=
          usesDictionary
              ? addNumbered(vector.slice(done, done + most))
              : addPlain(vector, done, most);
      if (rowCount == PAGE_ROWS
          || plain.bytes().size() >= PAGE_BYTES
          || (usesDictionary && isDictionaryFull())) {
        endPage();
      }
    }
  }

  /**
   * Writes the finished pages, unless the dictionary, which must come before them, is still
   * growing. The column must have been started in the file.
   */
  void writeSettledPages(ParquetFileWriter file) throws IOException {
    if (!usesDictionary) {
      writePages(file);
    }
  }

  /** Writes the rest of the chunk, and begins the next. The column must be started. */
  void endChunk(ParquetFileWriter file) throws IOException {
    if (rowCount > 0) {
      endPage();
    }
    writePages(file);
    file.endColumn();
    reset();
  }

  private void reset() {
    numbering.clear();
    dictionary.clear();
    nullNumber = Integer.MAX_VALUE;
    usesDictionary = !booleans;
    storedBytes = 0;
  }

  private boolean isDictionaryFull() {
    return dictionary.bytes().size() > DICTIONARY_BYTES;
  }

  private int addNumbered(Vector vector) {
    int[] numbers = numbering.number(vector);
    System.arraycopy(numbers, 0, rows, rowCount, numbers.length);
    rowCount += numbers.length;
    KeyTable values = numbering.values();
    for (int number = dictionary.count(); number < values.size(); number++) {
      dictionary.add(values.array(), values.offset(number));
      nullNumber = dictionary.size(number) == 0 ? number : nullNumber;
    }
    return numbers.length;
  }

  private int addPlain(Vector vector, int from, int most) {
    byte[] fields = vector.bytes();
    int row = from;
    for (; row < from + most && plain.bytes().size() < PAGE_BYTES; row++) {
      int start = vector.start(row);
      rows[rowCount++] = fields[start] == 0 ? 0 : 1;
      if (fields[start] != 0) {
        plain.add(fields, start);
      }
    }
    return row - from;
  }

  private void endPage() throws IOException {
    if (usesDictionary && !owesDictionary && !dictionaryPays()) {
      for (int row = 0; row < rowCount; row++) {
        if (rows[row] != nullNumber) {
          plain.add(dictionary, rows[row]);
        }
        rows[row] = rows[row] == nullNumber ? 0 : 1;
      }
      dictionary.clear();
      usesDictionary = false;
    }
    Statistics<?> bounds = Statistics.createStats(column.getPrimitiveType());
    body.clear();
    bounds.incrementNumNulls(rowCount - (usesDictionary ? writeIds(bounds) : writePlain(bounds)));
    Page page =
        new Page(
            rowCount,
            body.size(),
            compress(body),
            bounds,
            usesDictionary ? BY_DICTIONARY : Encoding.PLAIN);
    pages.add(page);
    storedBytes += page.stored().size();
    owesDictionary |= usesDictionary;
    usesDictionary &= !isDictionaryFull();
    rowCount = 0;
  }

  private boolean dictionaryPays() {
    long plainBytes = 0;
    for (int row = 0; row < rowCount; row++) {
      plainBytes += dictionary.size(rows[row]);
    }
    return dictionary.bytes().size() + (long) rowCount * idWidth() / Byte.SIZE < plainBytes;
  }

  private int writeIds(Statistics<?> bounds) {
    pageNumber++;
    if (lastPage.length < dictionary.count()) {
      lastPage = new int[2 * dictionary.count()];
    }
    int[] ids = new int[rowCount];
    int present = 0;
    for (int row = 0; row < rowCount; row++) {
      int number = rows[row];
      rows[row] = number == nullNumber ? 0 : 1;
      if (number != nullNumber) {
        ids[present++] = number > nullNumber ? number - 1 : number;
        if (lastPage[number] != pageNumber) {
          lastPage[number] = pageNumber;
          dictionary.widen(bounds, number);
        }
      }
    }
    writeLevels();
    body.write(idWidth());
    Runs.write(ids, present, idWidth(), body);
    return present;
  }

  private int writePlain(Statistics<?> bounds) {
    int present = plain.count();
    plain.widenByAll(bounds);
    writeLevels();
    byte[] values = plain.bytes().array();
    if (booleans) {
      byte[] bits = new byte[(present + 7) / Byte.SIZE];
      for (int value = 0; value < present; value++) {
        bits[value / Byte.SIZE] |= (byte) (values[value] << (value % Byte.SIZE));
      }
      body.write(bits);
    } else {
      body.write(values, 0, plain.bytes().size());
    }
    plain.clear();
    return present;
  }

  private void writeLevels() {
    body.writeInt(0);
    Runs.write(rows, rowCount, 1, body);
    Bytes.putInt(body.array(), 0, body.size() - Integer.BYTES);
  }

  private int entries() {
    return dictionary.count() - (nullNumber == Integer.MAX_VALUE ? 0 : 1);
  }

  private int idWidth() {
    return Integer.SIZE - Integer.numberOfLeadingZeros(Math.max(0, entries() - 1));
  }

  /**
   * Uses the deprecated overload, which writes no page index. Copied chunks may have none, and some
   * readers refuse a file in which only some columns have one.
   */
  @SuppressWarnings("deprecation")
  private void writePages(ParquetFileWriter file) throws IOException {
    if (owesDictionary) {
      file.writeDictionaryPage(
          new DictionaryPage(
              compress(dictionary.bytes()), dictionary.bytes().size(), entries(), BY_DICTIONARY));
      owesDictionary = false;
    }
    for (Page page : pages) {
      file.writeDataPage(
          page.rows(),
          page.size(),
          page.stored(),
          page.bounds(),
          Encoding.RLE,
          Encoding.RLE,
          page.encoding());
    }
    pages.clear();
  }

  private static BytesInput compress(ByteSink bytes) throws IOException {
    byte[] stored = new byte[Snappy.maxCompressedLength(bytes.size())];
    return BytesInput.from(
        Arrays.copyOf(stored, Snappy.compress(bytes.array(), 0, bytes.size(), stored, 0)));
  }
}
