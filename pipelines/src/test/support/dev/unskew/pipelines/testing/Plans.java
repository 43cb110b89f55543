package dev.unskew.pipelines.testing;

import dev.unskew.pipelines.cli.plan.ColumnNames;
import dev.unskew.pipelines.cli.plan.Grouping;
import dev.unskew.pipelines.cli.plan.Rows;
import dev.unskew.pipelines.cli.plan.Skew;
import dev.unskew.pipelines.stages.JobTables;
import dev.unskew.pipelines.stream.Topic;
import dev.unskew.pipelines.stream.TopicQuery;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.RangeCheck;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.operators.Selection;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.TopicScan;
import dev.unskew.query.rules.Rules;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.guess.Relation;
import dev.unskew.tables.schema.RangeTest;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Pieces of plans, for tests that run no command. */
public final class Plans {
  private Plans() {}

  /** A condition over columns, and the means to try it. */
  public record Where(Expr condition, List<Symbol> columns) implements Serializable {
    /** Takes one encoded row. Throws if the answer turns on a bad value. */
    public boolean test(byte[] row) {
      return new Selection(columns, condition, List.of()).new Worker()
              .apply(new Frame("", 1, row), null)
              .rowCount()
          == 1;
    }

    public RangeTest rangeTest() {
      return new RangeCheck(condition, columns);
    }
  }

  public static Where where(String sql, Relation relation) {
    List<Symbol> columns =
        relation.schema().columns().stream()
            .map(column -> Symbol.of(column.name(), column.type()))
            .toList();
    Rows rows =
        new Rows(
            noTables(),
            new TopicScan("", columns, null),
            relation,
            columns,
            new ColumnNames(relation.schema().names(), Map.of()),
            Map.of());
    return new Where(((Filter) rows.where(Condition.parse(sql)).node()).condition(), columns);
  }

  /** Over columns of text, one for each name in the condition. */
  public static Expr where(String sql) {
    return where(
            sql, Relation.unseen("The record", TableSchema.ofText(Condition.parse(sql).columns())))
        .condition();
  }

  public static TopicQuery topicQuery(Grouping grouping, String where) {
    Rows records =
        Rows.subscribe(
            noTables(),
            new Topic("127.0.0.1:1", "events"),
            grouping.columns(null),
            where == null ? null : Condition.parse(where));
    return TopicQuery.of(
        Rules.apply(records.group(grouping, Set.of(), Skew.DEFAULTS).toQuery().root(), 0, true));
  }

  private static JobTables noTables() {
    return new JobTables(() -> null, line -> {});
  }
}
