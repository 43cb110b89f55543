package dev.unskew.query.operators;

import dev.unskew.query.expr.Evaluator;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.expr.Values;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Project;
import dev.unskew.tables.RejectsFile;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.LazyVector;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the rows that pass a condition, and computes columns from them. It serves a filter, a
 * projection, and the first step of a grouping.
 *
 * @param condition null to keep every row
 */
public record Selection(List<Symbol> input, @Nullable Expr condition, List<? extends Expr> outputs)
    implements Serializable {
  public static Selection of(Filter filter) {
    return new Selection(filter.input().columns(), filter.condition(), filter.columns());
  }

  public static Selection of(Project project) {
    return new Selection(project.input().columns(), null, project.expressions());
  }

  /** What a grouping takes from each row. */
  public static Selection of(Aggregate aggregate) {
    return new Selection(aggregate.input().columns(), null, aggregate.spec().expressions());
  }

  /** Does the work. One thread uses one instance. */
  public final class Worker {
    private final @Nullable Evaluator test =
        condition == null ? null : Evaluator.ofCondition(condition, input);
    private final List<Evaluator> columns =
        outputs.stream().map(expr -> Evaluator.of(expr, input)).toList();
    private final int[] copied = outputs.stream().mapToInt(input::indexOf).toArray();

    /**
     * Returns the rows that come out.
     *
     * @param rejected takes the rows that have a bad value. If it is null, the first of them
     *     throws.
     */
    public Frame apply(Frame frame, @Nullable FrameBuilder rejected) {
      int[] rows = test == null ? null : passing(test.evaluate(frame, null), frame, rejected);
      int count = rows == null ? frame.rowCount() : rows.length;
      List<LazyVector> results = new ArrayList<>();
      SortedMap<Integer, BadInputException> faults = new TreeMap<>();
      for (int column = 0; column < copied.length; column++) {
        if (copied[column] >= 0 && rows == null) {
          // Such a column may still be undecoded, and a Parquet writer can copy it as it is.
          results.add(frame.column(copied[column], input.size()));
          continue;
        }
        Values values = columns.get(column).evaluate(frame, rows);
        results.add(values.vector());
        for (int row = 0; values.faults() != null && row < count; row++) {
          faults.computeIfAbsent(row, values::fault);
        }
      }
      if (faults.isEmpty()) {
        return new Frame(frame.source(), count, results);
      }
      faults.forEach(
          (row, fault) -> reject(frame, rows == null ? row : rows[row], fault, rejected));
      int[] sound = IntStream.range(0, count).filter(row -> !faults.containsKey(row)).toArray();
      return new Frame(
          frame.source(),
          sound.length,
          results.stream().map(all -> all.vector().pick(sound)).toList());
    }

    private int[] passing(Values truths, Frame frame, @Nullable FrameBuilder rejected) {
      int[] rows = new int[frame.rowCount()];
      int count = 0;
      for (int row = 0; row < rows.length; row++) {
        BadInputException fault = truths.fault(row);
        if (fault != null) {
          reject(frame, row, fault, rejected);
        } else if (truths.is(true, row)) {
          rows[count++] = row;
        }
      }
      return Arrays.copyOf(rows, count);
    }

    private void reject(
        Frame frame, int row, BadInputException fault, @Nullable FrameBuilder rejected) {
      if (rejected == null || fault.stopsJob()) {
        throw fault;
      }
      ByteSink fields = new ByteSink(64);
      for (int column = 0; column < input.size(); column++) {
        frame.vector(column, input.size()).copyField(row, fields);
      }
      String json =
          RowJson.of(
              new RowCursor(input.size()).onRow(fields.array(), 0),
              Symbol.schemaOf(input),
              input.size());
      String cause = String.valueOf(fault.getMessage());
      String source = frame.source();
      rejected.addRow(
          RejectsFile.SCHEMA.columns(),
          Arrays.asList(
              source, null, source.isEmpty() ? cause : cause.replace(source + ": ", ""), json));
    }
  }

  /**
   * Adds the step.
   *
   * @param rejects takes the rejected rows; null to stop the job at the first bad value
   */
  public static PCollection<Frame> apply(
      String name,
      PCollection<Frame> rows,
      JobValue<Selection> selection,
      @Nullable Consumer<PCollection<Frame>> rejects) {
    ParDo.SingleOutput<Frame, Frame> select =
        ParDo.of(new SelectFn(selection, rejects != null)).withSideInputs(selection.sideInputs());
    if (rejects == null) {
      return rows.apply(name, select).setCoder(Frame.coder());
    }
    PCollectionTuple outputs =
        rows.apply(name, select.withOutputTags(SelectFn.KEPT, TupleTagList.of(SelectFn.REJECTED)));
    rejects.accept(outputs.get(SelectFn.REJECTED).setCoder(Frame.coder()));
    return outputs.get(SelectFn.KEPT).setCoder(Frame.coder());
  }

  private static final class SelectFn extends DoFn<Frame, Frame> {
    static final TupleTag<Frame> KEPT = new TupleTag<>("kept");
    static final TupleTag<Frame> REJECTED = new TupleTag<>("rejected");

    private final JobValue<Selection> selection;
    private final boolean keepsRejects;
    private transient @Nullable Worker worker;

    SelectFn(JobValue<Selection> selection, boolean keepsRejects) {
      this.selection = selection;
      this.keepsRejects = keepsRejects;
    }

    @ProcessElement
    public void process(ProcessContext context) {
      if (worker == null) {
        worker = selection.get(context).new Worker();
      }
      FrameBuilder rejected = keepsRejects ? new FrameBuilder() : null;
      Frame kept = worker.apply(context.element(), rejected);
      if (kept.rowCount() > 0) {
        context.output(kept);
      }
      if (rejected != null && !rejected.isEmpty()) {
        context.output(REJECTED, rejected.build());
      }
    }
  }
}
