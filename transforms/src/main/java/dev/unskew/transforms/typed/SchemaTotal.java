package dev.unskew.transforms.typed;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.window.Percentile;
import java.io.Serializable;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.transforms.SerializableBiConsumer;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/**
 * One result of {@code SaltedAggregate}.
 *
 * @param field the field that it totals, or null if it counts rows
 * @param writer appends a row's value, encoded for the fold
 * @param reader decodes the fold's result
 * @param percentile null unless it is one, whose rows must be sorted first
 */
public record SchemaTotal(
    Measure measure,
    Schema.Field result,
    @Nullable FieldPath field,
    SerializableBiConsumer<Row, ByteSink> writer,
    SerializableFunction<Field, @Nullable Object> reader,
    @Nullable Percentile percentile)
    implements Serializable {
  public boolean addsUp() {
    return measure.function() instanceof FoldFunction function && function.addsUp();
  }

  /** The field in which a stream's state holds the fold's own; null for a count or a sum. */
  public Schema.@Nullable Field savedAs() {
    return measure.function() instanceof FoldFunction function
        ? function.isExtreme() ? result : null
        : Schema.Field.nullable(result.getName(), FieldType.BYTES);
  }

  FieldPath path() {
    return requireNonNull(field);
  }
}
