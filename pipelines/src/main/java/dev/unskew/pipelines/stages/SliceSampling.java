package dev.unskew.pipelines.stages;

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
import dev.unskew.query.rules.Rules;
import dev.unskew.tables.Parts;
import dev.unskew.transforms.UnskewOptions;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Slicing;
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
   * With this few other columns, rows may well be identical, so those columns are read too. The
   * sample then shows such rows, and they can be spread.
   */
  private static final int FEW_COLUMNS = 2;

  /** A table's rows, and how they give the columns to sample. */
  private record Sampled(TableRows rows, Selection selection) {}

  private final Slicing slicing;
  private final List<Sampled> tables;
  private final int unreadValues;

  private SliceSampling(Slicing slicing, List<Sampled> tables, int unreadValues) {
    this.slicing = slicing;
    this.tables = tables;
    this.unreadValues = unreadValues;
  }

  /** Null if the node needs no sample, or if its rows are more than a table's filtered rows. */
  static @Nullable SliceSampling of(Node node, Known known) {
    SlicedOperator operator = SlicedOperator.of(node);
    Slicing slicing = operator == null ? null : operator.slicing();
    if (operator == null || slicing == null) {
      return null;
    }
    int keyColumns = slicing.layout().partitionColumns() + 1;
    int others =
        operator.sources().stream()
            .mapToInt(
                source ->
                    readBy(source.columns()).size()
                        - readBy(source.columns().subList(0, keyColumns)).size())
            .max()
            .orElse(0);
    List<Sampled> tables = new ArrayList<>();
    for (SlicedOperator.Source source : operator.sources()) {
      Set<Symbol> read =
          readBy(others > FEW_COLUMNS ? source.columns().subList(0, keyColumns) : source.columns());
      Node pruned = Rules.pruned(source.rows(), read);
      TableRows rows = TableRows.of(pruned, Long.MAX_VALUE, known, false);
      if (rows == null) {
        return null;
      }
      List<Expr> columns =
          source.columns().stream()
              .<Expr>map(
                  column ->
                      read.containsAll(column.symbols()) ? column : Literal.nullOf(column.type()))
              .toList();
      tables.add(new Sampled(rows, new Selection(pruned.columns(), null, columns)));
    }
    return new SliceSampling(slicing, tables, others > FEW_COLUMNS ? others : 0);
  }

  /** Cuts each node of a plan whose tables the launcher should read itself. */
  static void cutHere(Node plan, Known known, Engine engine, Console console) throws IOException {
    for (Node node : Nodes.inOrder(plan)) {
      SliceSampling sampling = of(node, known);
      if (sampling != null && sampling.storedBytes() <= engine.launcherBytes()) {
        try (Progress unused = Progress.ifSlow(console, "Sampling the sort keys")) {
          Long cellBytes = engine.options().as(UnskewOptions.class).getUnskewCellBytes();
          known.cuts.put(node, sampling.sampleHere().cut(cellBytes));
        }
      }
    }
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
        stage.name("Slices"), new Parts(branches).merged(stage.name("Merge keys")), unreadValues);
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
              () -> SortSample.ofThread(slicing, unreadValues),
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
