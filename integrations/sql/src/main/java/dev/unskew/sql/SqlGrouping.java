package dev.unskew.sql;

import dev.unskew.transforms.SaltedAggregate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.beam.sdk.extensions.sql.impl.utils.CalciteUtils;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Aggregate;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.AggregateCall;
import org.jspecify.annotations.Nullable;

/**
 * Runs a SQL grouping with {@link SaltedAggregate}, on a row of its keys and its totals' arguments.
 */
final class SqlGrouping extends PTransform<PCollection<Row>, PCollection<Row>> {
  private final int[] keys;

  /** One for each output column, keys included. */
  private final List<SqlTotal> columns = new ArrayList<>();

  private final Schema arguments;
  private final Schema output;

  /** Refuses, before the graph changes, what the library has no total for. */
  SqlGrouping(Aggregate grouping, Schema input) {
    Obstacle.refuseIf(!Aggregate.isSimple(grouping), "it has grouping sets");
    keys = grouping.getGroupSet().toArray();
    output = CalciteUtils.toSchema(grouping.getRowType());
    for (int key : keys) {
      columns.add(SqlTotal.ofKey(key, input, "column" + columns.size()));
    }
    for (AggregateCall call : grouping.getAggCallList()) {
      columns.add(SqlTotal.of(call, input, "column" + columns.size()));
    }
    Schema.Builder fields = Schema.builder();
    columns.forEach(column -> fields.addField(column.argument()));
    arguments = fields.build();
  }

  @Override
  public PCollection<Row> expand(PCollection<Row> input) {
    PCollection<Row> rows =
        input
            .apply(
                "Take arguments", MapElements.into(TypeDescriptors.rows()).via(this::argumentsOf))
            .setRowSchema(arguments);
    String[] by = arguments.getFieldNames().subList(0, keys.length).toArray(String[]::new);
    SaltedAggregate totals = by.length == 0 ? SaltedAggregate.globally() : SaltedAggregate.by(by);
    // The library wants a key or a total, and GROUP BY () needs neither.
    totals = columns.isEmpty() ? totals.count() : totals;
    for (SqlTotal column : columns) {
      totals = column.addTo(totals);
    }
    return rows.apply(totals)
        .apply("Finish", MapElements.into(TypeDescriptors.rows()).via(this::resultOf))
        .setRowSchema(output);
  }

  /** No step can know of a window that has no row, except the global one. */
  boolean totalsEmptyInput(PCollection<Row> input) {
    return keys.length == 0 && input.getWindowingStrategy().getWindowFn() instanceof GlobalWindows;
  }

  private Row argumentsOf(Row row) {
    Object[] values = columns.stream().map(column -> column.argumentIn(row)).toArray();
    return Row.withSchema(arguments).attachValues(values);
  }

  private Row resultOf(Row totals) {
    @Nullable Object[] values = new Object[columns.size()];
    Arrays.setAll(
        values, column -> columns.get(column).resultIn(totals, output.getField(column).getType()));
    return Row.withSchema(output).attachValues(values);
  }
}
