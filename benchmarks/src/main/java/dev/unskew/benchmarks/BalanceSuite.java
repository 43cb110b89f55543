package dev.unskew.benchmarks;

import java.util.List;
import java.util.Properties;

/** How evenly a join spreads over 64 Spark partitions. These are counts, so one run is enough. */
final class BalanceSuite {
  static final List<String> JVM_FLAGS =
      List.of(
          TransformSuite.HEAP,
          "-D" + Trial.TASK_LOADS + "=true",
          "-Dspark.default.parallelism=" + TaskLoads.PARTITIONS,
          // By name, because this JVM has no Spark to load the class with.
          "-Dspark.extraListeners=dev.unskew.benchmarks.TaskLoads");

  private BalanceSuite() {}

  static Results run(Benchmarks settings) throws Exception {
    Results results =
        new Results(
            "Workload",
            "Join",
            "Shuffle bytes read, heaviest / mean",
            "Rows written, heaviest / mean",
            "Extra right copies / input rows");
    for (Workload workload : settings.workloads) {
      if (workload == Workload.NO_SKEW) {
        continue;
      }
      long checksum = Checksum.ofJoin(workload, settings.rows);
      double inputRows = workload.leftRows(settings.rows) + workload.rightRows;
      for (Contender join : List.of(Contender.JOIN_WITHOUT_BROADCAST, Contender.JOIN_LIBRARY)) {
        Properties figures =
            new Trial("spark", workload, join, settings.rows).fork(JVM_FLAGS, checksum);
        results.add(
            workload.description,
            join == Contender.JOIN_LIBRARY ? join.description : "ours, " + join.description,
            Results.format("%.2f", number(figures, "bytesRead")),
            Results.format("%.2f", number(figures, "rowsWritten")),
            Results.format("%.2f%%", 100 * number(figures, "extraRightCopies") / inputRows));
      }
    }
    return results;
  }

  private static double number(Properties figures, String name) {
    return Double.parseDouble(figures.getProperty(name));
  }
}
