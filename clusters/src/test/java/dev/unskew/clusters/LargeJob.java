package dev.unskew.clusters;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.unskew.pipelines.testing.Sql;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Jobs on tables of over 64 MB, each of which takes a path that only large tables take. */
enum LargeJob {
  LOOK_UP(
      "join --left=@events.parquet --right=@users.parquet --on=uid",
      "FROM '@events.parquet' LEFT JOIN '@users.parquet' USING (uid)") {
    @Override
    void assertReported(JsonNode report, String log) {
      assertExactLeft(report);
      assertThat(log).contains("LookUp").doesNotContain("Route left", "RouteFn");
    }
  },
  SAMPLE_AND_TWO_PASSES(
      "join --left=@events.parquet --right=@users.parquet --on=uid --broadcastThreshold=1MB",
      "FROM '@events.parquet' LEFT JOIN '@users.parquet' USING (uid)") {
    @Override
    void assertReported(JsonNode report, String log) {
      assertExactLeft(report);
      assertThat(report.at("/reasons/0").asText()).contains("from a sample");
      assertThat(log).contains("KeepKeys");
    }
  },
  MANY_GROUPS(
      "aggregate --input=@events.parquet --by=token --agg=count,max:uid",
      "SELECT token, count(*), max(uid) FROM '@events.parquet' GROUP BY 1") {
    @Override
    void assertReported(JsonNode report, String log) {
      assertThat(report.at("/rows/input").asInt()).isEqualTo(EVENTS);
      assertThat(report.at("/rows/output").asInt()).isEqualTo(EVENTS);
      assertThat(log).contains("SummaryInPassing");
    }
  },

  /** The last function needs a census. Rows with one kind are twins in the median's sort. */
  WINDOWS(
      "sql --table=events=@events.parquet",
      """
      SELECT token, row_number() OVER w, lag(token) OVER w, count(kind) OVER (w ROWS 5000 PRECEDING),
        median(length(kind) + uid % 2) OVER (PARTITION BY uid)
      FROM events WINDOW w AS (PARTITION BY uid ORDER BY token)""") {
    @Override
    void assertReported(JsonNode report, String log) {
      assertThat(report.get("sorts"))
          .hasSize(2)
          .allSatisfy(sort -> assertThat(sort.at("/hotKeys/0/slices").asInt()).isGreaterThan(20));
    }
  };

  private static final int EVENTS = 2_400_000;

  private final String command;
  private final String query;

  LargeJob(String command, String query) {
    this.command = command;
    this.query = query;
  }

  /** User 0 has 70% of the events. Their kind has a dictionary, which a copied chunk must keep. */
  static void writeTables(Path folder) {
    Sql.rows(
        "COPY (SELECT CASE WHEN i %% 10 < 7 THEN 0 ELSE 1 + i %% 700000 END AS uid, md5(i::VARCHAR) AS token, 'kind ' || i %% 3 AS kind FROM range(%d) t(i)) TO '%s/events.parquet' (ROW_GROUP_SIZE 32768)"
            .formatted(EVENTS, folder),
        "COPY (SELECT i AS uid, sha256('a' || i) || sha256('b' || i) AS note FROM range(650000) t(i)) TO '%s/users.parquet'"
            .formatted(folder));
  }

  /** Checks the path, by the steps that the engine logged, and the report's exact figures. */
  abstract void assertReported(JsonNode report, String log);

  List<String> arguments(Path tables, Path output, Path report) {
    Stream<String> flags =
        Stream.of(
            "%s --output=%s/ --format=parquet --report=%s"
                .formatted(command.replace("@", tables + "/"), output, report)
                .split(" "));
    return Stream.concat(
            flags, command.startsWith("sql") ? Stream.of("--query=" + query) : Stream.empty())
        .toList();
  }

  void assertRows(Path tables, Path output) {
    assertThat(Sql.digest("FROM '" + output + "/*.parquet'"))
        .isEqualTo(
            Sql.digest(
                query.replace("FROM events", "FROM '@events.parquet'").replace("@", tables + "/")));
  }

  private static void assertExactLeft(JsonNode report) {
    assertThat(report.at("/rows/left").asInt()).isEqualTo(EVENTS);
    assertThat(report.at("/hotKeys/0/leftRows").asInt()).isEqualTo(EVENTS / 10 * 7);
  }
}
