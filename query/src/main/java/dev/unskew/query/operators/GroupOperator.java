package dev.unskew.query.operators;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.GroupSpec;
import dev.unskew.query.plan.TimeWindows;
import dev.unskew.tables.Parts;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.ByteSource;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.folds.TotalsFn.Partial;
import dev.unskew.transforms.engine.group.BlockGroup;
import dev.unskew.transforms.engine.group.GroupLayout;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.steps.GatherFrames;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.RowHash;
import dev.unskew.transforms.engine.steps.Salting;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.Sessions;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.joda.time.Duration;

/** Runs an {@link Aggregate} on the engine's {@link BlockGroup}. */
public record GroupOperator(GroupSpec spec) implements Serializable {
  /** The step inside which the rows are grouped. A topic's checkpoints know this name. */
  public static final String STEP = "Aggregate";

  /** For a table's rows, which have the columns of {@link GroupSpec#expressions}. */
  PCollection<Frame> ofTable(PCollectionList<Frame> rows) {
    TimeWindows windows = spec.windows();
    JobValue<Salting<byte[]>> salting = JobValue.fixed(salting());
    if (windows == null) {
      return gather(engine().apply(STEP, rows, salting));
    }
    if (windows.areSessions()) {
      return gather(
          engine()
              .apply(STEP, rows, salting)
              .apply("Leave windows", Window.into(new GlobalWindows())));
    }
    // With a window's bounds as part of the key, rows can be grouped a vector at a time.
    PCollection<Frame> bounded =
        new Parts(rows.getAll())
            .merged("Merge")
            .apply(
                "Add windows", JobValue.fixed(this).<Frame, Frame>parDo(GroupOperator::addBounds))
            .setCoder(Frame.coder());
    GroupLayout layout = new GroupLayout(spec.identifyingColumns(), spec.measures());
    return gather(new BlockGroup(layout, spec.salt() != null, null).apply(STEP, bounded, salting));
  }

  /** For a topic's rows, which its source has {@linkplain BlockGroup#pack packed}. */
  public PCollection<Frame> ofTopic(PCollection<Frame> packed, Coder<Partial> stateCoder) {
    return engine().applyToPacked(STEP, packed, JobValue.fixed(salting()), stateCoder);
  }

  /** Counts rows in a classic template, whose key columns are not known until the job runs. */
  public static PCollection<Frame> countInTemplate(
      PCollection<Frame> rows, JobValue<GroupOperator> operator) {
    PCollection<Frame> packed =
        rows.apply(
                "Pack",
                operator.<Frame, Frame>parDo(
                    (own, frame, output) -> output.accept(own.engine().pack(frame))))
            .setCoder(Frame.coder());
    BlockGroup anyKey = new BlockGroup(new GroupLayout(0, List.of()), false, null);
    return gather(anyKey.applyToPacked(STEP, packed, operator.map(GroupOperator::salting), null));
  }

  /**
   * From a grouping's rows, gives each key with its number of windows and its rows in all of them.
   */
  public static PTransform<PCollection<Frame>, PCollection<Frame>> acrossWindows(Aggregate node) {
    int keys = node.spec().keys().size();
    List<Symbol> columns = new ArrayList<>(node.columns().subList(0, keys));
    columns.add(node.rowCount());
    Selection counts = new Selection(node.columns(), null, columns);
    BlockGroup sum =
        new BlockGroup(
            new GroupLayout(keys, List.of(new Measure(FoldFunction.SUM, ColumnType.INT64))),
            false,
            null);
    return PTransform.compose(
        (PCollection<Frame> groups) ->
            sum.apply(
                "Sum",
                Selection.apply("Select", groups, JobValue.fixed(counts), null),
                JobValue.fixed(Salting.none())));
  }

  public BlockGroup engine() {
    TimeWindows windows = spec.windows();
    return new BlockGroup(
        new GroupLayout(spec.keys().size(), spec.measures()),
        spec.salt() != null,
        windows == null
            ? null
            : windows.areSessions()
                ? Sessions.withGapDuration(Duration.millis(windows.lengthMillis()))
                : new PeriodicWindows(windows));
  }

  public Salting<byte[]> salting() {
    // A row's values begin with its salt.
    RowHash<byte[]> source =
        spec.salt() == null
            ? null
            : RowHash.<byte[]>ofField(values -> Arrays.copyOf(values, Field.sizeAt(values, 0)));
    HotKeyRule rule = spec.rule();
    return new Salting<>(
        rule.filter() == null ? rule : HotKeyRule.naming(afterLength(rule.named())),
        spec.saltFactor(),
        source);
  }

  private static PCollection<Frame> gather(PCollection<Frame> groups) {
    return groups
        .apply("Gather groups", ParDo.of(new GatherFrames<Frame>((frame, rows) -> rows.add(frame))))
        .setCoder(Frame.coder());
  }

  /** Gives each row once for each of its windows, with the bounds after its key and no time. */
  private void addBounds(Frame frame, Consumer<Frame> output) {
    TimeWindows windows = requireNonNull(spec.windows());
    int time = spec.expressions().size() - 1;
    FrameBuilder rows = new FrameBuilder();
    ByteSink out = rows.fields();
    for (RowCursor row = new RowCursor(time + 1).reset(frame); row.next(); ) {
      long millis = row.field(time).asLong();
      int values = row.fieldStart(spec.keys().size());
      for (long start = windows.firstStart(millis);
          start <= millis;
          start += windows.periodMillis()) {
        out.write(row.array(), row.rowStart(), values - row.rowStart());
        BlockGroup.writeBound(start, out);
        BlockGroup.writeBound(start + windows.lengthMillis(), out);
        out.write(row.array(), values, row.fieldStart(time) - values);
        rows.endRow();
        if (rows.isFull()) {
          output.accept(rows.build());
        }
      }
    }
    if (!rows.isEmpty()) {
      output.accept(rows.build());
    }
  }

  /** Adapts a filter to the engine's keys, which begin with their length. */
  private static KeyFilter afterLength(KeyFilter named) {
    return () -> {
      KeyFilter.Matcher matcher = named.newMatcher();
      ByteSource key = new ByteSource();
      return (bytes, offset, length) -> {
        int own = key.reset(bytes, offset, length).readVarInt();
        return matcher.matches(bytes, key.position(), own);
      };
    };
  }
}
