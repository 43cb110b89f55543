package dev.unskew.benchmarks;

import java.util.EnumSet;
import java.util.List;
import java.util.function.Function;

/** {@code unskew sql} against Spark SQL, and against the same job spelt with flags. */
final class QuerySuite {
  @FunctionalInterface
  private interface Run {
    double seconds(FileJob job, String tool) throws Exception;
  }

  private QuerySuite() {}

  static Results tpch(Benchmarks settings) throws Exception {
    String runner = settings.runners.get(settings.runners.size() - 1);
    FileJob.build(runner);
    return tpch(settings, runner, (job, tool) -> job.seconds(tool, "-Xmx" + settings.heap));
  }

  static Results tpchOnCluster(Benchmarks settings) throws Exception {
    try (Cluster spark = Cluster.start("spark")) {
      return tpch(settings, "spark", (job, tool) -> job.seconds(tool, spark, List.of()));
    }
  }

  /** What it costs to parse and plan a query. */
  static Results againstFlags(Benchmarks settings) throws Exception {
    Results results = new Results("Job", "With flags, s", "In SQL, s", "Difference, s");
    String runner = settings.runners.get(settings.runners.size() - 1);
    try {
      for (RealJob real : settings.jobsOr(EnumSet.range(RealJob.LOOK_UP, RealJob.WHOLE_JOB))) {
        FileJob flags = real.prepare(settings, settings.scale);
        FileJob sql = flags.inSql();
        flags.warmUp(runner);
        Function<FileJob, Timings> timings =
            Timings.alternate(
                List.of(flags, sql),
                settings.repeats,
                job -> job.seconds(runner, "-Xmx" + settings.heap));
        results.add(
            real.name(),
            timings.apply(flags).toString(),
            timings.apply(sql).toString(),
            Results.format("%+.1f", timings.apply(sql).median() - timings.apply(flags).median()));
      }
    } finally {
      FileJob.delete(FileJob.FOLDER);
    }
    return results;
  }

  private static Results tpch(Benchmarks settings, String runner, Run run) throws Exception {
    Results results = new Results("Query", "Ours on " + runner + ", s", "Spark SQL, s", "Speed-up");
    List<String> tools = settings.noPeers ? List.of(runner) : List.of(runner, FileJob.SPARK_SQL);
    double sumOfLogs = 0;
    try {
      Tpch.writeTables(settings.scale);
      for (int number : settings.queries) {
        FileJob job = Tpch.job(number);
        Function<String, Timings> timings =
            Timings.alternate(tools, settings.repeats, tool -> run.seconds(job, tool));
        Timings ours = timings.apply(runner);
        if (settings.noPeers) {
          results.add(String.valueOf(number), ours.toString(), "", "");
        } else {
          Timings peer = timings.apply(FileJob.SPARK_SQL);
          results.add(
              String.valueOf(number), ours.toString(), peer.toString(), ours.against(peer, 0));
          sumOfLogs += Math.log(peer.median() / ours.median());
        }
      }
    } finally {
      FileJob.delete(FileJob.FOLDER);
    }
    if (!settings.noPeers) {
      results.add(
          "Geometric mean",
          "",
          "",
          Results.format("%.2fx", Math.exp(sumOfLogs / settings.queries.size())));
    }
    return results;
  }
}
