package dev.unskew.transforms.engine.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SideSketchTest {
  @ParameterizedTest
  @CsvSource({"20000, 3, true", "5000000, 1, false", "5000000, 7, false"})
  void sizesStayWithinTheErrorBoundAcrossMerges(int keyRange, int parts, boolean exact) {
    Random random = new Random(parts);
    Map<Key, Size> truth = new HashMap<>();
    SideSketch merged = new SideSketch();
    for (int part = 0; part < parts; part++) {
      SideSketch sketch = new SideSketch();
      for (int row = 0; row < 700_000 / parts; row++) {
        byte[] key = ("k" + (int) Math.pow(keyRange, random.nextDouble())).getBytes(UTF_8);
        int bytes = random.nextInt(100);
        sketch.add(key, 0, key.length, 1, bytes - key.length, KeyFilter.everyKey().newMatcher());
        truth.merge(new Key(key), new Size(1, bytes), Size::plus);
      }
      merged.merge(reread(sketch));
    }

    TableStatistics found = merged.statistics();
    assertThat(found.keyed()).isEqualTo(truth.values().stream().reduce(Size.ZERO, Size::plus));
    assertThat(found.keys()).hasSizeLessThanOrEqualTo(32_768);
    assertThat(found.maxMissedWeight() == 0).isEqualTo(exact);
    assertThat(found.maxMissedWeight()).isLessThan(found.keyed().weight() / 16_384);
    assertThat(
            truth.entrySet().stream()
                .mapToLong(
                    key ->
                        key.getValue().weight()
                            - found.keys().getOrDefault(key.getKey(), Size.ZERO).weight())
                .summaryStatistics())
        .satisfies(
            missed -> assertThat(missed.getMin()).isZero(),
            missed -> assertThat(missed.getMax()).isLessThanOrEqualTo(found.maxMissedWeight()));
  }

  private static SideSketch reread(SideSketch sketch) {
    ByteSink sink = new ByteSink(0);
    sketch.writeTo(sink);
    SideSketch copy = new SideSketch();
    copy.readFrom(new ByteSource(sink.toByteArray()));
    return copy;
  }
}
