package dev.unskew.pipelines.table.parquet;

import static java.util.Comparator.comparingLong;

import dev.unskew.pipelines.table.file.FileLayout;
import dev.unskew.pipelines.table.file.FrameReader;
import dev.unskew.pipelines.table.file.SkippedRows;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.RangeTest;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.schema.MessageType;

/**
 * One Parquet file. A row group belongs to the range that holds its middle.
 *
 * @param cuts where each row group but the first begins
 */
public record ParquetLayout(
    StoredFile file, TableSchema schema, Set<String> nullColumns, List<Long> cuts)
    implements FileLayout {
  public static ParquetLayout inspect(StoredFile file) throws IOException {
    ParquetFooter footer = ParquetFooter.read(file);
    ParquetMetadata metadata = footer.metadata();
    MessageType stored = metadata.getFileMetaData().getSchema();
    TableSchema schema = new TableSchema(NestedConverter.ofRows(stored, new ByteSink(0)).columns());
    Set<String> nullColumns = new HashSet<>(schema.names());
    nullColumns.removeAll(footer.columnsWithValues());
    List<Long> cuts =
        metadata.getBlocks().stream().skip(1).map(BlockMetaData::getStartingPos).toList();
    return new ParquetLayout(file, schema, nullColumns, cuts);
  }

  @Override
  public long cutNear(long offset) {
    return cuts.stream().min(comparingLong(cut -> Math.abs(cut - offset))).orElse(0L);
  }

  @Override
  public FrameReader open(
      long start, long end, boolean[] wanted, RangeTest test, SkippedRows skipped)
      throws IOException {
    ParquetReadOptions options =
        HadoopReadOptions.builder(ParquetFiles.configuration())
            .withRange(start, end)
            .usePageChecksumVerification()
            .build();
    return new ParquetRowReader(file, options, wanted, test);
  }
}
