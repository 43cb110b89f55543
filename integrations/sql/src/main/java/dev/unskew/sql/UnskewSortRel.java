package dev.unskew.sql;

import dev.unskew.transforms.SkewedTopN;
import java.util.List;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamSortRel;
import org.apache.beam.sdk.extensions.sql.impl.utils.CalciteUtils;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexLiteral;

/** ORDER BY with LIMIT in Calcite's final plan, which runs as a {@link SkewedTopN}. */
final class UnskewSortRel extends BeamSortRel {
  private static final String PLACE = "place";

  UnskewSortRel(BeamSortRel sort) {
    super(
        sort.getCluster(),
        sort.getTraitSet(),
        sort.getInput(),
        sort.getCollation(),
        sort.offset,
        sort.fetch);
  }

  @Override
  public PTransform<PCollectionList<Row>, PCollection<Row>> buildPTransform() {
    return PTransform.compose(
        (PCollectionList<Row> inputs) -> {
          String[] order;
          try {
            Obstacle.requireTable(inputs);
            order = SqlColumns.orderOf(getCollation(), inputs.get(0).getSchema());
          } catch (Obstacle obstacle) {
            return inputs.apply("Beam's sort", super.buildPTransform());
          }
          long skipped = offset == null ? 0 : RexLiteral.intValue(offset);
          Schema output = CalciteUtils.toSchema(getRowType());
          return SqlColumns.renamed(inputs.get(0), List.of(), List.of())
              .apply(
                  SkewedTopN.globally().orderBy(order).limit(skipped + getCount()).withRank(PLACE))
              .apply(
                  "Skip the offset",
                  FlatMapElements.into(TypeDescriptors.rows()).via(after(skipped, output)))
              .setRowSchema(output);
        });
  }

  private static SerializableFunction<Row, List<Row>> after(long skipped, Schema output) {
    return row ->
        row.<Long>getValue(PLACE) <= skipped
            ? List.of()
            : List.of(
                Row.withSchema(output)
                    .attachValues(row.getValues().subList(0, output.getFieldCount()).toArray()));
  }
}
