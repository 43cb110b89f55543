package dev.unskew.benchmarks;

import static dev.unskew.benchmarks.FileJob.SPARK_SQL;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** Our bundles against their peers, on real clusters. */
final class ClusterSuite {
  private static final int SIMULATED_CORES = 64;
  private static final Path EVENT_LOGS = FileJob.FOLDER.resolve("event-logs");

  private static final List<RealJob> TIMED =
      List.of(
          RealJob.LOOK_UP,
          RealJob.LARGE_RIGHT,
          RealJob.MANY_GROUPS,
          RealJob.DISTINCT,
          RealJob.WHOLE_JOB);
  private static final List<RealJob> SIMULATED =
      List.of(RealJob.FULL_OUTER, RealJob.HOT_RIGHT, RealJob.LARGE_RIGHT, RealJob.WHOLE_JOB);

  private static final List<Match> LIBRARY =
      List.of(
          new Match(Contender.JOIN, Contender.JOIN_LIBRARY),
          new Match(Contender.JOIN_ON_FIELDS, Contender.SCHEMA_JOIN));

  private record Match(Contender ours, Contender peer) {}

  private ClusterSuite() {}

  /** The commands against Spark SQL. Each time is a whole submission. */
  static Results run(Benchmarks settings) throws Exception {
    Results results = new Results("Job", "Tool", "Seconds", "Against Spark SQL");
    List<String> tools = new ArrayList<>(settings.runners);
    tools.add(SPARK_SQL);
    try (Cluster spark = Cluster.start("spark");
        Cluster flink = tools.contains("flink") ? Cluster.start("flink") : null) {
      for (RealJob real : settings.jobsOr(RealJob.andOrdered(TIMED))) {
        FileJob job = real.prepare(settings, settings.scale);
        Function<String, Timings> timings =
            Timings.alternate(
                tools,
                settings.repeats,
                tool ->
                    job.seconds(
                        tool, flink != null && tool.equals("flink") ? flink : spark, List.of()));
        addRows(results, real, tools, timings);
      }
    } finally {
      FileJob.delete(FileJob.FOLDER);
    }
    return results;
  }

  /** The library's joins against Beam's. A time runs from the engine's start to the job's end. */
  static Results library(Benchmarks settings) throws Exception {
    Results results = new Results("Peer", "Runner", "Ours, s", "Peer, s", "Speed-up");
    long checksum = Checksum.ofJoin(Workload.HOT_KEY, settings.rows);
    Set<Trial> failed = new HashSet<>();
    for (String runner : settings.runners) {
      try (Cluster cluster = Cluster.start(runner)) {
        for (Match match :
            LIBRARY.stream().filter(each -> settings.peers.contains(each.peer)).toList()) {
          Trial ours = new Trial(runner, Workload.HOT_KEY, match.ours, settings.rows);
          Trial peer = new Trial(runner, Workload.HOT_KEY, match.peer, settings.rows);
          Function<Trial, Timings> timings =
              Timings.alternate(
                  List.of(ours, peer),
                  settings.repeats,
                  trial ->
                      trial.equals(ours)
                          ? Trial.secondsIn(trial.submit(cluster, checksum))
                          : secondsOfPeer(trial, cluster, checksum, failed));
          results.add(
              match.peer.description,
              runner,
              timings.apply(ours).toString(),
              timings.apply(peer).toString(),
              timings.apply(ours).against(timings.apply(peer), 0));
        }
      }
    }
    return results;
  }

  /** A peer that fails, as one may for lack of memory, gets NaN and is not run again. */
  private static double secondsOfPeer(Trial peer, Cluster cluster, long checksum, Set<Trial> failed)
      throws InterruptedException {
    try {
      return failed.contains(peer) ? Double.NaN : Trial.secondsIn(peer.submit(cluster, checksum));
    } catch (IOException failure) {
      System.err.println(failure.getMessage());
      failed.add(peer);
      return Double.NaN;
    }
  }

  /** Runs each tool as if Spark had many cores, and works out how long it would then have taken. */
  static Results simulate(Benchmarks settings) throws Exception {
    Results results = new Results("Job", "Tool", "Simulated seconds", "Against Spark SQL");
    List<String> tools = List.of("spark", SPARK_SQL);
    try (Cluster spark = Cluster.start("spark")) {
      for (RealJob real : settings.jobsOr(RealJob.andOrdered(SIMULATED))) {
        FileJob job = real.prepare(settings, settings.scale);
        addRows(
            results,
            real,
            tools,
            Timings.alternate(tools, settings.repeats, tool -> simulatedSeconds(job, tool, spark)));
      }
    } finally {
      FileJob.delete(FileJob.FOLDER);
    }
    return results;
  }

  private static double simulatedSeconds(FileJob job, String tool, Cluster spark) throws Exception {
    FileJob.delete(EVENT_LOGS);
    Files.createDirectories(EVENT_LOGS);
    // Each tool learns of the cores from the setting that it would read on such a cluster.
    String cores = tool.equals(SPARK_SQL) ? "spark.default.parallelism=" : "spark.cores.max=";
    List<String> options =
        Stream.of(
                cores + SIMULATED_CORES,
                // In 2 GB, Spark SQL runs out of memory on the full outer join's hot key.
                "spark.executor.memory=8g",
                "spark.eventLog.enabled=true",
                "spark.eventLog.dir=" + EVENT_LOGS)
            .flatMap(setting -> Stream.of("--conf", setting))
            .toList();
    double seconds = job.seconds(tool, spark, options);
    try (Stream<Path> logs = Files.list(EVENT_LOGS)) {
      EventLog log = EventLog.read(logs.findFirst().orElseThrow());
      double driver = seconds - log.secondsWithTasks();
      double tasks = log.secondsOn(SIMULATED_CORES);
      System.err.println(Results.format("  driver %.1f s, tasks %.1f s", driver, tasks));
      return driver + tasks;
    }
  }

  private static void addRows(
      Results results, RealJob job, List<String> tools, Function<String, Timings> timings) {
    for (String tool : tools) {
      Timings times = timings.apply(tool);
      results.add(
          job.name(),
          tool.equals(SPARK_SQL) ? tool : "Unskew on " + tool,
          times.toString(),
          times.against(timings.apply(SPARK_SQL), 0));
    }
  }
}
