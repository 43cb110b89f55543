package dev.unskew.transforms.plan;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.HotKeyRule;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Both sides' statistics as work.
 *
 * @param keys every key that detection tracked, heaviest first
 * @param load the input and output weight of the whole join
 */
record Workload(
    TableStatistics left,
    TableStatistics right,
    List<KeyLoad> keys,
    double load,
    double outputRows) {

  static Workload of(TableStatistics left, TableStatistics right, JoinType type) {
    List<KeyLoad> keys =
        Stream.concat(left.keys().keySet().stream(), right.keys().keySet().stream())
            .distinct()
            .map(key -> KeyLoad.of(key, left.estimate(key), right.estimate(key), type))
            .sorted(
                Comparator.comparingDouble(KeyLoad::load).reversed().thenComparing(KeyLoad::key))
            .toList();
    long otherLeft =
        Math.max(0, left.keyed().rows() - keys.stream().mapToLong(key -> key.left().rows()).sum());
    long otherRight =
        Math.max(0, right.keyed().rows() - keys.stream().mapToLong(KeyLoad::rightRows).sum());
    // Nothing is known of the other keys, so each of their rows is taken to match once.
    double otherOutput = type.keepsUnmatchedRight() ? Math.max(otherLeft, otherRight) : otherLeft;
    double otherLoad =
        (otherLeft + otherOutput) * left.keyed().width()
            + (otherRight + otherOutput) * right.keyed().width();
    return new Workload(
        left,
        right,
        keys,
        otherLoad + keys.stream().mapToDouble(KeyLoad::load).sum(),
        otherOutput + keys.stream().mapToDouble(KeyLoad::outputRows).sum());
  }

  /** The tracked keys that the rule makes hot, heaviest first. */
  List<KeyLoad> hotKeys(HotKeyRule rule, Capacity capacity) {
    return keys.stream().filter(isHot(rule, capacity)).toList();
  }

  private Predicate<KeyLoad> isHot(HotKeyRule rule, Capacity capacity) {
    if (rule instanceof HotKeyRule.Above above) {
      return key -> Math.max(key.left().rows(), key.rightRows()) > above.rows();
    }
    if (rule instanceof HotKeyRule.Share share) {
      // On the right the share is of both sides, or every key of a ten-row table would be hot.
      return key ->
          key.left().rows() > share.share() * left.rows()
              || key.rightRows() > share.share() * (left.rows() + right.rows());
    }
    if (rule instanceof HotKeyRule.Top top) {
      return keys.stream()
              .sorted(Comparator.comparingLong(key -> -(key.left().rows() + key.rightRows())))
              .limit(top.keys())
              .collect(Collectors.toSet())
          ::contains;
    }
    if (rule instanceof HotKeyRule.Named) {
      // Detection tracked no others.
      return key -> true;
    }
    // When every key is hot, the light ones share the plan's one route for named keys.
    return rule instanceof HotKeyRule.None ? key -> false : capacity::isOverloadedBy;
  }
}
