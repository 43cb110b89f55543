package dev.unskew.transforms.engine.bytes;

import java.io.Serializable;
import java.util.BitSet;

/**
 * A join's condition beside its keys. It must give the same answer whenever it is asked about the
 * same two rows.
 */
@FunctionalInterface
public interface PairTest extends Serializable {
  Tester newTester();

  /** The work of one thread. */
  @FunctionalInterface
  interface Tester {
    /** Returns the positions of the pairs that pass. A pair is the two rows at one position. */
    BitSet test(EncodedRows left, int[] leftRows, EncodedRows right, int[] rightRows, int pairs);
  }
}
