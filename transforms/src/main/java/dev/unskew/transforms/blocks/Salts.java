package dev.unskew.transforms.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.transforms.engine.bytes.Bytes;
import org.jspecify.annotations.Nullable;

/** Hashes the field that a user chose as the source of the salt. */
public final class Salts {
  private Salts() {}

  /** Hashes content or text, because {@code hashCode} of enums and arrays differs between JVMs. */
  public static long hashOf(@Nullable Object field) {
    if (field instanceof Long || field instanceof Integer) {
      return Bytes.mix(((Number) field).longValue());
    }
    return Bytes.hash(
        field instanceof byte[] bytes ? bytes : String.valueOf(field).getBytes(UTF_8));
  }
}
