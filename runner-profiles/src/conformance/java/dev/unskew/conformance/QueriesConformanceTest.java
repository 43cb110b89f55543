package dev.unskew.conformance;

import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.SkewedTables;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each of SQL's operators, on this module's runner. */
class QueriesConformanceTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "select e.id, name from e full join u on e.k = u.k and e.v > u.w order by 1, 2",
        "select label, count(distinct v), sum(d) from e join u using (k) left join g using (w) group by rollup (label) order by 1, 2 limit 4",
        "select id from e where v not in (select w from g where g.w > e.k) union all select k from u where upper(name) like 'U1%'",
        "select id, dense_rank() over w, sum(v) over (w range 3 preceding), tier from c asof left join p on c.k = p.k and t >= since window w as (partition by c.k order by t)",
        "select since, median(d), approx_count_distinct(s) = count(distinct s) from (select * from p where k = 1) p join c on t between since and until group by 1"
      })
  void givesDuckDbsRows(String query, @TempDir Path folder) throws Exception {
    try (SkewedTables tables = new SkewedTables(folder)) {
      tables.assertRowsOf(
          query,
          CommandRun.of(
              tables.command(
                  query, "--broadcastThreshold=0", "--skewThreshold=5", "--unskewCellBytes=3000")));
    }
  }
}
