package dev.unskew.transforms.detect;

import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.schemas.SchemaCoder;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.Row;
import org.jspecify.annotations.Nullable;

/** What counts as a null key: null, or a {@code Row}, {@code KV} or list with a null in it. */
public final class NullKeys {
  private NullKeys() {}

  /**
   * A key with a Beam schema, such as a POJO, is converted to a {@code Row} and checked field by
   * field.
   */
  public static <K> boolean isOrHasNull(@Nullable K key, Coder<K> coder) {
    if (key != null && coder instanceof NullableCoder<K> nullable) {
      return isOrHasNull(key, nullable.getValueCoder());
    }
    return isOrHasNull(
        key != null && coder instanceof SchemaCoder<K> schema
            ? schema.getToRowFunction().apply(key)
            : key);
  }

  public static boolean isOrHasNull(@Nullable Object key) {
    // The commonest keys first: testing for an interface is slow when the answer is no.
    if (key instanceof String || key instanceof Number) {
      return false;
    }
    if (key instanceof KV<?, ?> pair) {
      return isOrHasNull(pair.getKey()) || isOrHasNull(pair.getValue());
    }
    if (key instanceof Row row) {
      // For the row of an object, getValues gives nested objects as they are, and not as rows.
      for (int field = 0; field < row.getFieldCount(); field++) {
        if (isOrHasNull(row.<Object>getValue(field))) {
          return true;
        }
      }
      return false;
    }
    if (key instanceof Iterable<?> list) {
      for (Object part : list) {
        if (isOrHasNull(part)) {
          return true;
        }
      }
    }
    return key == null;
  }
}
