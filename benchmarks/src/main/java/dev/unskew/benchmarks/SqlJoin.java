package dev.unskew.benchmarks;

import dev.unskew.sql.UnskewPlanner;
import org.apache.beam.sdk.extensions.sql.SqlTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.Row;

/** A class of its own, which only a trial with Beam SQL on its classpath loads. */
final class SqlJoin {
  private SqlJoin() {}

  static PCollection<Row> of(PCollection<Row> left, PCollection<Row> right, boolean withPlanner) {
    SqlTransform query =
        SqlTransform.query(
            "SELECT l.`key`, l.`value`, r.`value` FROM l LEFT JOIN r ON l.`key` = r.`key`");
    return PCollectionTuple.of("l", left, "r", right)
        .apply(withPlanner ? query.withQueryPlannerClass(UnskewPlanner.class) : query);
  }
}
