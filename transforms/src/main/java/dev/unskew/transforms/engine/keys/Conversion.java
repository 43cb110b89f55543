package dev.unskew.transforms.engine.keys;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** Turns a field's value into one of another type or spelling. */
@FunctionalInterface
public interface Conversion extends Serializable {
  Conversion NONE = value -> value;

  /** Gives null if the other type has no such value. */
  @Nullable Object ofPresent(Object value);

  default @Nullable Object of(@Nullable Object value) {
    return value == null ? null : ofPresent(value);
  }

  default Conversion then(Conversion next) {
    return value -> next.of(ofPresent(value));
  }

  default Conversion ofEachElement() {
    return elements -> {
      List<@Nullable Object> converted = new ArrayList<>();
      for (Object element : (Iterable<?>) elements) {
        converted.add(of(element));
      }
      return converted;
    };
  }

  /** Makes a row of {@code schema}, whose nth field comes from the field at {@code sources[n]}. */
  static Conversion ofFields(Schema schema, int[] sources, List<Conversion> fields) {
    return row -> {
      @Nullable Object[] values = new Object[sources.length];
      for (int index = 0; index < sources.length; index++) {
        values[index] = fields.get(index).of(((Row) row).getValue(sources[index]));
      }
      return Row.withSchema(schema).attachValues(values);
    };
  }
}
