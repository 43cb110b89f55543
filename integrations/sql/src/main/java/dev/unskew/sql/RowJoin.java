package dev.unskew.sql;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.SkewedLeftJoin;
import dev.unskew.transforms.engine.keys.CommonType;
import dev.unskew.transforms.engine.keys.FieldPath;
import dev.unskew.transforms.engine.steps.FireOnce;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.DefaultTrigger;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.WindowingStrategy;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * SQL's join on the library's: all the left's columns, then all the right's. Each side's row is
 * nested in one field, since the library gives a key that is not nested only once.
 *
 * <p>Beam's join holds the watermark at a key's earliest row, so a later step may take timestamps
 * from a column. In a batch job this one gives each row the earlier of its two timestamps, to the
 * same end. In a streaming job it cannot, and rows come out at the end of their window.
 */
final class RowJoin {
  /** Times count from the timestamp of a row that has none, which then takes one byte. */
  private static final long NO_TIME = BoundedWindow.TIMESTAMP_MIN_VALUE.getMillis();

  /** The positions that lead to a key field, on each side. */
  record Key(List<Integer> left, List<Integer> right) {}

  private final PCollection<Row> left;
  private final PCollection<Row> right;
  private final String[] fields;
  private final JoinType type;
  private final Schema output;
  private final boolean streaming;

  /**
   * Refuses, before the graph changes, a join that the library would refuse or do otherwise.
   *
   * @param windowedLater whether a later step of the query takes timestamps from a column
   */
  RowJoin(
      PCollectionList<Row> sides,
      List<Key> keys,
      JoinType type,
      Schema output,
      boolean windowedLater) {
    this.left = sides.get(0);
    this.right = sides.get(1);
    this.type = type;
    this.output = output;
    streaming =
        left.getPipeline().getOptions().as(StreamingOptions.class).isStreaming()
            || left.isBounded().and(right.isBounded()) == PCollection.IsBounded.UNBOUNDED;
    if (streaming
        && (windowedLater || left.getWindowingStrategy().getWindowFn() instanceof GlobalWindows)) {
      throw new IllegalArgumentException(
          "in a streaming job, its rows could be late for later windows");
    }
    for (PCollection<Row> side : sides.getAll()) {
      String obstacle = FireOnce.obstacleIn(side);
      if (obstacle != null) {
        throw new IllegalArgumentException("a table " + obstacle);
      }
    }
    if (!left.getWindowingStrategy()
        .getWindowFn()
        .isCompatible(right.getWindowingStrategy().getWindowFn())) {
      throw new IllegalArgumentException("the tables have different windows");
    }
    fields = keys.stream().map(this::equality).toArray(String[]::new);
  }

  PCollection<Row> expand() {
    PCollection<Row> joined =
        nested("left", left)
            .apply(SkewedLeftJoin.onFields(nested("right", right), fields).withType(type))
            .apply(
                "Unnest",
                ParDo.of(new UnnestFn(left.getSchema().getFieldCount(), output, !streaming)))
            .setRowSchema(output);
    return !streaming && HoldWatermark.isNeededIn(joined.getPipeline())
        ? joined.apply(new HoldWatermark())
        : joined;
  }

  private String equality(Key key) {
    FieldPath one = pathOf(key.left(), left.getSchema());
    FieldPath other = pathOf(key.right(), right.getSchema());
    CommonType.of(one, other);
    return "left." + one.name() + "=right." + other.name();
  }

  private static FieldPath pathOf(List<Integer> positions, Schema table) {
    List<String> names = new ArrayList<>();
    Schema level = table;
    for (int position : positions) {
      Schema.Field field = requireNonNull(level).getField(position);
      if (field.getName().contains(".") || field.getName().contains("=")) {
        throw new IllegalArgumentException("the name of a key column has . or = in it");
      }
      names.add(field.getName());
      level = field.getType().getRowSchema();
    }
    return FieldPath.of(table, String.join(".", names), "A table");
  }

  private static PCollection<Row> nested(String side, PCollection<Row> rows) {
    Schema schema =
        Schema.builder().addRowField(side, rows.getSchema()).addInt64Field(side + "_time").build();
    PCollection<Row> nested =
        rows.apply("Nest " + side, ParDo.of(new NestFn(schema))).setRowSchema(schema);
    WindowingStrategy<?, ?> windowing = nested.getWindowingStrategy();
    // An earlier join of Beam's, for one, leaves its timestamp combiner behind.
    return windowing.getTimestampCombiner() == TimestampCombiner.END_OF_WINDOW
            && windowing.getTrigger() instanceof DefaultTrigger
        ? nested
        : nested.apply(
            "Fire " + side + " once",
            Window.<Row>configure()
                .triggering(DefaultTrigger.of())
                .discardingFiredPanes()
                .withTimestampCombiner(TimestampCombiner.END_OF_WINDOW));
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
    private final boolean restoresTime;

    UnnestFn(int leftColumns, Schema schema, boolean restoresTime) {
      this.leftColumns = leftColumns;
      this.schema = schema;
      this.restoresTime = restoresTime;
    }

    @ProcessElement
    public void unnest(ProcessContext context) {
      @Nullable Object[] values = new Object[schema.getFieldCount()];
      long earliest = Long.MAX_VALUE;
      for (int side = 0; side < 2; side++) {
        Row row = context.element().getValue(2 * side);
        if (row != null) {
          earliest = Math.min(earliest, context.element().<Long>getValue(2 * side + 1));
          for (int column = 0; column < row.getFieldCount(); column++) {
            values[side * leftColumns + column] = row.getValue(column);
          }
        }
      }
      context.outputWithTimestamp(
          Row.withSchema(schema).attachValues(values),
          restoresTime ? Instant.ofEpochMilli(NO_TIME + earliest) : context.timestamp());
    }

    @Override
    @SuppressWarnings("deprecation") // Beam has no other way to move a timestamp back.
    public Duration getAllowedTimestampSkew() {
      return Duration.millis(Long.MAX_VALUE);
    }
  }
}
