package dev.unskew.transforms;

import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.engine.keys.AvroTimes;
import dev.unskew.transforms.typed.SchemaAsOf;
import dev.unskew.transforms.typed.SchemaJoin;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.display.DisplayData;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PValue;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TupleTag;
import org.jspecify.annotations.Nullable;

/**
 * Joins each left row to the right row of its key that is nearest in time, such as a trade to the
 * latest price before it. A hot key's rows are cut into slices, which are joined in parallel.
 *
 * <pre>{@code
 * PCollection<Row> priced =
 *     trades.apply(SkewedAsOfJoin.onFields(prices, "symbol").matching("traded >= quoted"));
 * }</pre>
 *
 * <p>Keys, and the fields of the result, are those of {@link SkewedLeftJoin#onFields}. A row with a
 * null time matches nothing. If several right rows are equally near, every run takes the same one.
 *
 * <p>Both sides must be bounded and in the global window. The results have that window's last
 * timestamp, as those of {@code GroupByKey} do.
 */
public final class SkewedAsOfJoin extends PTransform<PCollection<?>, PCollection<Row>> {
  private final transient PCollection<?> right;
  private final List<String> fields;
  private final @Nullable String condition;
  private final JoinType type;

  private SkewedAsOfJoin(
      PCollection<?> right, List<String> fields, @Nullable String condition, JoinType type) {
    this.right = right;
    this.fields = fields;
    this.condition = condition;
    this.type = type;
  }

  /**
   * Each field is a name on both sides, or {@code leftName=rightName}. With none, all rows have one
   * key.
   */
  public static SkewedAsOfJoin onFields(PCollection<?> right, String... fields) {
    return new SkewedAsOfJoin(
        Objects.requireNonNull(right, "right"), List.of(fields), null, JoinType.LEFT);
  }

  /**
   * Says which right rows may match: a left field, one of {@code >= > <= <}, and a right field. The
   * nearest of them does. So {@code >=} takes the latest at or before the left row's time, and
   * {@code <} the first after it. Any fields with an order will do.
   */
  public SkewedAsOfJoin matching(String condition) {
    SchemaAsOf.partsOf(condition);
    return new SkewedAsOfJoin(right, fields, condition, type);
  }

  /** Sets the join type, which is {@link JoinType#LEFT} by default, or {@link JoinType#INNER}. */
  public SkewedAsOfJoin withType(JoinType type) {
    Arguments.require(
        type == JoinType.LEFT || type == JoinType.INNER, "type", type, "LEFT or INNER");
    return new SkewedAsOfJoin(right, fields, condition, type);
  }

  @Override
  public PCollection<Row> expand(PCollection<?> left) {
    if (condition == null) {
      throw new IllegalArgumentException(
          "An as-of join needs its times, as in matching(\"traded >= quoted\")");
    }
    SchemaJoin keys =
        new SchemaJoin(
            Arguments.schemaOf(left, "The left side"),
            AvroTimes.of(left),
            Arguments.schemaOf(right, "The right side"),
            AvroTimes.of(right),
            fields,
            false,
            Execution.of(right));
    return join(left, right, keys, condition);
  }

  private <L, R> PCollection<Row> join(
      PCollection<L> left, PCollection<R> other, SchemaJoin keys, String times) {
    return new SchemaAsOf<>(left, other, keys, times, type).expand(left, other);
  }

  @Override
  public Map<TupleTag<?>, PValue> getAdditionalInputs() {
    return Map.of(new TupleTag<>("right"), right);
  }

  @Override
  public void populateDisplayData(DisplayData.Builder builder) {
    builder
        .add(DisplayData.item("fields", fields.toString()).withLabel("Keys"))
        .addIfNotNull(DisplayData.item("matching", condition).withLabel("Times"))
        .add(DisplayData.item("type", type.toString()).withLabel("Join type"));
  }
}
