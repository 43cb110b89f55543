package dev.unskew.transforms.engine.model;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.engine.model.KeyHashes.Bloom;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A route for every possible key. Any plan with no filter gives the right rows for any input and
 * join type.
 *
 * @param sharedCells how many cells, numbered from 0, the keys without cells of their own share
 * @param hotKeys the keys with routes of their own, heaviest first
 * @param named the route of other keys that the user named as hot
 * @param rest the route of all other keys
 * @param reasons sentences that explain the choices, and name no key
 * @param filter a Bloom filter of the right side's keys, which lets unmatched left rows skip the
 *     shuffle. It is valid only for the input and settings that the plan was made from, so a user's
 *     stored plan never includes it.
 */
public record Plan(
    int sharedCells,
    List<KeyPlan> hotKeys,
    Route named,
    Route rest,
    Forecast forecast,
    List<String> reasons,
    @Nullable Bloom filter)
    implements Serializable {
  public Plan {
    hotKeys = List.copyOf(hotKeys);
    reasons = List.copyOf(reasons);
  }

  public Plan(
      int sharedCells,
      List<KeyPlan> hotKeys,
      Route named,
      Route rest,
      Forecast forecast,
      List<String> reasons) {
    this(sharedCells, hotKeys, named, rest, forecast, reasons, null);
  }

  public Plan withFilter(@Nullable Bloom newFilter) {
    return new Plan(sharedCells, hotKeys, named, rest, forecast, reasons, newFilter);
  }

  /**
   * Returns this plan with each hot key's bytes changed. A key is left unchanged if another key
   * already has its new bytes.
   */
  public Plan withKeys(UnaryOperator<Key> change) {
    Set<Key> taken =
        hotKeys.stream().map(KeyPlan::key).collect(Collectors.toCollection(HashSet::new));
    List<KeyPlan> changed = new ArrayList<>();
    for (KeyPlan hot : hotKeys) {
      Key key = change.apply(hot.key());
      changed.add(
          taken.add(key)
              ? new KeyPlan(key, hot.leftRows(), hot.rightRows(), hot.outputRows(), hot.route())
              : hot);
    }
    return new Plan(sharedCells, changed, named, rest, forecast, reasons, filter);
  }

  public int batches() {
    return routes().mapToInt(Route::batch).max().orElseThrow();
  }

  /** By how much the copies in an average shuffle exceed the budget, with this many waves. */
  public long bytesOverMaxExplosion(int waves) {
    int shuffles = Math.max(1, Math.min(waves, batches()));
    return Math.max(0, forecast.copiedBytes() / shuffles - forecast.maxExplosion());
  }

  public int cells() {
    return sharedCells
        + routes().filter(route -> route.firstCell() != Route.SHARED).mapToInt(Route::cells).sum();
  }

  public boolean uses(JoinStrategy strategy) {
    return routes().anyMatch(route -> route.strategy() == strategy);
  }

  public boolean broadcastsEveryKey() {
    return routes().allMatch(route -> route.strategy() == JoinStrategy.BROADCAST);
  }

  /**
   * The strategy that reports show for the whole plan: the most elaborate one that any key uses.
   */
  public JoinStrategy headline() {
    return routes().map(Route::strategy).max(JoinStrategy::compareTo).orElseThrow();
  }

  public Stream<Route> routes() {
    return Stream.concat(Stream.of(named, rest), hotKeys.stream().map(KeyPlan::route));
  }
}
