package dev.unskew.benchmarks;

import java.io.IOException;
import java.sql.SQLException;
import java.util.List;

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
      "select * from users left join events using (user_id)");

  private final String format;
  private final String command;
  private final String query;

  RealJob(String format, String command, String query) {
    this.format = format;
    this.command = command;
    this.query = query;
  }

  boolean joinsUsers() {
    return command.contains("users");
  }

  /** Writes the tables that the job names, at a multiple of their size. */
  FileJob prepare(Benchmarks settings, double scale) throws IOException, SQLException {
    List<String> tables = RealTables.write(command, format, scale, settings.nycflights);
    String whole = "%s --output=result.%s/ --format=%2$s".formatted(command, format);
    return new FileJob(
        List.of(whole.split(" ")),
        query,
        tables,
        format,
        Answer.exactly(FileJob.over(tables, query)));
  }
}
