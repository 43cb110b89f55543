package dev.unskew.transforms.typed;

import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.bytes.EncodedRows;
import dev.unskew.transforms.engine.bytes.PairTest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.apache.beam.sdk.coders.Coder;

/** Tests pairs of encoded rows with a user's predicate, which takes their values. */
final class DecodedPairs<L, R> implements PairTest {
  private final Coder<L> leftCoder;
  private final Coder<R> rightCoder;
  private final PairCondition<L, R> condition;

  DecodedPairs(Coder<L> leftCoder, Coder<R> rightCoder, PairCondition<L, R> condition) {
    this.leftCoder = leftCoder;
    this.rightCoder = rightCoder;
    this.condition = condition;
  }

  @Override
  public Tester newTester() {
    return (left, leftRows, right, rightRows, pairs) -> {
      Decoder<L> lefts = new Decoder<>(leftCoder, left);
      Decoder<R> rights = new Decoder<>(rightCoder, right);
      BitSet passed = new BitSet(pairs);
      for (int pair = 0; pair < pairs; pair++) {
        if (condition.holds(lefts.valueOf(leftRows[pair]), rights.valueOf(rightRows[pair]))) {
          passed.set(pair);
        }
      }
      return passed;
    };
  }

  /** Decodes a row once, however many of a batch's pairs it is in. */
  private static final class Decoder<V> {
    private final Coder<V> coder;
    private final EncodedRows rows;
    private final Map<Integer, V> decoded = new HashMap<>();
    private final ByteSource source = new ByteSource();

    Decoder(Coder<V> coder, EncodedRows rows) {
      this.coder = coder;
      this.rows = rows;
    }

    V valueOf(int row) {
      return decoded.computeIfAbsent(row, this::decode);
    }

    private V decode(int row) {
      try {
        return coder.decode(source.reset(rows.bytes(row), rows.offset(row), rows.length(row)));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
