package dev.unskew.pipelines.table.parquet;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.table.file.RowGatherer;
import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.RangeTest;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.MessageColumnIO;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.GroupConverter;
import org.apache.parquet.io.api.RecordMaterializer;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Reads the wanted columns of the row groups that may match, and no byte of the others. */
final class ParquetRowReader extends RowGatherer {
  private final ParquetFileReader reader;
  private final RangeTest test;
  private final MessageType stored;
  private final MessageType requested;
  private final NestedConverter converter;
  private final MessageColumnIO columns;
  private @Nullable RecordReader<ByteSink> records;
  private @Nullable FlatRows flat;
  private BlockMetaData group = new BlockMetaData();
  private int nextGroup;
  private long rowsLeft;

  ParquetRowReader(StoredFile file, ParquetFileReader reader, boolean[] wanted, RangeTest test) {
    super(file, reader);
    this.reader = reader;
    this.test = test;
    FileMetaData metadata = reader.getFileMetaData();
    stored = metadata.getSchema();
    List<Type> types =
        IntStream.range(0, wanted.length)
            .filter(column -> wanted[column])
            .mapToObj(stored::getType)
            .toList();
    requested = new MessageType(stored.getName(), types);
    reader.setRequestedSchema(requested);
    converter = NestedConverter.ofRows(requested, out);
    columns = new ColumnIOFactory(metadata.getCreatedBy()).getColumnIO(requested, stored);
  }

  @Override
  protected boolean appendRow() throws IOException {
    while (rowsLeft == 0) {
      if (nextGroup == reader.getRowGroups().size()) {
        return false;
      }
      openOrSkip(nextGroup++);
    }
    rowsLeft--;
    if (flat != null) {
      flat.appendRow();
    } else {
      requireNonNull(records).read();
    }
    return true;
  }

  @Override
  public long position() {
    if (group.getColumns().isEmpty()) {
      return 0;
    }
    double done = 1 - (double) rowsLeft / group.getRowCount();
    return group.getStartingPos() + (long) (done * group.getCompressedSize());
  }

  private void openOrSkip(int index) throws IOException {
    BlockMetaData next = reader.getRowGroups().get(index);
    if (next.getRowCount() != 0
        && test.mayMatch(column -> ParquetRanges.of(next, stored.getType(column)))) {
      group = next;
      rowsLeft = next.getRowCount();
      PageReadStore pages = reader.readRowGroup(index);
      if (FlatRows.suits(requested)) {
        flat = new FlatRows(pages, requested, reader.getFileMetaData().getCreatedBy(), out);
      } else {
        records = columns.getRecordReader(pages, new Materializer());
      }
    }
  }

  private final class Materializer extends RecordMaterializer<ByteSink> {
    @Override
    public ByteSink getCurrentRecord() {
      return out;
    }

    @Override
    public GroupConverter getRootConverter() {
      return converter;
    }
  }
}
