package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.bytes.TileCursor;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.jspecify.annotations.Nullable;

/**
 * Takes one side's elements apart into encoded keys and values.
 *
 * @param keyCoder the same for both sides; it never sees a key that is null as a whole, which has
 *     no bytes
 * @param nullRule null if a null in a key is a value like any other
 */
public record RowCodec<T, K, V>(
    KeyOf<T, K, V> keyOf,
    SerializableFunction<T, V> valueOf,
    Coder<K> keyCoder,
    Coder<V> valueCoder,
    @Nullable NullRule<K, V> nullRule)
    implements Serializable {

  /**
   * Extracts the key. It is also given the element's value, so that a costly conversion is not done
   * twice.
   */
  @FunctionalInterface
  public interface KeyOf<T, K, V> extends Serializable {
    K apply(T element, V value);
  }

  /** Says which rows match nothing because of a null in their key. */
  @FunctionalInterface
  public interface NullRule<K, V> extends Serializable {
    boolean matchesNothing(@Nullable K key, V value);
  }

  boolean matchesNothing(@Nullable K key, V value) {
    return nullRule != null && nullRule.matchesNothing(key, value);
  }

  /** Replaces the sink's content with the key. */
  void encodeKey(@Nullable K key, ByteSink sink) throws IOException {
    sink.clear();
    if (key != null) {
      keyCoder.encode(key, sink);
    }
  }

  byte[] bytesOf(@Nullable K key) {
    ByteSink sink = new ByteSink(32);
    try {
      encodeKey(key, sink);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return sink.toByteArray();
  }

  /**
   * An empty key with the null flag is null itself. A key that only has a null part takes at least
   * one byte.
   */
  @Nullable K decodeKey(TileCursor tile, ByteSource source) throws IOException {
    if ((tile.hasNullKey() || nullRule == null) && tile.keyLength() == 0) {
      return null;
    }
    return keyCoder.decode(source.reset(tile.bytes(), tile.keyOffset(), tile.keyLength()));
  }
}
