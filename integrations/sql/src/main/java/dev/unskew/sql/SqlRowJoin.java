package dev.unskew.sql;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.SkewedLeftJoin;
import dev.unskew.transforms.engine.keys.CommonType;
import dev.unskew.transforms.engine.keys.FieldPath;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.extensions.sql.impl.rel.BeamCalcRel;
import org.apache.beam.sdk.extensions.sql.impl.utils.CalciteUtils;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rel.core.Join;
import org.apache.beam.vendor.calcite.v1_40_0.org.apache.calcite.rex.RexNode;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Runs a SQL join with {@link SkewedLeftJoin}. SQL outputs all the left columns and then all the
 * right columns, while the library outputs a top-level key only once. So each side's row is first
 * nested in a single field.
 *
 * <p>Beam's own join holds the watermark at a key's earliest row, which lets a later step take
 * timestamps from a column. To allow the same, this join gives each output row the earlier of its
 * two input timestamps. It cannot hold the watermark in a streaming job, where such rows would be
 * dropped as late, so it is used only in batch jobs.
 */
final class SqlRowJoin extends PTransform<PCollectionList<Row>, PCollection<Row>> {
  /**
   * Timestamps are stored relative to the minimum, so that a row without a timestamp takes one
   * byte.
   */
  private static final long NO_TIME = BoundedWindow.TIMESTAMP_MIN_VALUE.getMillis();

  /** Two fields that must be equal. With {@code nullSafe}, a null equals a null. */
  record Key(JoinColumn left, JoinColumn right, boolean nullSafe) {}

  private final transient Pipeline pipeline;

  /** For each side, the step that appends its computed keys; null if it has none. */
  private final transient @Nullable BeamCalcRel[] keySteps;

  private final String[] fields;
  private final @Nullable CompiledCondition condition;
  private final JoinType type;
  private final Schema output;

  /** Refuses, before the graph changes, a join that would not be exact. */
  SqlRowJoin(Join join, JoinType type, PCollectionList<Row> sides) {
    this.pipeline = sides.getPipeline();
    this.type = type;
    output = CalciteUtils.toSchema(join.getRowType());
    JoinClauses clauses = new JoinClauses(join);
    keySteps = new BeamCalcRel[] {clauses.computingKeys(0), clauses.computingKeys(1)};
    List<Schema> schemas = List.of(keyedSchema(0, sides), keyedSchema(1, sides));
    fields = clauses.keys().stream().map(key -> equality(key, schemas)).toArray(String[]::new);
    RexNode rest = clauses.rest();
    condition = rest == null ? null : new CompiledCondition(rest, join, schemas);
  }

  @Override
  public PCollection<Row> expand(PCollectionList<Row> sides) {
    PCollection<Row> left = nested("left", keyed(0, sides));
    SkewedLeftJoin.OnFields join =
        SkewedLeftJoin.onFields(nested("right", keyed(1, sides)), fields).withType(type);
    CompiledCondition test = condition;
    if (test != null) {
      join = join.withCondition((one, other) -> test.holds(one.getValue(0), other.getValue(0)));
    }
    PCollection<Row> joined =
        left.apply(join)
            .apply(
                "Unnest", ParDo.of(new UnnestFn(sides.get(0).getSchema().getFieldCount(), output)))
            .setRowSchema(output);
    // As after Beam's join, a later grouping keeps the early timestamps.
    return (HoldWatermark.isNeededIn(pipeline) ? joined.apply(new HoldWatermark()) : joined)
        .apply(
            "Stamp results",
            Window.<Row>configure().withTimestampCombiner(TimestampCombiner.EARLIEST));
  }

  @Override
  public void validate(@Nullable PipelineOptions options) {
    HoldWatermark.requireBatchUnlessNeeded(pipeline);
  }

  private Schema keyedSchema(int side, PCollectionList<Row> sides) {
    BeamCalcRel step = keySteps[side];
    return step == null ? sides.get(side).getSchema() : CalciteUtils.toSchema(step.getRowType());
  }

  private PCollection<Row> keyed(int side, PCollectionList<Row> sides) {
    BeamCalcRel step = keySteps[side];
    return step == null
        ? sides.get(side)
        : PCollectionList.of(sides.get(side))
            .apply(side == 0 ? "Compute left keys" : "Compute right keys", step.buildPTransform());
  }

  private static String equality(Key key, List<Schema> sides) {
    FieldPath one = pathOf(key.left(), sides.get(0));
    FieldPath other = pathOf(key.right(), sides.get(1));
    // The library pairs the fields of rows by name, and SQL by position.
    Obstacle.refuseIf(
        !one.type().getTypeName().isPrimitiveType() && !one.type().getTypeName().isLogicalType(),
        "a key is a row, an array or a map");
    CommonType.of(one, other);
    return "left." + one.name() + (key.nullSafe() ? "<=>" : "=") + "right." + other.name();
  }

  private static FieldPath pathOf(JoinColumn column, Schema table) {
    List<String> names = column.fieldsIn(table).stream().map(Schema.Field::getName).toList();
    Obstacle.refuseIf(
        names.stream().anyMatch(name -> name.contains(".") || name.contains("=")),
        "a key's name has . or = in it");
    return FieldPath.of(table, String.join(".", names), "A table");
  }

  private static PCollection<Row> nested(String side, PCollection<Row> rows) {
    Schema schema =
        Schema.builder().addRowField(side, rows.getSchema()).addInt64Field(side + "_time").build();
    PCollection<Row> nested =
        rows.apply("Nest " + side, ParDo.of(new NestFn(schema))).setRowSchema(schema);
    return nested.getWindowingStrategy().getTimestampCombiner() == TimestampCombiner.END_OF_WINDOW
        ? nested
        : nested.apply(
            "Stamp " + side,
            Window.<Row>configure().withTimestampCombiner(TimestampCombiner.END_OF_WINDOW));
  }

  private static final class NestFn extends DoFn<Row, Row> {
    private final Schema schema;

    NestFn(Schema schema) {
      this.schema = schema;
    }

    @ProcessElement
    public void nest(ProcessContext context) {
      context.output(
          Row.withSchema(schema)
              .attachValues(context.element(), context.timestamp().getMillis() - NO_TIME));
    }
  }

  private static final class UnnestFn extends DoFn<Row, Row> {
    private final int leftColumns;
    private final Schema schema;

    UnnestFn(int leftColumns, Schema schema) {
      this.leftColumns = leftColumns;
      this.schema = schema;
    }

    @ProcessElement
    public void unnest(ProcessContext context) {
      @Nullable Object[] values = new Object[schema.getFieldCount()];
      long earliest = Long.MAX_VALUE;
      for (int side = 0; side < 2; side++) {
        Row row = context.element().getValue(2 * side);
        if (row != null) {
          earliest = Math.min(earliest, context.element().<Long>getValue(2 * side + 1));
          // Computed keys come after the table's own columns, and are left out.
          int columns = side == 0 ? leftColumns : values.length - leftColumns;
          for (int column = 0; column < columns; column++) {
            values[side * leftColumns + column] = row.getValue(column);
          }
        }
      }
      context.outputWithTimestamp(
          Row.withSchema(schema).attachValues(values), Instant.ofEpochMilli(NO_TIME + earliest));
    }

    @Override
    @SuppressWarnings("deprecation") // Beam has no other way to move a timestamp back.
    public Duration getAllowedTimestampSkew() {
      return Duration.millis(Long.MAX_VALUE);
    }
  }
}
