package dev.unskew.sql;

import java.io.PrintWriter;
import java.io.Writer;
import java.util.HashSet;
import java.util.Set;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamAggregationRel;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelNode;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.RelWriter;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Aggregate;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.AggregateCall;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.externalize.RelWriterImpl;
import org.jspecify.annotations.Nullable;

/**
 * A grouping in Calcite's final plan. As with a join, who runs it is decided when the graph is
 * built.
 */
final class UnskewAggregateRel extends BeamAggregationRel {
  private static final int NO_WINDOW_COLUMN = -1;

  /** Whether the steps that were built give a row for an empty input. */
  private boolean totalsEmptyInput;

  UnskewAggregateRel(Aggregate grouping) {
    super(
        grouping.getCluster(),
        grouping.getTraitSet(),
        grouping.getInput(),
        grouping.getGroupSet(),
        grouping.getGroupSets(),
        grouping.getAggCallList(),
        null,
        NO_WINDOW_COLUMN);
  }

  /**
   * Whether it groups by {@code TUMBLE}, {@code HOP} or {@code SESSION}. Beam tells that only in
   * its explanation.
   */
  static boolean assignsWindows(BeamAggregationRel grouping) {
    Set<String> terms = new HashSet<>();
    grouping.explainTerms(
        new RelWriterImpl(new PrintWriter(Writer.nullWriter())) {
          @Override
          public RelWriter item(String term, @Nullable Object value) {
            terms.add(term);
            return this;
          }
        });
    return terms.contains("window");
  }

  /**
   * Whether a total with no GROUP BY, at or below a node whose steps are built, gives no row where
   * SQL gives one.
   */
  static boolean mayLackATotal(RelNode node) {
    boolean lacks =
        node instanceof Aggregate grouping
            && grouping.getGroupCount() == 0
            && !(node instanceof UnskewAggregateRel own && own.totalsEmptyInput);
    return lacks || node.getInputs().stream().anyMatch(UnskewAggregateRel::mayLackATotal);
  }

  @Override
  public PTransform<PCollectionList<Row>, PCollection<Row>> buildPTransform() {
    return PTransform.compose(
        (PCollectionList<Row> inputs) -> {
          SqlGrouping grouping;
          try {
            Obstacle.requireBatch(inputs);
            grouping = new SqlGrouping(this, inputs.get(0).getSchema());
          } catch (Obstacle obstacle) {
            if (getAggCallList().stream().anyMatch(AggregateCall::hasFilter)) {
              throw new UnsupportedOperationException(
                  "Beam would ignore this grouping's FILTER, and Unskew cannot run it: "
                      + obstacle.getMessage(),
                  obstacle);
            }
            // Beam totals each bundle before its shuffle, so a hot key does little harm, and needs
            // no warning.
            return inputs.apply("Beam's grouping", super.buildPTransform());
          }
          totalsEmptyInput = grouping.totalsEmptyInput(inputs.get(0));
          return inputs.get(0).apply("Unskew", grouping);
        });
  }
}
