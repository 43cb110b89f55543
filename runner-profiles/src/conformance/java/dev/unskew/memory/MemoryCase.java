package dev.unskew.memory;

import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.JoinPlan;
import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.SkewedLeftJoin;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.model.PlanFormat;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.TableStatistics;
import java.io.Serializable;
import java.util.function.UnaryOperator;

/** A join that must not run out of memory. Each has a twin, which still exceeds the heap. */
enum MemoryCase {
  /** 2 GB of left rows in one cell. */
  HUGE_LEFT(new Rows(10_000_000, 2_500_000, 200), Rows.few(2, 200), MemoryCase::oneCell),
  HUGE_RIGHT(Rows.few(2, 200), new Rows(10_000_000, 2_500_000, 200), MemoryCase::oneCell),
  /** Neither side fits in a cell's budget. */
  HUGE_BOTH(new Rows(5000, 2000, 20_000), new Rows(5000, 2000, 20_000), MemoryCase::oneCell),
  /** 5 MB in, and 100 GB out. */
  WIDE_ROWS(Rows.few(20_000, 8), Rows.few(10, 500_000), join -> join),
  /** One call copies one row to more cells than the heap can hold. */
  MANY_COPIES(
      Rows.few(1000, 8),
      new Rows(4, 1, 500_000),
      join -> join.withHotKeys(HotKeys.all()).withSaltFactor(1200)),
  VAST_THRESHOLD(
      Rows.few(2, 8),
      new Rows(1_500_000, 500_000, 1000),
      join -> join.withHotKeys(HotKeys.none()).withBroadcastThreshold(2_000_000_000)),
  FORCED_BROADCAST(
      Rows.few(2, 8),
      new Rows(1_500_000, 500_000, 1000),
      join -> join.withStrategy(JoinStrategy.BROADCAST)),
  /** The plan is from the days when the right side was small. */
  STALE_PLAN(
      Rows.few(2, 8),
      new Rows(1_500_000, 500_000, 1000),
      join -> join.withPlan(broadcastingPlan())),
  /** One windowed row has more matches than fit in the heap as objects. */
  LOOK_UP(Rows.few(2, 8), new Rows(3_500_000, 2_000_000, 8), join -> join),
  /** Nearly the largest table that is let through. */
  LOOK_UP_LARGE(
      Rows.few(2, 8),
      Rows.few(RunnerProfile.load(null).name().equals("spark") ? 66_000 : 160_000, 1000),
      join -> join),
  LOOK_UP_MANY_KEYS(Rows.few(2, 8), new Rows(1_800_000, 1_800_000, 8, Kind.OWN_KEYS), join -> join),
  LOOK_UP_TOO_LARGE(Rows.few(2, 8), new Rows(1_500_000, 500_000, 1000), join -> join),
  /** Bounded, but in a streaming job with its state in RocksDB. */
  STREAMING(new Rows(3_000_000, 600_000, 200), Rows.few(2, 200), join -> join),
  STREAMING_EQUAL_ROWS(
      new Rows(3_000_000, 1_500_000, 200, Kind.EQUAL), Rows.few(2, 200), join -> join),
  STREAMING_LOOK_UP_LARGE(Rows.few(2, 8), Rows.few(32_000, 1000), join -> join),
  STREAMING_LOOK_UP_TOO_LARGE(Rows.few(2, 8), new Rows(1_500_000, 500_000, 1000), join -> join);

  enum Kind {
    ONE_KEY,
    EQUAL,
    /** Only the first row has the key of the others. */
    OWN_KEYS
  }

  /** One side's rows. */
  record Rows(long full, long twin, int bytes, Kind kind) implements Serializable {
    Rows(long full, long twin, int bytes) {
      this(full, twin, bytes, Kind.ONE_KEY);
    }

    /** A row's first eight bytes. */
    long markOf(long id) {
      return Bytes.mix(kind == Kind.EQUAL ? 1 : id + 1) | 1;
    }

    static Rows few(long rows, int bytes) {
      return new Rows(rows, rows, bytes);
    }

    long keyOf(long id) {
      return kind == Kind.OWN_KEYS ? id : 0;
    }

    /** The rows that match, which are the first. */
    long matching() {
      return kind == Kind.OWN_KEYS ? 1 : count();
    }

    long count() {
      return Boolean.getBoolean(MemoryJob.FULL_SIZE) ? full : twin;
    }
  }

  final Rows left;
  final Rows right;
  final UnaryOperator<SkewedLeftJoin.OnKeys<Long, byte[], byte[]>> options;

  MemoryCase(
      Rows left, Rows right, UnaryOperator<SkewedLeftJoin.OnKeys<Long, byte[], byte[]>> options) {
    this.left = left;
    this.right = right;
    this.options = options;
  }

  boolean isStreaming() {
    return name().startsWith("STREAMING");
  }

  boolean isLookUp() {
    return name().contains("LOOK_UP");
  }

  boolean isRefused() {
    return this == STALE_PLAN || name().endsWith("TOO_LARGE");
  }

  boolean spillsCells() {
    return name().startsWith("HUGE") || this == VAST_THRESHOLD;
  }

  private static SkewedLeftJoin.OnKeys<Long, byte[], byte[]> oneCell(
      SkewedLeftJoin.OnKeys<Long, byte[], byte[]> join) {
    return join.withHotKeys(HotKeys.none()).withBroadcastThreshold(0);
  }

  private static JoinPlan broadcastingPlan() {
    PlanSettings settings = PlanSettings.defaults(JoinType.LEFT);
    return JoinPlan.fromBytes(
        PlanFormat.write(BlockJoin.plan(TableStatistics.EMPTY, TableStatistics.EMPTY, settings)));
  }
}
