package dev.unskew.pipelines.table.parquet;

import dev.unskew.pipelines.table.file.FileInput;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.ParquetDecodingException;
import org.xerial.snappy.Snappy;

/** Reads the pages of one column chunk, checks them, and decompresses them. */
final class ChunkPages {
  /** A chunk up to this size costs one request to remote storage. */
  private static final int WINDOW_BYTES = 4 << 20;

  /** No codec makes a byte of fewer bits than this would mean, so a larger size is damage. */
  private static final long MOST_COMPRESSION = 1 << 20;

  private final InputStream in;
  private final CompressionCodecName codec;
  private final CompressionCodecFactory codecs;
  private final long fileSize;

  /**
   * A page. Its buffer's array goes on for a word after the limit, as {@link Runs} needs.
   *
   * @param body all that follows the header, decompressed
   */
  record Page(PageHeader header, ByteBuffer body) {}

  /** Several instances may take turns at one input. */
  ChunkPages(
      FileInput file, long fileSize, ColumnChunkMetaData chunk, CompressionCodecFactory codecs) {
    this.in =
        new BufferedInputStream(
            new Window(file, chunk),
            (int) Math.max(1, Math.min(WINDOW_BYTES, chunk.getTotalSize())));
    this.fileSize = fileSize;
    this.codec = chunk.getCodec();
    this.codecs = codecs;
  }

  /** The caller knows from the count of rows that there is one. */
  Page next() throws IOException {
    PageHeader header = Util.readPageHeader(in);
    int storedSize = header.getCompressed_page_size();
    int size = header.getUncompressed_page_size();
    if (storedSize < 0
        || storedSize > fileSize
        || size < 0
        || size > storedSize * MOST_COMPRESSION) {
      throw new ParquetDecodingException("a page has an impossible size");
    }
    byte[] stored = new byte[storedSize + Long.BYTES];
    if (in.readNBytes(stored, 0, storedSize) < storedSize) {
      throw new EOFException();
    }
    if (header.isSetCrc()) {
      CRC32 checksum = new CRC32();
      checksum.update(stored, 0, storedSize);
      if ((int) checksum.getValue() != header.getCrc()) {
        throw new ParquetDecodingException("a page does not have its CRC checksum");
      }
    }
    // The second version of pages never compresses its levels.
    DataPageHeaderV2 second = header.getData_page_header_v2();
    int levels =
        second == null
            ? 0
            : second.getRepetition_levels_byte_length() + second.getDefinition_levels_byte_length();
    if (codec == CompressionCodecName.UNCOMPRESSED
        || levels == storedSize
        || (second != null && !second.isIs_compressed())) {
      return page(header, stored, storedSize);
    }
    byte[] body = new byte[Math.addExact(size, Long.BYTES)];
    System.arraycopy(stored, 0, body, 0, levels);
    if (decompress(stored, levels, storedSize, body, size) != size - levels) {
      throw new ParquetDecodingException("a page is not of the size that it states");
    }
    return page(header, body, size);
  }

  /** Reads every page, to find what damage shows without decoding the values. */
  void check(long values) throws IOException {
    long left = values;
    while (left > 0) {
      PageHeader header = next().header();
      if (header.getType() == PageType.DATA_PAGE) {
        left -= header.getData_page_header().getNum_values();
      } else if (header.getType() == PageType.DATA_PAGE_V2) {
        left -= header.getData_page_header_v2().getNum_values();
      }
    }
    if (left < 0) {
      throw new ParquetDecodingException("a column has more values than its row group has rows");
    }
  }

  private int decompress(byte[] stored, int from, int to, byte[] body, int size)
      throws IOException {
    if (codec != CompressionCodecName.SNAPPY) {
      return codecs
          .getDecompressor(codec)
          .decompress(BytesInput.from(stored, from, to - from), size - from)
          .toInputStream()
          .readNBytes(body, from, size - from);
    }
    // Hadoop's streams would copy the page three times. Snappy itself checks no bounds of ours.
    return Snappy.uncompressedLength(stored, from, to - from) == size - from
        ? Snappy.uncompress(stored, from, to - from, body, from)
        : -1;
  }

  private static Page page(PageHeader header, byte[] body, int size) {
    return new Page(header, ByteBuffer.wrap(body, 0, size).order(ByteOrder.LITTLE_ENDIAN));
  }

  /** Reads past the chunk's stated end only on demand, since early writers understated it. */
  private static final class Window extends InputStream {
    private final FileInput file;
    private final long end;
    private long position;

    Window(FileInput file, ColumnChunkMetaData chunk) {
      this.file = file;
      this.position = chunk.getStartingPos();
      this.end = position + chunk.getTotalSize();
    }

    @Override
    public int read() throws IOException {
      file.seek(position++);
      return file.read();
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
      file.seek(position);
      int count =
          file.readNBytes(
              target, offset, position < end ? (int) Math.min(length, end - position) : length);
      position += count;
      return count == 0 && length > 0 ? -1 : count;
    }
  }
}
