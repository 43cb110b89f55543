package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.schemas.SchemaCoder;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** Holds any Beam value in a binary field, for values that the engine only passes on. */
record FieldCodec<T>(Coder<T> coder) implements Serializable {
  static FieldCodec<Object> of(FieldType type) {
    return new FieldCodec<>(SchemaCoder.coderForFieldType(type.withNullable(false)));
  }

  static FieldCodec<Row> ofRows(Schema schema) {
    return new FieldCodec<>(RowCoder.of(schema));
  }

  void write(@Nullable T value, ByteSink out) {
    if (value == null) {
      Fields.writeNull(out);
      return;
    }
    int start = Fields.startNested(out);
    try {
      coder.encode(value, out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Fields.endNested(out, start);
  }

  @Nullable T read(Field field) {
    try {
      return field.isNull()
          ? null
          : coder.decode(new ByteSource().reset(field.array(), field.offset(), field.length()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
