package dev.unskew.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The seconds that one contender's runs took. */
record Timings(List<Double> seconds) {
  /** Runs a contender once, checks its output, and returns its seconds. */
  @FunctionalInterface
  interface Run<T> {
    double of(T contender) throws Exception;
  }

  /** Runs the contenders in turn, so that a change in the machine's speed hits them alike. */
  static <T> Function<T, Timings> alternate(List<T> contenders, int repeats, Run<T> run)
      throws Exception {
    Map<T, Timings> timings = new HashMap<>();
    for (int round = 0; round < repeats; round++) {
      for (T contender : contenders) {
        double seconds = run.of(contender);
        System.err.println(Results.format("  %s: %.1f s", contender, seconds));
        timings
            .computeIfAbsent(contender, key -> new Timings(new ArrayList<>()))
            .seconds
            .add(seconds);
      }
    }
    return contender -> requireNonNull(timings.get(contender));
  }

  private boolean hasFailed() {
    return seconds.contains(Double.NaN);
  }

  double median() {
    List<Double> sorted = seconds.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  /** How many times as fast as the peer, and whether that meets a target; 0 is no target. */
  String against(Timings peer, double target) {
    if (peer.hasFailed()) {
      return "";
    }
    double ratio = peer.median() / median();
    String verdict =
        target == 0
            ? ""
            : Results.format(" (%s %.1fx)", ratio >= target ? "meets" : "misses", target);
    return Results.format("%.2fx", ratio) + verdict;
  }

  /** How many times as long as the base, and whether that stays under a limit. */
  String asMultipleOf(Timings base, double limit) {
    double ratio = median() / base.median();
    return Results.format("%.2f (%s %.1f)", ratio, ratio < limit ? "meets" : "misses", limit);
  }

  @Override
  public String toString() {
    if (hasFailed()) {
      return "failed";
    }
    List<Double> sorted = seconds.stream().sorted().toList();
    return Results.format(
        "%.1f (%.1f-%.1f)", median(), sorted.get(0), sorted.get(sorted.size() - 1));
  }
}
