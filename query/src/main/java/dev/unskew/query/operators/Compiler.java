package dev.unskew.query.operators;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Literal;
import dev.unskew.query.operators.join.JoinMethod;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Constants;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.Sort;
import dev.unskew.query.plan.SortedJoin;
import dev.unskew.query.plan.TableScan;
import dev.unskew.query.plan.ThetaJoin;
import dev.unskew.query.plan.TopicScan;
import dev.unskew.query.plan.Union;
import dev.unskew.query.plan.Unnest;
import dev.unskew.query.plan.Window;
import dev.unskew.tables.Parts;
import dev.unskew.tables.Scan;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.MultiplyRows;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Consumer;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Turns a plan's nodes into the steps of one pipeline. A node is added once, when its rows are
 * first asked for.
 */
public final class Compiler implements Node.Visitor<Parts> {
  /** What the stage that is being compiled knows beyond the plan. */
  public interface Context {
    /** Rows that an earlier stage or a topic gives, in place of computing the node; or null. */
    @Nullable PCollection<Frame> given(Node node);

    Pipeline pipeline();

    /** Adds the step that reads a table. */
    PCollection<Frame> read(String name, Scan scan);

    /** How a join is to be run. */
    JoinMethod methodOf(Join join);

    /** Where to cut the rows that a node sorts. */
    JobValue<Cuts> cutsOf(Node node, PCollection<Frame> rows);

    /** Whether a node passes on undecoded Parquet row groups, for the writer to copy. */
    boolean isCopied(Node node);

    /** Where a node's rejected rows go; null if a bad value stops the job. */
    @Nullable Consumer<PCollection<Frame>> rejectsOf(Node node);

    /** Sees each node's rows as they are added, and returns those to pass on. */
    Parts added(Node node, Parts rows);
  }

  private final Context context;
  private final IdentityHashMap<Node, Parts> added = new IdentityHashMap<>();
  private int selections;
  private int merges;
  private int others;

  public Compiler(Context context) {
    this.context = context;
  }

  public PCollection<Frame> rows(Node node) {
    PCollection<Frame> rows = parts(node).merged("Merge branches " + ++merges);
    added.put(node, Parts.of(rows));
    return rows;
  }

  public Parts parts(Node node) {
    Parts parts = added.get(node);
    if (parts == null) {
      PCollection<Frame> given = context.given(node);
      parts = context.added(node, given == null ? node.accept(this) : Parts.of(given));
      added.put(node, parts);
    }
    return parts;
  }

  @Override
  public Parts visit(TableScan node) {
    Scan scan = context.isCopied(node) ? node.scan().leavingStored() : node.scan();
    return Parts.of(context.read("Read table " + node.number(), scan));
  }

  @Override
  public Parts visit(TopicScan scan) {
    throw new IllegalStateException("A topic's rows come already grouped, from the context");
  }

  @Override
  public Parts visit(Filter filter) {
    return select(filter.input(), Selection.of(filter), context.rejectsOf(filter));
  }

  @Override
  public Parts visit(Project project) {
    return select(project.input(), Selection.of(project), null);
  }

  @Override
  public Parts visit(Join join) {
    return context.methodOf(join).apply(join.name(), rows(join.left()), () -> rows(join.right()));
  }

  @Override
  public Parts visit(Aggregate aggregate) {
    return Parts.of(
        select(aggregate.input(), Selection.of(aggregate), context.rejectsOf(aggregate))
            .asList()
            .apply(
                aggregate.name(),
                PTransform.compose(new GroupOperator(aggregate.spec())::ofTable)));
  }

  @Override
  public Parts visit(Constants constants) {
    FrameBuilder rows = new FrameBuilder();
    for (List<Literal> row : constants.rows()) {
      row.forEach(value -> rows.fields().write(value.encoded()));
      rows.endRow();
    }
    return Parts.of(
        context
            .pipeline()
            .apply(
                "Values " + ++others, Create.of(List.of(rows.build())).withCoder(Frame.coder())));
  }

  @Override
  public Parts visit(Unnest unnest) {
    UnnestOperator operator =
        new UnnestOperator(unnest.carried().size(), !unnest.list().type().isNested());
    return new Parts(
        select(unnest.input(), UnnestOperator.selection(unnest), null).branches().stream()
            .map(rows -> MultiplyRows.apply("Unnest " + ++others, rows, operator))
            .toList());
  }

  @Override
  public Parts visit(ThetaJoin join) {
    throw new IllegalStateException("The rules turn every ThetaJoin into a Join");
  }

  @Override
  public Parts visit(Union union) {
    List<PCollection<Frame>> branches = new ArrayList<>();
    for (int at = 0; at < union.inputs().size(); at++) {
      Node input = union.inputs().get(at);
      branches.addAll(
          select(input, new Selection(input.columns(), null, union.sources().get(at)), null)
              .branches());
    }
    return new Parts(branches);
  }

  @Override
  public Parts visit(Sort sort) {
    return sorted("Sort", sort);
  }

  @Override
  public Parts visit(Window window) {
    return sorted("Window", window);
  }

  @Override
  public Parts visit(SortedJoin join) {
    return sorted("Sorted join", join);
  }

  /** The rows that a node sorts, with the columns of its layout. */
  public PCollection<Frame> rowsToSort(SlicedOperator operator) {
    List<PCollection<Frame>> branches = new ArrayList<>();
    for (SlicedOperator.Source source : operator.sources()) {
      branches.addAll(select(source.rows(), source.selection(), null).branches());
    }
    return new Parts(branches).merged("Merge branches " + ++merges);
  }

  private Parts sorted(String step, Node node) {
    SlicedOperator operator = requireNonNull(SlicedOperator.of(node));
    PCollection<Frame> rows = rowsToSort(operator);
    JobValue<Cuts> cuts =
        operator.slicing() == null ? JobValue.fixed(Cuts.NONE) : context.cutsOf(node, rows);
    return Parts.of(operator.steps().apply(step + " " + ++others, rows, cuts));
  }

  /** A node has one collection of rejects, so a step that may reject takes the branches merged. */
  private Parts select(
      Node input, Selection selection, @Nullable Consumer<PCollection<Frame>> rejects) {
    List<PCollection<Frame>> selected = new ArrayList<>();
    for (PCollection<Frame> rows :
        rejects == null ? parts(input).branches() : List.of(rows(input))) {
      selected.add(
          Selection.apply("Select " + ++selections, rows, JobValue.fixed(selection), rejects));
    }
    return new Parts(selected);
  }
}
