package dev.unskew.transforms.detect;

import dev.unskew.transforms.engine.model.HotKeyRule;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Counts the keys of one thread's latest rows, to tell which are hot now.
 *
 * <p>Traffic is cut into stretches of whole bundles and at least 10,000 rows, and a key is judged
 * on the current stretch and the one before. So a key cools two stretches after its last row.
 * Memory is at most 30,000 counters: past that, a stretch's new keys are ignored, and a key that
 * comes so late is rare. Keys are known by a 64-bit hash; a collision salts a cold key, which does
 * no harm.
 */
public final class RecentKeys {
  private static final int STRETCH_ROWS = 10_000;

  private static final int MOST_KEYS = 3 * STRETCH_ROWS;

  /** A key with this many rows in every stretch keeps its older rows, for a threshold in rows. */
  private static final int STEADY_ROWS = STRETCH_ROWS / 1000;

  private final HotKeyRule rule;
  private final Runnable onTurningHot;
  private final Map<Long, Traffic> trafficByKey = new HashMap<>();
  private long currentRows;
  private long previousRows;

  private static final class Traffic {
    long current;
    long previous;
    long older;
    boolean amongTop;
    boolean hot;
  }

  public RecentKeys(HotKeyRule rule, Runnable onTurningHot) {
    this.rule = rule;
    this.onTurningHot = onTurningHot;
  }

  public void add(long keyHash, long rows) {
    Traffic traffic = trafficOf(keyHash);
    if (traffic != null) {
      traffic.current += rows;
    }
    currentRows += rows;
  }

  /** A bundle's rows come key by key, so part of a bundle would be no fair sample. */
  public void endBundle() {
    if (currentRows >= STRETCH_ROWS) {
      endStretch();
    }
  }

  /** Under a rule that names its keys, ask only about those. */
  public boolean isHot(long keyHash) {
    boolean named = !rule.goesBySize();
    Traffic traffic = named ? trafficOf(keyHash) : trafficByKey.get(keyHash);
    if (traffic == null) {
      return named;
    }
    boolean hot = named || isHeavy(traffic);
    if (hot && !traffic.hot) {
      onTurningHot.run();
    }
    traffic.hot = hot;
    return hot;
  }

  public double shareOf(long keyHash) {
    Traffic traffic = trafficByKey.get(keyHash);
    return traffic == null
        ? 0
        : (double) (traffic.current + traffic.previous) / Math.max(1, currentRows + previousRows);
  }

  int size() {
    return trafficByKey.size();
  }

  private @Nullable Traffic trafficOf(long keyHash) {
    return trafficByKey.size() < MOST_KEYS
        ? trafficByKey.computeIfAbsent(keyHash, unused -> new Traffic())
        : trafficByKey.get(keyHash);
  }

  private boolean isHeavy(Traffic traffic) {
    if (ranks()) {
      return traffic.amongTop;
    }
    long older = rule.countsOldRows() ? traffic.older : 0;
    return rule.isHot(traffic.current + traffic.previous + older, currentRows + previousRows);
  }

  private boolean ranks() {
    return rule.mostKeys() < Integer.MAX_VALUE;
  }

  private void endStretch() {
    // At most STRETCH_ROWS keys can have this share, which leaves room for new ones.
    trafficByKey.values().removeIf(traffic -> traffic.current * STRETCH_ROWS < currentRows);
    for (Traffic traffic : trafficByKey.values()) {
      traffic.older = traffic.current >= STEADY_ROWS ? traffic.older + traffic.previous : 0;
      traffic.previous = traffic.current;
      traffic.current = 0;
      traffic.amongTop = false;
    }
    if (ranks()) {
      trafficByKey.values().stream()
          .sorted(Comparator.comparingLong(traffic -> -traffic.previous))
          .limit(rule.mostKeys())
          .forEach(traffic -> traffic.amongTop = true);
    }
    previousRows = currentRows;
    currentRows = 0;
  }
}
