package dev.unskew.benchmarks;

import java.io.IOException;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Jobs shaped like real ones: each one's format, our command, and the same in SQL. */
enum RealJob {
  LOOK_UP(
      "parquet",
      "join --left=flights.parquet --right=planes.parquet --on=tailnum",
      "select * from flights left join planes using (tailnum)"),
  LOOK_UP_CSV(
      "csv",
      "join --left=flights.csv --right=planes.csv --on=tailnum",
      "select * from flights left join planes using (tailnum)"),
  LARGE_RIGHT(
      "parquet",
      "join --left=events.parquet --right=users.parquet --on=user_id",
      "select * from events left join users using (user_id)"),
  MANY_GROUPS(
      "parquet",
      "aggregate --input=events.parquet --by=user_id --agg=sum:amount,count",
      "select user_id, sum(amount) as sum_amount, count(*) as count from events group by user_id"),
  DISTINCT(
      "parquet",
      "aggregate --input=events.parquet --by=user_id --agg=distinct:page",
      "select user_id, count(distinct page) as distinct_page from events group by user_id"),
  WHOLE_JOB(
      "parquet",
      "join --left=events.parquet --right=users.parquet --on=user_id --right=postals.parquet --on=postal --by=state,channel --agg=sum:amount,count",
      "select state, channel, sum(amount) as sum_amount, count(*) as count from events left join users using (user_id) left join postals using (postal) group by state, channel"),
  FULL_OUTER(
      "parquet",
      "join --left=events.parquet --right=users.parquet --on=user_id --type=full",
      "select * from events full join users using (user_id)"),
  HOT_RIGHT(
      "parquet",
      "join --left=users.parquet --right=events.parquet --on=user_id",
      "select * from users left join events using (user_id)"),
  LATEST_THREE(
      """
      select click_id, user_id, seen, amount, page from (
        select *, row_number() over (partition by user_id order by seen desc, click_id desc) as n from clicks)
      where n <= 3"""),
  RUNNING_TOTAL(
      """
      select *, sum(amount) over w as total, lag(page) over w as came_from from clicks
      window w as (partition by user_id order by seen, click_id)"""),
  VISITS(
      """
      select user_id, cast(visit as bigint) as visit, count(*) as clicks, sum(amount) as spent from (
        select *, sum(starts) over (partition by user_id order by seen, click_id) as visit from (
          select *, case when seen - lag(seen) over (partition by user_id order by seen, click_id)
            <= interval 30 second then 0 else 1 end as starts from clicks))
      group by user_id, visit"""),
  GLOBAL_RANK("select click_id, amount, rank() over (order by amount desc) as place from clicks"),
  PERCENTILES(
      """
      select user_id, cast(percentile_disc(0.5) within group (order by amount) as decimal(12, 2)) as p50,
        cast(percentile_disc(0.99) within group (order by amount) as decimal(12, 2)) as p99
      from clicks group by user_id"""),
  AS_OF(
      """
      select clicks.*, tier from clicks asof left join plans
      on clicks.user_id = plans.user_id and seen >= since""",
      """
      select click_id, user_id, seen, amount, page, tier from (
        select click_id, user_id, seen, amount, page, side,
          last_value(tier, true) over (partition by user_id order by seen, side rows unbounded preceding) as tier
        from (select *, null as tier, 1 as side from clicks
          union all select null, user_id, since, null, null, tier, 0 from plans))
      where side = 1""");

  /** The jobs whose rows depend on their order within a key. */
  static final Set<RealJob> ORDERED =
      Collections.unmodifiableSet(EnumSet.range(LATEST_THREE, AS_OF));

  private final String format;

  /** Null for a job that only SQL can spell. */
  private final @Nullable String command;

  private final String query;
  private final String sparkQuery;

  RealJob(String format, String command, String query) {
    this(format, command, query, query);
  }

  RealJob(String query) {
    this(query, query);
  }

  /** For a query that Spark SQL must spell in another way. */
  RealJob(String query, String sparkQuery) {
    this("parquet", null, query, sparkQuery);
  }

  RealJob(String format, @Nullable String command, String query, String sparkQuery) {
    this.format = format;
    this.command = command;
    this.query = query;
    this.sparkQuery = sparkQuery;
  }

  /** Some jobs, and then the ordered ones. */
  static List<RealJob> andOrdered(Collection<RealJob> jobs) {
    return Stream.concat(jobs.stream(), ORDERED.stream()).toList();
  }

  boolean joinsUsers() {
    return query.contains("users");
  }

  /** Writes the tables that the job names, at a multiple of their size. */
  FileJob prepare(Benchmarks settings, double scale) throws IOException, SQLException {
    List<String> tables = RealTables.write(query, format, scale, settings.nycflights);
    String whole = "%s --output=result.%s/ --format=%2$s".formatted(command, format);
    return new FileJob(
        command == null ? FileJob.sqlCommand(query, tables, format) : List.of(whole.split(" ")),
        query,
        sparkQuery,
        tables,
        format,
        Answer.exactly(FileJob.over(tables, query)));
  }
}
