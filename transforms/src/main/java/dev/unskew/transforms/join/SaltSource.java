package dev.unskew.transforms.join;

import dev.unskew.transforms.blocks.Salts;
import java.io.Serializable;
import java.util.SplittableRandom;
import java.util.function.ToLongFunction;
import org.apache.beam.sdk.transforms.SerializableFunction;

/** Gives left rows a salt other than the hash of their content. */
@FunctionalInterface
public interface SaltSource<V> extends Serializable {
  /** Makes a function from a row to its salt's hash, for one thread. */
  ToLongFunction<V> open();

  static <V> SaltSource<V> byField(SerializableFunction<? super V, ?> field) {
    return () -> row -> Salts.hashOf(field.apply(row));
  }

  static <V> SaltSource<V> random(long seed) {
    return () -> {
      SplittableRandom random = new SplittableRandom(seed);
      return row -> random.nextLong();
    };
  }
}
