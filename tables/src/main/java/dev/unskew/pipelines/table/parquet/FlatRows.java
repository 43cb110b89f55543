package dev.unskew.pipelines.table.parquet;

import dev.unskew.pipelines.table.row.Fields;
import dev.unskew.transforms.engine.bytes.ByteSink;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.io.api.Converter;
import org.apache.parquet.io.api.GroupConverter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** The rows of one row group whose columns are not nested, so that no record need be assembled. */
final class FlatRows extends GroupConverter {
  private final MessageType schema;
  private final ByteSink out;
  private final ColumnReader[] columns;
  private final int[] presentLevels;

  FlatRows(PageReadStore pages, MessageType schema, @Nullable String createdBy, ByteSink out) {
    this.schema = schema;
    this.out = out;
    ColumnReadStoreImpl store = new ColumnReadStoreImpl(pages, this, schema, createdBy);
    columns = schema.getColumns().stream().map(store::getColumnReader).toArray(ColumnReader[]::new);
    presentLevels =
        schema.getColumns().stream().mapToInt(column -> column.getMaxDefinitionLevel()).toArray();
  }

  static boolean suits(MessageType schema) {
    return schema.getFields().stream()
        .allMatch(field -> field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED));
  }

  void appendRow() {
    for (int index = 0; index < columns.length; index++) {
      ColumnReader column = columns[index];
      if (column.getCurrentDefinitionLevel() == presentLevels[index]) {
        column.writeCurrentValueToConverter();
      } else {
        Fields.writeNull(out);
      }
      column.consume();
    }
  }

  @Override
  public Converter getConverter(int index) {
    return new ValueConverter(schema.getType(index).asPrimitiveType(), out);
  }

  @Override
  public void start() {}

  @Override
  public void end() {}
}
