package dev.unskew.benchmarks;

import static java.util.Objects.requireNonNull;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Jobs shaped like real ones, each as one command, against Spark SQL and DuckDB. */
final class JobSuite {
  /**
   * DuckDB's definitions, in which {@code scaled} applies {@code --scale}. 70% of the events are
   * one user's, and a quarter of the others match no user. The users are too many to broadcast
   * whole.
   */
  private static final Map<String, String> TABLES =
      Map.of(
          "events",
          """
          select i as event_id,
            case when hash(i, 1) % 10 < 7 then 1 else hash(i, 2) % scaled(4000000) end::bigint as user_id,
            timestamp '2025-01-01' + to_seconds(i::bigint) as seen,
            ((hash(i, 3) % 50000) / 100)::decimal(12, 2) as amount,
            ['web', 'app', 'shop', 'phone'][(1 + hash(i, 4) % 4)::int] as channel,
            '/item/' || hash(i, 5) % 90000 as page
          from range(scaled(10000000)) r(i)""",
          "users",
          """
          select i as user_id, 'user' || hash(i, 6) % 100000000 as name,
            'P' || hash(i, 7) % 40000 as postal,
            date '2015-01-01' + (hash(i, 8) % 3000)::int as joined,
            ['free', 'plus', 'pro'][(1 + hash(i, 9) % 3)::int] as tier
          from range(scaled(3000000)) r(i)""",
          "postals",
          """
          select 'P' || i as postal, 'city' || i % 5000 as city, 'state' || i % 50 as state
          from range(40000) r(i)""");

  /** Each job's format, our command, and the same in SQL. It gets the tables that it names. */
  enum RealJob {
    WHOLE_JOB(
        "parquet",
        "join --left=events.parquet --right=users.parquet --on=user_id --right=postals.parquet --on=postal --by=state,channel --agg=sum:amount,count",
        "select state, channel, sum(amount) as sum_amount, count(*) as count from events left join users using (user_id) left join postals using (postal) group by state, channel");

    private final String format;
    private final String command;
    private final String query;

    RealJob(String format, String command, String query) {
      this.format = format;
      this.command = command;
      this.query = query;
    }
  }

  private JobSuite() {}

  static Results run(Benchmarks settings) throws Exception {
    List<String> tools = new ArrayList<>(settings.runners);
    for (String runner : settings.runners) {
      FileJob.warmUp(runner);
    }
    if (!settings.noPeers) {
      tools.addAll(List.of(FileJob.SPARK_SQL, FileJob.DUCKDB));
    }
    Results results = new Results("Job", "Tool", "Seconds", "Speed, against Spark SQL's");
    for (RealJob real : settings.jobs) {
      FileJob job = prepare(real, settings.scale);
      Map<String, Timings> timings =
          Timings.alternate(
              tools, settings.repeats, tool -> job.seconds(tool, "-Xmx" + settings.heap));
      Timings peer = timings.get(FileJob.SPARK_SQL);
      for (String tool : tools) {
        boolean ours = settings.runners.contains(tool);
        Timings times = requireNonNull(timings.get(tool));
        results.add(
            real.name(),
            ours ? "Unskew on " + tool : tool,
            times.toString(),
            peer == null ? "" : times.against(peer, ours ? 1 : 0));
      }
    }
    FileJob.delete(FileJob.FOLDER);
    return results;
  }

  private static FileJob prepare(RealJob job, double scale) throws Exception {
    Files.createDirectories(FileJob.FOLDER);
    List<String> files = new ArrayList<>();
    for (Map.Entry<String, String> table : TABLES.entrySet()) {
      String file = table.getKey() + "." + job.format;
      if (job.command.contains("=" + file)) {
        String rows =
            table.getValue().replaceAll("scaled(\\(\\d+\\))", "ceil($1 * " + scale + ")::bigint");
        DuckDb.copy(rows, FileJob.FOLDER.resolve(file).toString());
        files.add(file);
      }
    }
    String output = " --output=result." + job.format + "/ --format=" + job.format;
    return new FileJob(job.command + output, job.query, files, job.format);
  }
}
