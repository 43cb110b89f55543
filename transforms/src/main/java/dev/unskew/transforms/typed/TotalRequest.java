package dev.unskew.transforms.typed;

import java.io.Serializable;
import org.apache.beam.sdk.coders.CoderRegistry;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.SerializableBiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A total as the user asked for it.
 *
 * @param label such as {@code sum:amount}
 * @param name null for the default, such as {@code sum_amount}
 * @param binder refuses a field whose type has no such result
 */
public record TotalRequest(
    String label,
    @Nullable String name,
    SerializableBiFunction<Schema, CoderRegistry, SchemaTotal> binder)
    implements Serializable {
  public TotalRequest as(String newName) {
    return new TotalRequest(label, newName, binder);
  }

  SchemaTotal bind(Schema input, CoderRegistry coders) {
    SchemaTotal total = binder.apply(input, coders);
    return name == null
        ? total
        : new SchemaTotal(
            total.measure(),
            total.result().withName(name),
            total.field(),
            total.writer(),
            total.reader(),
            total.percentile());
  }

  @Override
  public String toString() {
    return label;
  }
}
