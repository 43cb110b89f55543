package dev.unskew.pipelines.sql;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ordered work on a table that is large enough for long frames, sketches and real slices. */
class LargeOrderedTest {
  private static final String RUNNING =
      "select id, sum(amount) over (partition by k order by id) from t";

  @TempDir static Path folder;
  private static Path table;

  @BeforeAll
  static void writeTable() {
    table = tableOf(100_000, folder);
  }

  private static Path tableOf(int rows, Path parent) {
    Path file = parent.resolve("t.parquet");
    Sql.rows(
        "COPY (SELECT i AS id, CASE WHEN i %% 10 < 7 THEN 1 ELSE 2 + i %% 1000 END AS k, (1 + hash(i) %% 1000000)::BIGINT AS amount, i %% 2 = 0 AS a, 0 AS b, 'c' AS c FROM range(%d) t(i)) TO '%s'"
            .formatted(rows, file));
    return file;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "select id, max(amount) over w, sum(amount) over w from t window w as (partition by k order by id rows between 3000 preceding and 10 following)",
        "select id, min(amount) over (order by id range between current row and unbounded following) from t",
        "select k, id from t qualify dense_rank() over (partition by k order by id // 3 desc) <= 2"
      })
  void longFramesGiveDuckDbsRows(String query) {
    Path output = run(query.replace("id // 3", "div(id, 3)"));

    assertThat(Sql.digest("FROM '" + output + "'"))
        .isEqualTo(Sql.digest("WITH t AS (FROM '" + table + "') " + query));
  }

  @Test
  void approximateAggregatesKeepWithinTheirErrors() {
    Path output =
        run(
            "select approx_count_distinct(amount) / count(distinct amount) as counts,"
                + " approx_quantile(amount, 0.01) / quantile_disc(amount, 0.01) as percentiles from t group by k = 1");

    // That is four standard errors, and the bound with room for rounding.
    assertThat(
            Sql.rows(
                "SELECT count(*) FROM '"
                    + output
                    + "' WHERE abs(counts - 1) < 0.024 AND abs(percentiles - 1) < 0.0011"))
        .containsExactly("2");
  }

  /**
   * Each slice of a sort becomes a file, so these sizes are real and not predicted. A smaller table
   * would be sorted by one task.
   */
  @ParameterizedTest
  @ValueSource(strings = {"select * from t order by k", "select k, a, b, c from t order by k"})
  void tiesAndIdenticalRowsAreSpread(String query, @TempDir Path parts) {
    CommandRun run =
        CommandRun.asIfEmbedded(
            "sql",
            "--table=t=" + tableOf(250_000, parts),
            "--query=" + query,
            "--output=" + parts + "/sorted/",
            "--format=parquet",
            "--unskewCellBytes=200000");

    assertThat(run.exitCode()).as(run.err()).isZero();
    assertThat(
            Sql.rows(
                "SELECT sum(n) || ' ' || (max(n) < 5000) FROM (SELECT count(*) AS n FROM read_parquet('%s/sorted/*.parquet', filename = true) GROUP BY filename)"
                    .formatted(parts)))
        .containsExactly("250000 true");
  }

  @Test
  void aReportGivesAHotKeysSlices() throws IOException {
    Path report = folder.resolve("report.json");
    run(RUNNING, "--report=" + report, "--unskewCellBytes=200000");

    JsonNode sort = new ObjectMapper().readTree(report.toFile()).at("/sorts/0");
    assertThat(sort.at("/hotKeys/0/key/k").asInt()).isEqualTo(1);
    assertThat(sort.at("/hotKeys/0/slices").asInt()).isGreaterThan(30);
    assertThat(sort.get("busiestWithoutSlices").asDouble()).isGreaterThan(20);
    assertThat(sort.get("busiestWithSlices").asDouble()).isLessThan(1.5);
  }

  @Test
  void explanationsShowTheSlices() throws IOException {
    Path page = folder.resolve("page.html");
    String[] explain = {
      "sql", "--table=t=" + table, "--query=" + RUNNING, "--explain", "--report=" + page
    };

    for (CommandRun run :
        List.of(
            CommandRun.asIfEmbedded(explain),
            CommandRun.asIfOnACluster(explain),
            CommandRun.asIfEmbedded("diagnose", "--input=" + table, "--by=k"))) {
      assertThat(run.out())
          .containsPattern("k=1: about [67]\\d,\\d{3} rows .*, in \\d slices")
          .contains("without");
    }
    assertThat(page).content().contains("Slices of the hot keys", "Without slices");
  }

  private static Path run(String query, String... flags) {
    Path output = folder.resolve("out.parquet");
    Stream<String> command =
        Stream.of(
            "sql", "--table=t=" + table, "--query=" + query, "--output=" + output, "--overwrite");
    CommandRun run =
        CommandRun.asIfEmbedded(Stream.concat(command, Stream.of(flags)).toArray(String[]::new));
    assertThat(run.exitCode()).as(run.err()).isZero();
    return output;
  }
}
