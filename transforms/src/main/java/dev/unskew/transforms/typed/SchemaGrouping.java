package dev.unskew.transforms.typed;

import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.engine.BlockCombine;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.Totals;
import dev.unskew.transforms.engine.group.BlockGroup;
import dev.unskew.transforms.engine.group.GroupLayout;
import dev.unskew.transforms.engine.keys.GroupKey;
import dev.unskew.transforms.engine.keys.RowKeys;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.steps.FireOnce;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.Salting;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CoderRegistry;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.Contextful;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.Requirements;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TimestampedValue;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/** Turns rows with a schema into frames for {@link BlockGroup}, and its results back into rows. */
public final class SchemaGrouping implements Serializable {
  private final FrameKey key;
  private final List<SchemaTotal> totals;
  private final Schema output;

  public SchemaGrouping(
      Schema input, List<String> by, List<TotalRequest> requests, CoderRegistry coders) {
    key = FrameKey.of(input, by);
    totals = requests.stream().map(request -> request.bind(input, coders)).toList();
    List<Schema.Field> fields = new ArrayList<>(key.key().fields());
    totals.forEach(total -> fields.add(total.result()));
    output = TableFrames.schemaOf(fields, "a total");
  }

  GroupKey key() {
    return key.key();
  }

  List<SchemaTotal> totals() {
    return totals;
  }

  Schema output() {
    return output;
  }

  GroupLayout layout() {
    return new GroupLayout(key.size(), totals.stream().map(SchemaTotal::measure).toList());
  }

  /** {@code salting} is given the coder of the keys that it will meet. */
  public PCollection<Row> expand(PCollection<?> input, Function<Coder<Row>, Salting<Row>> salting) {
    List<SchemaPercentiles> sorts = SchemaPercentiles.of(key, totals);
    if (!sorts.isEmpty()) {
      TableFrames.requireTable(input, "the input", "A percentile");
    }
    Execution execution = Execution.of(input);
    boolean byRow =
        sorts.isEmpty()
            && (execution.streaming()
                || execution.resumesARelease()
                || !BlockCombine.suitsStages(input)
                || salting.apply(RowKeys.coder(new Schema(key().fields()))).saltsBoundedInput());
    PCollection<Row> groups =
        byRow ? new RowGrouping(this).expand(input, salting) : inFrames(input, sorts);
    boolean isOneTable =
        input.isBounded() == PCollection.IsBounded.BOUNDED
            && input.getWindowingStrategy().getWindowFn() instanceof GlobalWindows
            && FireOnce.isTriggerOf(input);
    return key.size() == 0 && isOneTable ? orTotalsOfNothing(groups) : groups;
  }

  /**
   * Completes an output row, whose key is already in {@code values}. {@code results} stands before
   * the group's row count, which the output leaves out, and is moved past its totals.
   */
  Row withTotals(@Nullable Object[] values, Field results) {
    results.next();
    for (int total = 0; total < totals.size(); total++) {
      results.next();
      values[key.size() + total] = totals.get(total).reader().apply(results);
    }
    return Row.withSchema(output).attachValues(values);
  }

  private PCollection<Row> inFrames(PCollection<?> input, List<SchemaPercentiles> sorts) {
    PCollectionList<Frame> branches =
        PCollectionList.of(TableFrames.of("Gather rows", input, this::write));
    for (SchemaPercentiles sort : sorts) {
      branches = branches.and(sort.rowsOf(input));
    }
    return TableFrames.rowsOf(
        new BlockGroup(layout(), false, null)
            .apply("Total rows", branches, JobValue.fixed(Salting.auto())),
        output,
        this::read);
  }

  /** As in SQL, a table with no rows still has one row of totals. */
  private PCollection<Row> orTotalsOfNothing(PCollection<Row> groups) {
    PCollectionView<List<Row>> found = groups.apply("Share totals", View.asList());
    return groups
        .getPipeline()
        .apply(
            "One row",
            Create.timestamped(TimestampedValue.of(0, GlobalWindow.INSTANCE.maxTimestamp())))
        .apply(
            "Totals or none",
            MapElements.into(TypeDescriptors.rows())
                .via(
                    Contextful.fn(
                        (Integer unused, Contextful.Fn.Context context) ->
                            context.sideInput(found).stream()
                                .findAny()
                                .orElseGet(this::totalsOfNothing),
                        Requirements.requiresSideInputs(found))))
        .setRowSchema(output);
  }

  private Row totalsOfNothing() {
    Totals nothing = new Totals(layout().measures(), false);
    nothing.reserve(1);
    ByteSink results = new ByteSink(64);
    nothing.finish(0, results);
    return read(new Field().before(results.array(), 0, results.size()));
  }

  private void write(Row row, FrameBuilder rows) {
    key.write(row, rows.fields());
    totals.forEach(total -> total.writer().accept(row, rows.fields()));
    rows.endRow();
  }

  private Row read(Field fields) {
    @Nullable Object[] values = new Object[output.getFieldCount()];
    for (int part = 0; part < key.size(); part++) {
      fields.next();
      values[part] = key.types().get(part).read(fields);
    }
    return withTotals(values, fields);
  }
}
