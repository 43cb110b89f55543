package dev.unskew.pipelines.table.parquet;

import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.Fields;
import dev.unskew.pipelines.table.row.Vector;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.parquet.CorruptDeltaByteArrays;
import org.apache.parquet.bytes.ByteBufferInputStream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.ValuesType;
import org.apache.parquet.column.values.RequiresPreviousReader;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.io.ParquetDecodingException;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/**
 * Turns the pages of one column chunk, which is not nested, into vectors. A dictionary becomes the
 * entries that they all share, with null as its last.
 */
final class ColumnDecoder {
  /** Few enough for a frame of narrow columns to stay in a CPU's cache. */
  private static final int LOT_ROWS = 2048;

  private final ColumnDescriptor column;
  private final ChunkPages pages;
  private final @Nullable String createdBy;
  private final ByteSink fields = new ByteSink(1024);
  private final ValueConverter converter;
  private final int[] levels = new int[LOT_ROWS];
  private @Nullable Vector dictionary;
  private int widestEntry;

  private long decodedRows;
  private int leftInPage;
  private @Nullable Levels pageLevels;
  private @Nullable Runs ids;
  private @Nullable ValuesReader otherEncoding;
  private ByteBuffer page = ByteBuffer.allocate(0);

  private Vector lot = Vector.of(new byte[0], new int[0]);
  private int widest;
  private int taken;

  /** Reads definition levels, which say of a flat column's rows which are not null. */
  private interface Levels {
    void read(int[] into, int count);
  }

  ColumnDecoder(ColumnDescriptor column, ChunkPages pages, @Nullable String createdBy) {
    this.column = column;
    this.pages = pages;
    this.createdBy = createdBy;
    converter = new ValueConverter(column.getPrimitiveType(), fields);
  }

  static boolean suits(MessageType schema) {
    return schema.getFields().stream()
        .allMatch(field -> field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED));
  }

  /** How many rows {@link #take} can give: at least one. The chunk must have some left. */
  int ready() throws IOException {
    if (taken == lot.rows()) {
      while (leftInPage <= 0) {
        openPage();
      }
      // The lots of all columns end at the same rows, unless a page ends first.
      int rows = Math.min(leftInPage, LOT_ROWS - (int) (decodedRows % LOT_ROWS));
      lot = decode(rows);
      leftInPage -= rows;
      decodedRows += rows;
      taken = 0;
    }
    return lot.rows() - taken;
  }

  /** At least the encoded size of the next rows, and at most {@code slack} a row more. */
  long sizeOfNext(int rows, int slack) {
    if (widest <= slack) {
      return (long) rows * widest;
    }
    long size = 0;
    for (int row = taken; row < taken + rows; row++) {
      size += Field.sizeAt(lot.bytes(), lot.start(row));
    }
    return size;
  }

  Vector take(int rows) {
    taken += rows;
    return lot.slice(taken - rows, taken);
  }

  private Vector readDictionary(int size) {
    if (size < 0 || size > page.limit()) {
      throw new ParquetDecodingException("a dictionary is longer than its page");
    }
    int[] present = new int[size + 1];
    Arrays.fill(present, 0, size, 1);
    Vector entries = readValues(present, size + 1);
    widestEntry = widest;
    return entries;
  }

  private void openPage() throws IOException {
    ChunkPages.Page next = pages.next();
    PageHeader header = next.header();
    page = next.body();
    pageLevels = null;
    boolean optional = column.getMaxDefinitionLevel() > 0;
    if (header.getType() == PageType.DICTIONARY_PAGE) {
      otherEncoding = null;
      dictionary = readDictionary(header.getDictionary_page_header().getNum_values());
    } else if (header.getType() == PageType.DATA_PAGE_V2) {
      DataPageHeaderV2 second = header.getData_page_header_v2();
      leftInPage = second.getNum_values();
      page.position(second.getRepetition_levels_byte_length());
      Levels stored = openLevels(second.getDefinition_levels_byte_length());
      pageLevels = optional ? stored : null;
      openValues(Encoding.valueOf(second.getEncoding().name()));
    } else if (header.getType() == PageType.DATA_PAGE) {
      DataPageHeader first = header.getData_page_header();
      leftInPage = first.getNum_values();
      if (optional) {
        pageLevels = openLevels(Encoding.valueOf(first.getDefinition_level_encoding().name()));
      }
      openValues(Encoding.valueOf(first.getEncoding().name()));
    }
  }

  private Levels openLevels(Encoding encoding) throws IOException {
    if (encoding == Encoding.RLE) {
      return openLevels(page.getInt());
    }
    ValuesReader old = open(encoding, ValuesType.DEFINITION_LEVEL);
    return (into, count) -> IntStream.range(0, count).forEach(row -> into[row] = old.readInteger());
  }

  private Levels openLevels(int length) {
    int start = page.position();
    page.position(start + length);
    return new Runs(page.array(), start, start + length, 1)::read;
  }

  private void openValues(Encoding encoding) throws IOException {
    ValuesReader previous = otherEncoding;
    ids = null;
    otherEncoding = null;
    if (encoding.usesDictionary()) {
      // A page of nulls may have no width.
      int width = page.hasRemaining() ? page.get() : 0;
      ids = new Runs(page.array(), page.position(), page.limit(), width);
    } else if (encoding != Encoding.PLAIN
        || column.getPrimitiveType().getPrimitiveTypeName() == PrimitiveTypeName.BOOLEAN) {
      DeltaHeaders.check(encoding, page, leftInPage);
      otherEncoding = open(encoding, ValuesType.VALUES);
      if (previous != null
          && otherEncoding instanceof RequiresPreviousReader chained
          && CorruptDeltaByteArrays.requiresSequentialReads(createdBy, encoding)) {
        chained.setPreviousReader(previous);
      }
    }
  }

  private ValuesReader open(Encoding encoding, ValuesType role) throws IOException {
    ValuesReader reader = encoding.getValuesReader(column, role);
    ByteBufferInputStream in = ByteBufferInputStream.wrap(page.slice());
    reader.initFromPage(leftInPage, in);
    page.position(page.position() + (int) in.position());
    return reader;
  }

  private Vector decode(int rows) {
    if (pageLevels == null) {
      Arrays.fill(levels, 1);
    } else {
      pageLevels.read(levels, rows);
    }
    return ids == null ? readValues(levels, rows) : readIds(ids, rows);
  }

  private Vector readIds(Runs stored, int rows) {
    if (dictionary == null) {
      throw new ParquetDecodingException("a column lacks its dictionary");
    }
    int present = 0;
    for (int row = 0; row < rows; row++) {
      present += levels[row] == 1 ? 1 : 0;
    }
    int[] picked = new int[rows];
    stored.read(picked, present);
    int nullId = dictionary.rows() - 1;
    int outOfRange = 0;
    for (int index = 0; index < present; index++) {
      outOfRange |= picked[index] | (nullId - 1 - picked[index]);
    }
    if (outOfRange < 0) {
      throw new ParquetDecodingException("a value is not in its dictionary");
    }
    for (int row = rows - 1; row >= present; row--) {
      picked[row] = levels[row] == 1 ? picked[--present] : nullId;
    }
    widest = widestEntry;
    return dictionary.pick(picked);
  }

  private Vector readValues(int[] present, int rows) {
    int[] starts = new int[rows];
    fields.clear();
    widest = 0;
    for (int row = 0; row < rows; row++) {
      starts[row] = fields.size();
      if (present[row] != 1) {
        Fields.writeNull(fields);
      } else if (otherEncoding == null) {
        converter.addPlain(page);
      } else {
        converter.addNext(otherEncoding);
      }
      widest = Math.max(widest, fields.size() - starts[row]);
    }
    return Vector.of(fields.toByteArray(), starts);
  }
}
