package dev.unskew.pipelines.stages;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.Progress;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.operators.Selection;
import dev.unskew.query.operators.SlicedOperator;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.Window;
import dev.unskew.query.rules.Rules;
import dev.unskew.tables.Parts;
import dev.unskew.transforms.UnskewOptions;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Slicing;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.SortSample;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Samples the keys by which a node sorts, straight from its tables. The node's rows then need not
 * wait on disk for the sample.
 */
final class SliceSampling {
  /**
   * A table's rows, and how they give the columns to sample.
   *
   * @param unread the positions of the columns that are given as null
   */
  private record Sampled(TableRows rows, Selection selection, List<Integer> unread) {
    /** Null if the rows are more than a table's filtered rows. */
    static @Nullable Sampled of(SlicedOperator.Source source, int columnsToRead, Known known) {
      Set<Symbol> read = readBy(source.columns().subList(0, columnsToRead));
      Node pruned = Rules.pruned(source.rows(), read);
      TableRows rows = TableRows.of(pruned, Long.MAX_VALUE, known, false);
      List<Expr> columns = new ArrayList<>();
      List<Integer> unread = new ArrayList<>();
      for (Expr column : source.columns()) {
        boolean isRead = read.containsAll(column.symbols());
        if (!isRead) {
          unread.add(columns.size());
        }
        columns.add(isRead ? column : Literal.nullOf(column.type()));
      }
      return rows == null
          ? null
          : new Sampled(rows, new Selection(pruned.columns(), null, columns), unread);
    }
  }

  private final Slicing slicing;
  private final List<Sampled> tables;
  private final int unreadBytes;

  private SliceSampling(Slicing slicing, List<Sampled> tables, int unreadBytes) {
    this.slicing = slicing;
    this.tables = tables;
    this.unreadBytes = unreadBytes;
  }

  /**
   * Only the keys' columns are read, unless a glance shows identical rows. The sample must then
   * have those rows whole, so that they can be spread.
   *
   * @return null if the node needs no sample, or if its rows are more than tables' filtered rows
   */
  private static @Nullable SliceSampling of(Node node, Known known) {
    SlicedOperator operator = SlicedOperator.of(node);
    Slicing slicing = operator == null ? null : operator.slicing();
    if (operator == null || slicing == null) {
      return null;
    }
    SortLayout layout = slicing.layout();
    List<Sampled> whole = new ArrayList<>();
    List<Sampled> keys = new ArrayList<>();
    RowGlance glance = new RowGlance(layout);
    for (SlicedOperator.Source source : operator.sources()) {
      Sampled all = Sampled.of(source, layout.width(), known);
      Sampled few = Sampled.of(source, layout.partitionColumns() + 1, known);
      if (all == null || few == null) {
        return null;
      }
      whole.add(all);
      keys.add(few);
      if (!few.unread.isEmpty()) {
        glance.add(all.rows, all.selection, few.unread);
      }
    }
    return glance.hasTwins()
        ? new SliceSampling(slicing, whole, 0)
        : new SliceSampling(slicing, keys, glance.unreadBytes());
  }

  /**
   * Cuts each node of a plan whose tables the launcher should read itself, and leaves the others to
   * stages.
   */
  static void prepare(Node plan, Known known, Engine engine, Console console) throws IOException {
    for (Node node : Nodes.inOrder(plan)) {
      SliceSampling sampling = of(node, known);
      if (sampling != null && sampling.storedBytes() <= engine.launcherBytes()) {
        try (Progress unused = Progress.ifSlow(console, "Sampling the sort keys")) {
          Long cellBytes = engine.options().as(UnskewOptions.class).getUnskewCellBytes();
          known.cuts.put(node, sampling.sampleHere().cut(cellBytes));
        }
      } else if (sampling != null) {
        known.samplings.put(node, sampling);
      } else if (known.cuts.containsKey(earlierLike(node))) {
        known.cuts.put(node, known.cuts.get(earlierLike(node)));
      }
    }
  }

  /**
   * An earlier window of the same rows in the same order, whose cuts suit this node too; or null.
   */
  static @Nullable Node earlierLike(Node node) {
    if (!(node instanceof Window window)) {
      return null;
    }
    Node below = window.input();
    while (below instanceof Project project) {
      below = project.input();
    }
    Slicing own = requireNonNull(SlicedOperator.of(window)).slicing();
    Slicing other =
        below instanceof Window ? requireNonNull(SlicedOperator.of(below)).slicing() : null;
    return own != null
            && other != null
            && own.grain() == other.grain()
            && window.spec().sortsLike(((Window) below).spec())
        ? below
        : null;
  }

  /** Adds steps that read the tables once more, and returns the cuts that they find. */
  PCollection<Cuts> cutIn(Stage stage) {
    List<PCollection<Frame>> branches = new ArrayList<>();
    for (Sampled table : tables) {
      PCollection<Frame> read = stage.read(stage.name("Read keys"), table.rows.scan().uncounted());
      PCollection<Frame> rows = table.rows.selected(() -> stage.name("Filter keys"), read);
      branches.add(
          Selection.apply(stage.name("Select keys"), rows, JobValue.fixed(table.selection), null));
    }
    return slicing.cutInJob(
        stage.name("Slices"), new Parts(branches).merged(stage.name("Merge keys")), unreadBytes);
  }

  private long storedBytes() {
    return tables.stream().mapToLong(table -> table.rows.scan().storedBytes()).sum();
  }

  private SortSample sampleHere() throws IOException {
    List<SortSample> samples = new ArrayList<>();
    for (Sampled table : tables) {
      ThreadLocal<Selection.Worker> selectors =
          ThreadLocal.withInitial(() -> table.selection.new Worker());
      int width = table.selection.input().size();
      samples.addAll(
          table.rows.fold(
              table.rows.scan().uncounted(),
              () -> SortSample.ofThread(slicing, unreadBytes),
              (sample, frame) ->
                  sample.add(frame, width, picked -> selectors.get().apply(picked, null))));
    }
    return samples.stream().reduce(SortSample::merge).orElseThrow();
  }

  private static Set<Symbol> readBy(List<Expr> columns) {
    return columns.stream()
        .flatMap(column -> column.symbols().stream())
        .collect(Collectors.toSet());
  }
}
