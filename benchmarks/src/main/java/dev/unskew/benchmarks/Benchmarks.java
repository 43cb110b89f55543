package dev.unskew.benchmarks;

import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs suites from the repository's root, and prints their results as Markdown tables. */
@Command(name = "benchmarks/run", mixinStandardHelpOptions = true, showDefaultValues = true)
public final class Benchmarks implements Callable<Integer> {
  private enum Suite {
    JOIN,
    COUNT,
    STREAM,
    DELAY,
    CLUSTER,
    CLUSTER_LIBRARY,
    MANY_CORES,
    JOBS,
    JOB_SCALE,
    JOB_BALANCE,
    TPCH,
    TPCH_CLUSTER,
    SQL_OR_FLAGS,
    SCHEMA,
    SQL,
    BALANCE,
    SIMULATION,
    SCALE,
    SMALL
  }

  @Parameters(paramLabel = "SUITE", description = "Any of ${COMPLETION-CANDIDATES}.")
  List<Suite> suites = List.of(Suite.values());

  @Option(
      names = "--runner",
      split = ",",
      description = "The runners to measure. TPCH and SQL_OR_FLAGS take the last one.")
  List<String> runners = List.of("spark", "flink");

  @Option(names = "--workload", split = ",", description = "Any of ${COMPLETION-CANDIDATES}.")
  List<Workload> workloads = List.of(Workload.values());

  @Option(names = "--rows", description = "The left rows.")
  long rows = 8_000_000;

  @Option(names = "--events", description = "The events of the stream.")
  long events = 6_000_000;

  @Option(names = "--coldKeys", description = "The keys of the stream that are never hot.")
  int coldKeys = 1000;

  @Option(
      names = "--job",
      split = ",",
      description = "For jobs on files: only these of ${COMPLETION-CANDIDATES}.")
  private List<RealJob> jobs = List.of();

  @Option(
      names = "--scale",
      description = "For jobs on files: the large tables' size, as a multiple.")
  double scale = 1;

  @Option(names = "--heap", description = "Each tool's heap, where a suite sets none.")
  String heap = "6g";

  @Option(
      names = "--nycflights",
      description =
          "For jobs on files: the folder of nycflights13's flights.csv and planes.csv. Without it, such rows are made up.")
  @Nullable Path nycflights;

  @Option(
      names = "--peer",
      split = ",",
      description = "For the library's joins: only these of ${COMPLETION-CANDIDATES}.")
  List<Contender> peers = List.of(Contender.values());

  @Option(names = "--noPeers", description = "For JOBS and TPCH: run our command alone.")
  boolean noPeers;

  @Option(names = "--query", split = ",", description = "For TPC-H: the queries' numbers.")
  List<Integer> queries = IntStream.rangeClosed(1, Tpch.QUERIES).boxed().toList();

  @Option(names = "--repeats", description = "The runs that each median is of.")
  int repeats = 3;

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Benchmarks()).setCaseInsensitiveEnumValuesAllowed(true).execute(args));
  }

  /** The jobs that were asked for, or else a suite's own. */
  Collection<RealJob> jobsOr(Collection<RealJob> usual) {
    return jobs.isEmpty() ? usual : jobs;
  }

  @Override
  public Integer call() throws Exception {
    for (Suite suite : suites) {
      Results results =
          switch (suite) {
            case JOIN -> TransformSuite.joins(this);
            case COUNT -> TransformSuite.counts(this);
            case DELAY -> StreamSuite.delay(this);
            case STREAM -> StreamSuite.run(this);
            case SCALE -> TransformSuite.scale(this);
            case SCHEMA -> TransformSuite.schemaJoins(this);
            case SQL -> TransformSuite.sqlJoins(this);
            case JOB_SCALE -> JobSuite.scale(this);
            case JOB_BALANCE -> JobSuite.balance(this);
            case CLUSTER -> ClusterSuite.run(this);
            case CLUSTER_LIBRARY -> ClusterSuite.library(this);
            case MANY_CORES -> ClusterSuite.simulate(this);
            case TPCH -> QuerySuite.tpch(this);
            case TPCH_CLUSTER -> QuerySuite.tpchOnCluster(this);
            case SQL_OR_FLAGS -> QuerySuite.againstFlags(this);
            case JOBS -> JobSuite.run(this);
            case SMALL -> FileSuite.small(this);
            case BALANCE -> BalanceSuite.run(this);
            case SIMULATION -> PlannerSimulation.run();
          };
      System.out.println(results);
    }
    return 0;
  }
}
