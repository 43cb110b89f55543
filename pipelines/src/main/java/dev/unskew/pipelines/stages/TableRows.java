package dev.unskew.pipelines.stages;

import dev.unskew.query.operators.Selection;
import dev.unskew.query.operators.join.JoinOperator;
import dev.unskew.query.operators.join.LookUp;
import dev.unskew.query.operators.join.LookUpTable;
import dev.unskew.query.operators.join.Survey;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.Scan;
import dev.unskew.tables.read.RowSample;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Rows that can be made from one table with no pipeline: by filters, projections and look-ups.
 *
 * @param steps in the order in which rows pass them
 */
record TableRows(Scan scan, List<Step> steps) implements LookUpTable.Source {
  /** A node's work on frames. */
  @FunctionalInterface
  interface Step extends Serializable {
    /** For one thread. */
    BiConsumer<Frame, Consumer<Frame>> newWorker();
  }

  /**
   * With {@code dropsBadRows}, a row with a bad value is skipped. A pipeline writes that row to the
   * rejects later.
   */
  private record Selecting(Selection selection, boolean dropsBadRows) implements Step {
    @Override
    public BiConsumer<Frame, Consumer<Frame>> newWorker() {
      Selection.Worker worker = selection.new Worker();
      return (frame, output) ->
          output.accept(worker.apply(frame, dropsBadRows ? new FrameBuilder() : null));
    }
  }

  /** Null for any other node, and for a table that is stored in more than this many bytes. */
  static @Nullable TableRows of(Node node, long mostBytes, Known known, boolean withLookUps) {
    if (node instanceof TableScan table) {
      Scan scan = table.scan();
      return scan.storedBytes() <= mostBytes ? new TableRows(scan, List.of()) : null;
    }
    LookUp lookUp = withLookUps && node instanceof Join join ? known.of(join).lookUp : null;
    Step step =
        node instanceof Filter filter
            ? new Selecting(Selection.of(filter), known.keepsRejects)
            : node instanceof Project project
                ? new Selecting(Selection.of(project), false)
                : lookUp != null ? lookUp::newWorker : null;
    TableRows below = step == null ? null : of(node.inputs().get(0), mostBytes, known, withLookUps);
    return below == null
        ? null
        : new TableRows(below.scan, Stream.concat(below.steps.stream(), Stream.of(step)).toList());
  }

  /** See {@link Scan#parkedIn}. */
  TableRows parkedIn(String folder) {
    return new TableRows(scan.parkedIn(folder), steps);
  }

  Survey survey(JoinOperator join, Side side) throws IOException {
    // The right's exact size decides on a broadcast. For the left, a bound from the types will do.
    Scan read = side == Side.LEFT ? lazyScan() : scan;
    return fold(read, () -> new Survey(join, side, false), Survey::add).stream()
        .reduce(Survey::merge)
        .orElseThrow();
  }

  /**
   * Reads a form of this table's scan in this JVM, on every core. Returns one state for each
   * thread.
   */
  <S> List<S> fold(Scan read, Supplier<S> newState, BiConsumer<S, Frame> step) throws IOException {
    ThreadLocal<BiConsumer<Frame, Consumer<Frame>>> workers =
        ThreadLocal.withInitial(this::newWorker);
    return read.fold(
        newState, (state, frame) -> workers.get().accept(frame, rows -> step.accept(state, rows)));
  }

  /** Estimates the left side's survey from a sample of this table. */
  Survey estimate(JoinOperator join, RowSample sample) throws IOException {
    ThreadLocal<BiConsumer<Frame, Consumer<Frame>>> workers =
        ThreadLocal.withInitial(this::newWorker);
    return sample
        .fold(
            () -> new Survey(join, Side.LEFT, true),
            (survey, frame, weight) ->
                workers.get().accept(frame, rows -> survey.addSample(rows, weight)))
        .stream()
        .reduce(Survey::merge)
        .orElseThrow();
  }

  /** A scan that decodes only the columns that are used, unless a step would decode them all. */
  Scan lazyScan() {
    return steps.isEmpty() ? scan.leavingStored() : scan;
  }

  /** Adds the steps to a read of the scan. None may be a look-up. */
  PCollection<Frame> selected(Supplier<String> names, PCollection<Frame> read) {
    PCollection<Frame> rows = read;
    for (Step step : steps) {
      Selecting own = (Selecting) step;
      rows =
          Selection.apply(
              names.get(),
              rows,
              JobValue.fixed(own.selection()),
              own.dropsBadRows() ? dropped -> {} : null);
    }
    return rows;
  }

  /** Reads without counting rows, because the survey has already counted them. */
  @Override
  public void forEach(Consumer<Frame> consumer) throws IOException {
    BiConsumer<Frame, Consumer<Frame>> worker = newWorker();
    scan.uncounted().forEach(frame -> worker.accept(frame, consumer));
  }

  /** All the steps, for one thread. */
  BiConsumer<Frame, Consumer<Frame>> newWorker() {
    BiConsumer<Frame, Consumer<Frame>> all = (frame, output) -> output.accept(frame);
    for (Step step : steps) {
      BiConsumer<Frame, Consumer<Frame>> earlier = all;
      BiConsumer<Frame, Consumer<Frame>> worker = step.newWorker();
      all = (frame, output) -> earlier.accept(frame, rows -> worker.accept(rows, output));
    }
    return all;
  }
}
