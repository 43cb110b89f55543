package dev.unskew.transforms.engine.bytes;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BytesTest {
  /** A run at the end of its array is taken a byte at a time, and any other a word at a time. */
  @Test
  void aShortRunIsTheSameWhateverFollowsIt() {
    Random random = new Random(1);
    for (int length = 0; length <= 20; length++) {
      byte[] padded = new byte[length + 12];
      random.nextBytes(padded);
      byte[] exact = Arrays.copyOfRange(padded, 3, 3 + length);
      byte[] other = Arrays.copyOf(exact, length + 9);
      ByteSink sink = new ByteSink(64);
      sink.write(padded, 3, length);
      sink.write(7);

      assertThat(Bytes.hash(padded, 3, length)).isEqualTo(Bytes.hash(exact));
      assertThat(sink.toByteArray()).hasSize(length + 1).endsWith(7);
      assertThat(Arrays.copyOf(sink.array(), length)).isEqualTo(exact);
      assertThat(Bytes.equal(padded, 3, other, 0, length)).isTrue();
      for (int changed = 0; changed < length; changed++) {
        other[changed] ^= (byte) 0x80;
        assertThat(Bytes.equal(padded, 3, other, 0, length)).isFalse();
        other[changed] ^= (byte) 0x80;
      }
    }
  }
}
