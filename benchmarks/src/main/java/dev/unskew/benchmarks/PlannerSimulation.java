package dev.unskew.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanFormat;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Size;
import dev.unskew.transforms.engine.model.TableStatistics;
import dev.unskew.transforms.engine.model.WorkerLoads;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntToDoubleFunction;

/** The planner alone, on invented statistics of a job far larger than one machine can run. */
final class PlannerSimulation {
  private static final int WORKERS = 1000;
  private static final long ROWS = 1_000_000_000_000L;
  private static final int RIGHT_ROWS = 1_000_000_000;
  private static final int ROW_BYTES = 48;

  /** What a sketch keeps: the heaviest keys, and an error of the total over their number. */
  private static final int TRACKED_KEYS = 16_384;

  private PlannerSimulation() {}

  static Results run() {
    Results results =
        new Results(
            "Simulated workload",
            "Plain join, heaviest / even share",
            "With the plan",
            "Hot keys",
            "Cells",
            "Plan size",
            "Planning time");
    TableStatistics uniqueRight = table(RIGHT_ROWS, rank -> 0);
    simulate(results, "70% on one key", table(ROWS, rank -> rank == 1 ? 0.7 : 0), uniqueRight);
    simulate(results, "Zipf 1.2", table(ROWS, new Zipf(RIGHT_ROWS)::share), uniqueRight);
    simulate(
        results,
        "one key, 1,000,000 rows on each side",
        table(1_000_000, rank -> rank == 1 ? 1 : 0),
        table(1_000_000, rank -> rank == 1 ? 1 : 0));
    return results;
  }

  private static void simulate(
      Results results, String name, TableStatistics left, TableStatistics right) {
    long start = System.nanoTime();
    Plan plan =
        BlockJoin.plan(left, right, PlanSettings.defaults(JoinType.LEFT).withBroadcastThreshold(0));
    double millis = (System.nanoTime() - start) / 1e6;
    results.add(
        name,
        peak(WorkerLoads.withoutPlan(plan, WORKERS)),
        peak(WorkerLoads.withPlan(plan, WORKERS)),
        Results.format("%,d", plan.hotKeys().size()),
        Results.format("%,d", plan.cells()),
        Size.describe(PlanFormat.write(plan).length),
        Results.format("%.0f ms", millis));
  }

  private static String peak(double[] loads) {
    double mean = Arrays.stream(loads).average().orElseThrow();
    return Results.format("%.2f", Arrays.stream(loads).max().orElseThrow() / mean);
  }

  private static TableStatistics table(long rows, IntToDoubleFunction shareOfRank) {
    Map<Key, Size> keys = new HashMap<>();
    for (int rank = 1; rank <= TRACKED_KEYS && shareOfRank.applyAsDouble(rank) > 0; rank++) {
      long keyRows = (long) (rows * shareOfRank.applyAsDouble(rank));
      keys.put(new Key(Workload.key(rank).getBytes(UTF_8)), new Size(keyRows, keyRows * ROW_BYTES));
    }
    Size all = new Size(rows, rows * ROW_BYTES);
    long untracked = all.weight() - keys.values().stream().mapToLong(Size::weight).sum();
    return new TableStatistics(all, Size.ZERO, keys, untracked / TRACKED_KEYS);
  }
}
