package dev.unskew.transforms.engine.model;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What the user asked of the planner.
 *
 * @param strategy the strategy to force on every hot key, or {@code AUTO}
 * @param saltFactor the left splits of every hot key, or null to size them per key
 * @param broadcastThreshold the most right-side weight to broadcast; 0 for none
 * @param maxExplosion the most weight of copies to have in one shuffle
 * @param batchSize the hot keys in one batch
 * @param room the most right-side weight that a worker's heap can hold, whatever the threshold
 */
public record PlanSettings(
    JoinType type,
    HotKeyRule rule,
    JoinStrategy strategy,
    @Nullable Integer saltFactor,
    long broadcastThreshold,
    long maxExplosion,
    int batchSize,
    long room)
    implements Serializable {
  public static final long DEFAULT_BROADCAST_THRESHOLD = 64L << 20;
  public static final long DEFAULT_MAX_EXPLOSION = 10L << 30;
  public static final int DEFAULT_BATCH_SIZE = 20;

  /** A runner may move a side input as one array, which holds less than 2 GB. */
  public static final long MAX_BROADCAST = (2L << 30) - 1;

  /** Far above any cluster's worker count, and low enough that cell numbers fit an int. */
  public static final int MAX_SALT_FACTOR = 1 << 20;

  /** A broadcast takes up to five times its weight, in the runner's copies and in its index. */
  private static final int HEAP_PER_BROADCAST_BYTE = 8;

  /** For workers whose heap is not known. */
  public PlanSettings(
      JoinType type,
      HotKeyRule rule,
      JoinStrategy strategy,
      @Nullable Integer saltFactor,
      long broadcastThreshold,
      long maxExplosion,
      int batchSize) {
    this(
        type,
        rule,
        strategy,
        saltFactor,
        broadcastThreshold,
        maxExplosion,
        batchSize,
        MAX_BROADCAST);
  }

  public static PlanSettings defaults(JoinType type) {
    return new PlanSettings(
        type,
        HotKeyRule.AUTO,
        JoinStrategy.AUTO,
        null,
        DEFAULT_BROADCAST_THRESHOLD,
        DEFAULT_MAX_EXPLOSION,
        DEFAULT_BATCH_SIZE);
  }

  public PlanSettings withHotKeys(HotKeyRule newRule, @Nullable Integer newSaltFactor) {
    return new PlanSettings(
        type, newRule, strategy, newSaltFactor, broadcastThreshold, maxExplosion, batchSize, room);
  }

  public PlanSettings withBroadcastThreshold(long bytes) {
    return new PlanSettings(type, rule, strategy, saltFactor, bytes, maxExplosion, batchSize, room);
  }

  /**
   * With a condition, a semi or anti join must bring each pair of rows together, as an inner or
   * left join does.
   */
  public PlanSettings forCondition() {
    JoinType pairing =
        type.outputsRight() ? type : type == JoinType.SEMI ? JoinType.INNER : JoinType.LEFT;
    return new PlanSettings(
        pairing, rule, strategy, saltFactor, broadcastThreshold, maxExplosion, batchSize, room);
  }

  /** For workers with this much heap. */
  public PlanSettings forHeap(long heapBytes) {
    return new PlanSettings(
        type,
        rule,
        strategy,
        saltFactor,
        broadcastThreshold,
        maxExplosion,
        batchSize,
        Math.min(room, heapBytes / HEAP_PER_BROADCAST_BYTE));
  }

  /** The broadcast threshold, lowered to what a worker's heap can hold. */
  public long broadcastLimit() {
    return Math.min(broadcastThreshold, room);
  }

  /** Whoever sets a salt factor or salts every key expects salting, not a broadcast. */
  public boolean asksForSalt() {
    if (strategy != JoinStrategy.AUTO) {
      return strategy == JoinStrategy.SALTED || strategy == JoinStrategy.BATCHED;
    }
    return saltFactor != null || rule.equals(HotKeyRule.ALL);
  }

  /** Whether any plan under these settings can broadcast. */
  public boolean mayBroadcast() {
    return strategy == JoinStrategy.AUTO
        ? broadcastThreshold > 0 && !asksForSalt()
        : strategy == JoinStrategy.BROADCAST;
  }
}
