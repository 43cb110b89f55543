package dev.unskew.transforms.engine.steps;

import java.io.IOException;
import java.io.Serializable;
import org.apache.beam.sdk.values.KV;

/** Gives the keys and values that one element holds, so that a row need not be an element. */
@FunctionalInterface
public interface Splitter<InputT, K, V> extends Serializable {
  void split(InputT element, Receiver<K, V> rows) throws IOException;

  /** Takes a row. It keeps no reference to the key. */
  @FunctionalInterface
  interface Receiver<K, V> {
    void accept(K key, V value) throws IOException;
  }

  static <K, V> Splitter<KV<K, V>, K, V> ofPairs() {
    return (pair, rows) -> rows.accept(pair.getKey(), pair.getValue());
  }
}
