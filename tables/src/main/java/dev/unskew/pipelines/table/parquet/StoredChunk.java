package dev.unskew.pipelines.table.parquet;

import dev.unskew.pipelines.table.file.FileInput;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.LazyVector;
import dev.unskew.pipelines.table.row.Vector;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.ObjIntConsumer;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.format.Util;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ColumnPath;
import org.apache.parquet.hadoop.util.HadoopCodecs;
import org.apache.parquet.internal.column.columnindex.ColumnIndex;
import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.apache.parquet.internal.hadoop.metadata.IndexReference;
import org.apache.parquet.io.SeekableInputStream;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/** A column of a whole row group, left in its file until it is decoded or copied to another. */
final class StoredChunk implements LazyVector {
  /** What {@link ColumnEncoder} writes, or its equal, so that whatever reads that reads these. */
  private static final Set<String> COMMON_ENCODINGS =
      Set.of("PLAIN", "PLAIN_DICTIONARY", "RLE_DICTIONARY", "RLE", "BIT_PACKED");

  /** A guess at a value that only its dictionary could tell. */
  private static final int SHORT_TEXT_BYTES = 8;

  private static final int TIMESTAMP_BYTES = 13;
  private static final int UUID_BYTES = 37;

  private final StoredFile file;
  private final ColumnDescriptor column;
  private final ColumnChunkMetaData chunk;
  private final @Nullable String createdBy;
  private volatile @Nullable Vector decoded;

  StoredChunk(
      StoredFile file,
      ColumnDescriptor column,
      ColumnChunkMetaData chunk,
      @Nullable String createdBy) {
    this.file = file;
    this.column = column;
    this.chunk = chunk;
    this.createdBy = createdBy;
  }

  @Override
  public Vector vector() {
    Vector whole = decoded;
    if (whole == null) {
      List<Vector> lots = new ArrayList<>();
      decode((lot, firstRow) -> lots.add(lot));
      whole = Vector.concatenate(lots);
      decoded = whole;
    }
    return whole;
  }

  /** Only text and binary are read for it. Any other field counts as the widest of its type. */
  @Override
  public void addSizesTo(int[] totals, boolean roughly) {
    PrimitiveType type = column.getPrimitiveType();
    if (type.getPrimitiveTypeName() == PrimitiveTypeName.BINARY && !roughly) {
      decode(
          (lot, firstRow) -> {
            for (int row = 0; row < lot.rows(); row++) {
              totals[firstRow + row] += Field.sizeAt(lot.bytes(), lot.start(row));
            }
          });
      return;
    }
    ColumnType read = ParquetTypes.toColumnType(type);
    int size =
        read.isTimestamp()
            ? TIMESTAMP_BYTES
            : read.kind() == ColumnType.Kind.UUID
                ? UUID_BYTES
                : 2
                    + switch (type.getPrimitiveTypeName()) {
                      case BOOLEAN -> 0;
                      case INT32 ->
                          read.kind() == ColumnType.Kind.TIME ? Long.BYTES : Integer.BYTES;
                      case BINARY ->
                          (int)
                              Math.max(
                                  SHORT_TEXT_BYTES,
                                  chunk.getTotalUncompressedSize() / totals.length);
                      default -> Math.max(Long.BYTES, type.getTypeLength());
                    };
    for (int row = 0; row < totals.length; row++) {
      totals[row] += size;
    }
  }

  /** Whether the stored pages are such as could have been written for this column. */
  boolean fits(ColumnDescriptor target) {
    PrimitiveType from = column.getPrimitiveType();
    PrimitiveType to = target.getPrimitiveType();
    return chunk.getCodec() == ColumnEncoder.CODEC
        && chunk.getEncodings().stream().map(Encoding::name).allMatch(COMMON_ENCODINGS::contains)
        && from.getRepetition() == to.getRepetition()
        && from.getPrimitiveTypeName() == to.getPrimitiveTypeName()
        && (from.getPrimitiveTypeName() != PrimitiveTypeName.FIXED_LEN_BYTE_ARRAY
            || from.getTypeLength() == to.getTypeLength())
        && ParquetTypes.toColumnType(from).equals(ParquetTypes.toColumnType(to))
        && (from.getPrimitiveTypeName() == PrimitiveTypeName.INT96
            || !chunk.getStatistics().isEmpty());
  }

  /** Copies the pages, their statistics and their indexes, under the target's name. */
  void copyTo(ParquetFileWriter out, ColumnDescriptor target) throws IOException {
    read(pages -> pages.check(chunk.getValueCount()));
    ColumnChunkMetaData renamed =
        ColumnChunkMetaData.get(
            ColumnPath.get(target.getPath()),
            target.getPrimitiveType(),
            chunk.getCodec(),
            chunk.getEncodingStats(),
            chunk.getEncodings(),
            chunk.getStatistics(),
            chunk.getFirstDataPageOffset(),
            chunk.getDictionaryPageOffset(),
            chunk.getValueCount(),
            chunk.getTotalSize(),
            chunk.getTotalUncompressedSize());
    try (SeekableInputStream in = ParquetFiles.input(file).newStream()) {
      ColumnIndex bounds = null;
      OffsetIndex offsets = null;
      if (chunk.getColumnIndexReference() != null && chunk.getOffsetIndexReference() != null) {
        bounds =
            ParquetMetadataConverter.fromParquetColumnIndex(
                target.getPrimitiveType(),
                Util.readColumnIndex(load(in, chunk.getColumnIndexReference())));
        offsets =
            ParquetMetadataConverter.fromParquetOffsetIndex(
                Util.readOffsetIndex(load(in, chunk.getOffsetIndexReference())));
      }
      out.appendColumnChunk(target, in, renamed, null, bounds, offsets);
    }
  }

  private static InputStream load(SeekableInputStream in, IndexReference index) throws IOException {
    in.seek(index.getOffset());
    return new ByteArrayInputStream(in.readNBytes(index.getLength()));
  }

  private void decode(ObjIntConsumer<Vector> lots) {
    read(
        pages -> {
          ColumnDecoder decoder = new ColumnDecoder(column, pages, createdBy);
          for (int row = 0; row < chunk.getValueCount(); ) {
            Vector lot = decoder.take((int) Math.min(decoder.ready(), chunk.getValueCount() - row));
            lots.accept(lot, row);
            row += lot.rows();
          }
        });
  }

  private interface PageReading {
    void read(ChunkPages pages) throws IOException;
  }

  private void read(PageReading reading) {
    CompressionCodecFactory codecs = HadoopCodecs.newFactory(ParquetFiles.configuration(), 0);
    try (FileInput in = file.open()) {
      reading.read(new ChunkPages(in, file.size(), chunk, codecs));
    } catch (IOException | RuntimeException e) {
      try {
        throw file.explain(e);
      } catch (IOException storage) {
        throw new UncheckedIOException(storage);
      }
    } finally {
      codecs.release();
    }
  }
}
