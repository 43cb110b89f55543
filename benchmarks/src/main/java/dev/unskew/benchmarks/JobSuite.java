package dev.unskew.benchmarks;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Properties;
import java.util.function.Function;

/** Jobs shaped like real ones, each as one command, against Spark SQL and DuckDB. */
final class JobSuite {
  /** With this threshold, the users table is too large to broadcast. */
  private static final String LOW_THRESHOLD = "--broadcastThreshold=64MB";

  private JobSuite() {}

  static Results run(Benchmarks settings) throws Exception {
    Results results =
        new Results("Job", "Tool", "Seconds", "Against Spark SQL", "The same, archived");
    for (RealJob real :
        settings.jobsOr(RealJob.andOrdered(EnumSet.range(RealJob.LOOK_UP, RealJob.WHOLE_JOB)))) {
      List<String> tools = new ArrayList<>(settings.runners);
      if (real.joinsUsers() && !settings.noPeers) {
        settings.runners.forEach(runner -> tools.add(runner + " " + LOW_THRESHOLD));
      }
      int ours = tools.size();
      if (!settings.noPeers) {
        tools.addAll(List.of(FileJob.SPARK_SQL, FileJob.ARCHIVED_SPARK_SQL, FileJob.DUCKDB));
      }
      Function<String, Timings> timings =
          time(real, tools, settings, settings.scale, settings.heap);
      for (String tool : tools) {
        Timings times = timings.apply(tool);
        results.add(
            real.name(),
            tools.indexOf(tool) < ours ? "Unskew on " + tool : tool,
            times.toString(),
            settings.noPeers ? "" : times.against(timings.apply(FileJob.SPARK_SQL), 0),
            settings.noPeers ? "" : times.against(timings.apply(FileJob.ARCHIVED_SPARK_SQL), 0));
      }
    }
    return results;
  }

  /** Ten times the rows in the same small heap. */
  static Results scale(Benchmarks settings) throws Exception {
    Results results = new Results("Job", "Runner", "Base, s", "10 times the rows, s", "Ratio");
    for (RealJob real :
        settings.jobsOr(
            List.of(
                RealJob.LARGE_RIGHT, RealJob.MANY_GROUPS, RealJob.RUNNING_TOTAL, RealJob.AS_OF))) {
      Function<String, Timings> base = time(real, settings.runners, settings, settings.scale, "1g");
      Function<String, Timings> large =
          time(real, settings.runners, settings, settings.scale * Results.SCALE, "1g");
      for (String runner : settings.runners) {
        results.addScaling(real.name(), runner, base.apply(runner), large.apply(runner));
      }
    }
    return results;
  }

  /** How evenly the jobs with a large shuffle spread over Spark's partitions. */
  static Results balance(Benchmarks settings) throws Exception {
    Results results = new Results("Job", "Shuffle bytes read, heaviest / mean");
    for (RealJob real :
        settings.jobsOr(RealJob.andOrdered(List.of(RealJob.LARGE_RIGHT, RealJob.MANY_GROUPS)))) {
      try {
        List<String> flags = real == RealJob.LARGE_RIGHT ? List.of(LOW_THRESHOLD) : List.of();
        FileJob job = real.prepare(settings, settings.scale);
        Properties figures = Jvm.figuresIn(job.printedOnSpark(BalanceSuite.JVM_FLAGS, flags));
        results.add(
            real.name(),
            Results.format("%.2f", Double.valueOf(figures.getProperty("largestShuffle"))));
      } finally {
        FileJob.delete(FileJob.FOLDER);
      }
    }
    return results;
  }

  private static Function<String, Timings> time(
      RealJob real, List<String> tools, Benchmarks settings, double scale, String heap)
      throws Exception {
    try {
      FileJob job = real.prepare(settings, scale);
      for (String tool : tools) {
        job.warmUp(tool);
      }
      return Timings.alternate(tools, settings.repeats, tool -> job.seconds(tool, "-Xmx" + heap));
    } finally {
      FileJob.delete(FileJob.FOLDER);
    }
  }
}
