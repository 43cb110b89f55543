package dev.unskew.query.operators;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.NestedFunctions;
import dev.unskew.query.operators.join.JoinCondition;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Sort;
import dev.unskew.query.plan.SortedJoin;
import dev.unskew.query.plan.Window;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.BlockRangeJoin;
import dev.unskew.transforms.engine.BlockSort;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Slicing;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.window.BlockWindow;
import dev.unskew.transforms.engine.window.WindowCall;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * The work of a node that sorts its rows: a sort, a window, or a sorted join.
 *
 * @param sources the rows that are sorted together
 * @param slicing null if the node needs no sample of its keys
 */
public record SlicedOperator(List<Source> sources, @Nullable Slicing slicing, Steps steps) {
  /** Rows, and how they give the columns of a {@link SortLayout}. */
  public record Source(Node rows, List<Expr> columns) {
    static Source of(Node rows, List<Expr> partition, Expr order, List<? extends Expr> values) {
      List<Expr> columns = new ArrayList<>(partition);
      columns.add(order);
      columns.addAll(values);
      return new Source(rows, columns);
    }

    public Selection selection() {
      return new Selection(rows.columns(), null, columns);
    }
  }

  /** Turns the sources' rows into the node's. */
  @FunctionalInterface
  public interface Steps {
    PCollection<Frame> apply(String name, PCollection<Frame> rows, JobValue<Cuts> cuts);
  }

  /** Null for a node that sorts nothing. */
  public static @Nullable SlicedOperator of(Node node) {
    if (node instanceof SortedJoin join) {
      return join.end() == null ? ofAsOf(join) : ofRange(join, join.end());
    }
    return node instanceof Window window
        ? ofWindow(window)
        : node instanceof Sort sort ? ofSort(sort) : null;
  }

  /** The names and types of the columns that name a partition. */
  public TableSchema partitionSchema() {
    return Symbol.schemaOf(
        sources.get(0).columns.stream()
            .limit(requireNonNull(slicing).layout().partitionColumns())
            .map(
                value ->
                    Symbol.of(
                        value instanceof Symbol column
                            ? column.name()
                            : FieldText.shorten(value.toString()),
                        value.type()))
            .toList());
  }

  private static SlicedOperator ofSort(Sort sort) {
    Expr key = requireNonNullElse(sort.key(), Literal.of(""));
    Sort.Range range = sort.range();
    BlockSort engine =
        new BlockSort(1 + sort.columns().size(), range.offset(), range.limit(), sort.isFinal());
    return new SlicedOperator(
        List.of(Source.of(sort.input(), List.of(), key, sort.columns())),
        sort.isSmall() || !range.equals(Sort.Range.ALL) ? null : engine.slicing(),
        engine::apply);
  }

  private static SlicedOperator ofWindow(Window window) {
    List<Expr> values = new ArrayList<>(window.carried());
    List<WindowCall<Integer>> calls =
        window.results().stream()
            .map(result -> result.call().map(argument -> columnFor(argument, values)))
            .toList();
    Window.Spec spec = window.spec();
    BlockWindow engine =
        new BlockWindow(
            new SortLayout(spec.partition().size(), values.size()),
            window.carried().size(),
            calls,
            spec.top(),
            spec.isSparse());
    return new SlicedOperator(
        List.of(Source.of(window.input(), spec.partition(), spec.order(), values)),
        spec.top() == null ? engine.slicing() : null,
        engine::apply);
  }

  /** Adds a value unless it is there already, and returns its position. */
  private static int columnFor(Expr value, List<Expr> values) {
    int known = values.stream().map(Expr::identity).toList().indexOf(value.identity());
    if (known < 0) {
      values.add(value);
    }
    return known < 0 ? values.size() - 1 : known;
  }

  private static SlicedOperator ofAsOf(SortedJoin join) {
    List<Symbol> left = join.carriedBy(join.left());
    List<Symbol> right = join.carriedBy(join.right());
    Expr rightRow = NestedFunctions.struct(List.copyOf(right));
    Symbol isLeft = Symbol.of("is left", ColumnType.BOOLEAN);
    Symbol match = Symbol.of("match", rightRow.type());
    BlockWindow engine = BlockWindow.asOf(join.left().keys().size(), left.size() + 1);
    Selection matches =
        new Selection(
            Stream.concat(left.stream(), Stream.of(isLeft, match)).toList(),
            join.type() == JoinType.INNER
                ? Logic.and(List.of(isLeft, Logic.not(Logic.isNull(match))))
                : isLeft,
            join.columns().stream()
                .map(
                    each ->
                        left.contains(each)
                            ? each
                            : Call.of(
                                SqlFunction.FIELD,
                                each.type(),
                                match,
                                Literal.of(right.indexOf(each))))
                .toList());
    return new SlicedOperator(
        List.of(
            sourceOf(join.left(), List.of(left, List.of(Literal.TRUE), nulls(List.of(rightRow)))),
            sourceOf(join.right(), List.of(nulls(left), List.of(Literal.FALSE, rightRow)))),
        engine.slicing(),
        (name, rows, cuts) ->
            Selection.apply(
                name + " matches", engine.apply(name, rows, cuts), JobValue.fixed(matches), null));
  }

  private static SlicedOperator ofRange(SortedJoin join, Expr end) {
    List<Symbol> left = join.carriedBy(join.left());
    List<Symbol> right = join.carriedBy(join.right());
    List<Symbol> both = Stream.concat(left.stream(), right.stream()).toList();
    JoinCondition condition =
        join.condition() == null ? null : new JoinCondition(join.condition(), both);
    BlockRangeJoin engine =
        new BlockRangeJoin(
            new SortLayout(join.left().keys().size(), 1 + both.size()),
            left.size(),
            join.type(),
            condition == null ? null : condition::newTest);
    Selection wanted =
        new Selection(join.type().outputsRight() ? both : left, null, join.columns());
    return new SlicedOperator(
        List.of(
            sourceOf(join.left(), List.of(nulls(List.of(end)), left, nulls(right))),
            sourceOf(join.right(), List.of(List.of(end), nulls(left), right))),
        engine.slicing(),
        (name, rows, cuts) ->
            Selection.apply(
                name + " columns", engine.apply(name, rows, cuts), JobValue.fixed(wanted), null));
  }

  private static Source sourceOf(SortedJoin.Input side, List<List<? extends Expr>> values) {
    return Source.of(
        side.rows(), side.keys(), side.order(), values.stream().flatMap(List::stream).toList());
  }

  private static List<Literal> nulls(List<? extends Expr> values) {
    return values.stream().map(value -> Literal.nullOf(value.type())).toList();
  }
}
