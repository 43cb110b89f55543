package dev.unskew.released;

import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.steps.RowHash;
import java.io.IOException;
import org.apache.beam.sdk.coders.StringUtf8Coder;

/** All that the release's tests know of the library's internals. When they move, edit only this. */
final class LibraryInternals {
  private LibraryInternals() {}

  /** Places a join's keys, and salts its rows. */
  static long hashOfBytes(byte[] bytes) {
    return Bytes.hash(bytes);
  }

  /** Salts a combine's rows. */
  static long hashOfRow(String value, long timestampMillis) throws IOException {
    return RowHash.ofContent(StringUtf8Coder.of()).newHasher().hash(value, timestampMillis);
  }

  /** Salts a row under {@code withSaltBy}. */
  static long hashOfField(Object field) throws IOException {
    return RowHash.<Object>ofField(row -> row).newHasher().hash(field, 0);
  }
}
