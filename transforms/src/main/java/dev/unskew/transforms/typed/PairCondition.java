package dev.unskew.transforms.typed;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import org.apache.beam.sdk.transforms.SerializableBiFunction;

/** What the values of two rows with equal keys must pass to match. */
@FunctionalInterface
public interface PairCondition<L, R> extends Serializable {
  boolean holds(L left, R right);

  /** As in SQL, a pair for which the predicate gives null does not match. */
  static <L, R> PairCondition<L, R> of(
      SerializableBiFunction<? super L, ? super R, Boolean> predicate) {
    requireNonNull(predicate, "condition");
    return (left, right) -> Boolean.TRUE.equals(predicate.apply(left, right));
  }
}
