package dev.unskew.transforms.detect;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.engine.model.HotKeyRule;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class RecentKeysTest {
  private long nextColdKey = 100;

  static Stream<HotKeyRule> rules() {
    return Stream.of(
        HotKeyRule.AUTO, HotKeyRule.aboveShare(0.5), HotKeyRule.top(1), HotKeyRule.above(30_000));
  }

  @ParameterizedTest
  @MethodSource("rules")
  void followsAHotKeyThatChangesInBoundedMemory(HotKeyRule rule) {
    AtomicInteger turnedHot = new AtomicInteger();
    RecentKeys recent = new RecentKeys(rule, turnedHot::incrementAndGet);
    assertThat(recent.isHot(1)).isFalse();

    feed(recent, 1, 50_000);
    assertThat(recent.isHot(1)).isTrue();
    assertThat(recent.isHot(1)).isTrue();
    assertThat(recent.shareOf(1)).isEqualTo(0.8);
    assertThat(recent.isHot(nextColdKey - 1)).isFalse();

    feed(recent, 2, 20_000);
    assertThat(recent.isHot(1)).isFalse();

    feed(recent, 2, 500_000);
    assertThat(recent.isHot(2)).isTrue();
    assertThat(turnedHot).hasValue(2);
    assertThat(recent.size()).isLessThan(5_000);
  }

  @Test
  void bundlesLargerThanAStretchShowTheirHotKey() {
    RecentKeys recent = new RecentKeys(HotKeyRule.AUTO, () -> {});
    for (long hotKey = 1; hotKey <= 3; hotKey++) {
      recent.add(hotKey, 400_000);
      for (int cold = 0; cold < 100_000; cold++) {
        recent.add(nextColdKey++, 1);
      }
      assertThat(recent.size()).isLessThanOrEqualTo(30_000);
      recent.endBundle();

      assertThat(recent.isHot(hotKey)).isTrue();
      assertThat(recent.isHot(hotKey - 1)).isFalse();
    }
  }

  private void feed(RecentKeys recent, long hotKey, int rows) {
    for (int row = 0; row < rows; row += 5) {
      recent.add(hotKey, 4);
      recent.add(nextColdKey++, 1);
      recent.endBundle();
    }
  }
}
