package dev.unskew.pipelines.table.parquet;

import dev.unskew.pipelines.table.file.FileLayout;
import dev.unskew.pipelines.table.file.RowReader;
import dev.unskew.pipelines.table.file.SkippedRows;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.MessageColumnIO;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.GroupConverter;
import org.apache.parquet.io.api.RecordMaterializer;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** One Parquet file. A row group belongs to the range that holds its middle. */
public record ParquetLayout(StoredFile file, TableSchema schema, Set<String> nullColumns)
    implements FileLayout {
  public static ParquetLayout inspect(StoredFile file) throws IOException {
    ParquetFooter footer = ParquetFooter.read(file);
    TableSchema schema =
        new TableSchema(NestedConverter.ofRows(footer.schema(), new ByteSink(0)).columns());
    Set<String> nullColumns = new HashSet<>(schema.names());
    nullColumns.removeAll(footer.columnsWithValues());
    return new ParquetLayout(file, schema, nullColumns);
  }

  @Override
  public RowReader open(long start, long end, boolean[] wanted, SkippedRows skipped)
      throws IOException {
    return new Rows(openRange(file, start, end), wanted);
  }

  private static ParquetFileReader openRange(StoredFile file, long start, long end)
      throws IOException {
    return ParquetFileReader.open(
        ParquetFiles.input(file),
        HadoopReadOptions.builder(ParquetFiles.configuration())
            .withRange(start, end)
            .usePageChecksumVerification()
            .build());
  }

  private static final class Rows extends RecordMaterializer<ByteSink> implements RowReader {
    private final ParquetFileReader reader;
    private final ByteSink fields = new ByteSink(1024);
    private final NestedConverter converter;
    private final MessageColumnIO columns;
    private @Nullable RecordReader<ByteSink> records;
    private long rowsLeft;

    Rows(ParquetFileReader reader, boolean[] wanted) {
      this.reader = reader;
      FileMetaData metadata = reader.getFileMetaData();
      MessageType stored = metadata.getSchema();
      List<Type> types =
          IntStream.range(0, wanted.length)
              .filter(column -> wanted[column])
              .mapToObj(stored::getType)
              .toList();
      MessageType requested = new MessageType(stored.getName(), types);
      reader.setRequestedSchema(requested);
      converter = NestedConverter.ofRows(requested, fields);
      columns = new ColumnIOFactory(metadata.getCreatedBy()).getColumnIO(requested, stored);
    }

    @Override
    public boolean next(ByteSink row) throws IOException {
      while (records == null || rowsLeft == 0) {
        PageReadStore group = reader.readNextRowGroup();
        if (group == null) {
          return false;
        }
        rowsLeft = group.getRowCount();
        records = columns.getRecordReader(group, this);
      }
      rowsLeft--;
      fields.clear();
      records.read();
      row.clear();
      row.write(fields.array(), 0, fields.size());
      return true;
    }

    @Override
    public ByteSink getCurrentRecord() {
      return fields;
    }

    @Override
    public GroupConverter getRootConverter() {
      return converter;
    }

    @Override
    public void close() throws IOException {
      reader.close();
    }
  }
}
