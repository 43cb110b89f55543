package dev.unskew.pipelines.table.parquet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.file.FileInput;
import dev.unskew.pipelines.table.file.StoredFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Util;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;

/** A Parquet file's footer as it is stored, which says more than the library passes on. */
final class ParquetFooter {
  private static final String MAGIC = "PAR1";

  /** The footer's length, then the magic. */
  private static final int TRAILER_BYTES = 8;

  /** Twice what writers allow a Bloom filter by default. */
  private static final int MOST_FILTER_BYTES = 2 * 1024 * 1024;

  private final FileMetaData stored;

  private ParquetFooter(FileMetaData stored) {
    this.stored = stored;
  }

  /** Reads the footer, and refuses a file that cannot be read whole. */
  static ParquetFooter read(StoredFile file) throws IOException {
    try (FileInput in = file.open()) {
      in.seek(Math.max(0, file.size() - TRAILER_BYTES));
      byte[] trailer = in.readNBytes(TRAILER_BYTES);
      if (trailer.length < TRAILER_BYTES || !new String(trailer, ISO_8859_1).endsWith(MAGIC)) {
        throw new IOException("it does not end as Parquet does, so it may have been cut short");
      }
      int length = ByteBuffer.wrap(trailer).order(ByteOrder.LITTLE_ENDIAN).getInt();
      long start = file.size() - TRAILER_BYTES - length;
      if (length <= 0 || start < MAGIC.length()) {
        throw new IOException("its footer is longer than the file");
      }
      in.seek(start);
      ParquetFooter footer =
          new ParquetFooter(Util.readFileMetaData(new ByteArrayInputStream(in.readNBytes(length))));
      if (footer.followsAnotherFile(in, start)) {
        throw new BadInputException(
            file.name()
                + " is several Parquet files joined end to end, which Parquet does not allow. Pass them as a folder.");
      }
      Optional<String> codec = footer.missingCodec();
      if (codec.isPresent()) {
        throw new BadInputException(
            "%s is compressed with %s, which is not read. Write it with Snappy, zstd, gzip or LZ4."
                .formatted(file.name(), codec.get()));
      }
      return footer;
    }
  }

  ParquetMetadata metadata() throws IOException {
    return new ParquetMetadataConverter().fromParquetMetadata(stored);
  }

  /**
   * The columns that have a value, or may have: those that neither type nor statistics rule out.
   */
  Set<String> columnsWithValues() {
    List<SchemaElement> leaves =
        stored.getSchema().stream().skip(1).filter(SchemaElement::isSetType).toList();
    Set<String> columns = new HashSet<>();
    for (RowGroup group : stored.getRow_groups()) {
      for (int leaf = 0; leaf < group.getColumnsSize() && group.getNum_rows() > 0; leaf++) {
        ColumnMetaData chunk = group.getColumns().get(leaf).getMeta_data();
        SchemaElement element = leaves.get(leaf);
        boolean nullType = element.isSetLogicalType() && element.getLogicalType().isSetUNKNOWN();
        boolean allNull =
            chunk.isSetStatistics()
                && chunk.getStatistics().getNull_count() == chunk.getNum_values();
        boolean flat =
            chunk.getPath_in_schemaSize() == 1
                && element.getRepetition_type() == FieldRepetitionType.OPTIONAL;
        if (!flat || !(nullType || allNull)) {
          columns.add(chunk.getPath_in_schema().get(0));
        }
      }
    }
    return columns;
  }

  /** The name of a codec in the file for which Parquet's library has no decoder. */
  private Optional<String> missingCodec() {
    return chunks()
        .map(chunk -> chunk.getMeta_data().getCodec())
        .filter(codec -> codec == CompressionCodec.BROTLI || codec == CompressionCodec.LZO)
        .map(codec -> codec == CompressionCodec.LZO ? "LZO" : "Brotli")
        .findFirst();
  }

  /**
   * The last of several files counts its offsets from its own start, so as many bytes as lie before
   * that are unaccounted for. So are those of a Bloom filter, whose length Spark's Parquet does not
   * tell.
   */
  private boolean followsAnotherFile(FileInput in, long footerStart) throws IOException {
    long unaccounted = footerStart - endOfData();
    if (unaccounted <= 0) {
      return false;
    }
    long from = Math.max(0, unaccounted - MOST_FILTER_BYTES);
    in.seek(from);
    return new String(in.readNBytes((int) (unaccounted - from) + MAGIC.length()), ISO_8859_1)
        .contains(MAGIC + MAGIC);
  }

  private long endOfData() {
    return chunks().mapToLong(ParquetFooter::endOf).max().orElse(MAGIC.length());
  }

  private static long endOf(ColumnChunk chunk) {
    ColumnMetaData data = chunk.getMeta_data();
    long dictionary = data.getDictionary_page_offset();
    long start =
        dictionary > 0
            ? Math.min(dictionary, data.getData_page_offset())
            : data.getData_page_offset();
    return LongStream.of(
            start + data.getTotal_compressed_size(),
            chunk.getColumn_index_offset() + chunk.getColumn_index_length(),
            chunk.getOffset_index_offset() + chunk.getOffset_index_length(),
            data.getBloom_filter_offset())
        .max()
        .orElseThrow();
  }

  private Stream<ColumnChunk> chunks() {
    return stored.getRow_groups().stream()
        .map(RowGroup::getColumns)
        .flatMap(List::stream)
        .filter(ColumnChunk::isSetMeta_data);
  }
}
