package dev.unskew.query.plan;

import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.transforms.engine.order.Top;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.window.WindowCall;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Adds the results of window functions that share a partition and an order.
 *
 * @param carried the input's columns that are passed on, before the results
 */
public record Window(Node input, Spec spec, List<Symbol> carried, List<Computed> results)
    implements Node {
  /**
   * How the rows are arranged, and which of them are passed on.
   *
   * @param partition values whose bytes are equal when the values are
   * @param order binary that sorts as the rows should
   * @param top null, or the only rows that are wanted
   * @param isSparse whether to leave out the rows whose results are all null
   */
  public record Spec(List<Expr> partition, Expr order, @Nullable Top top, boolean isSparse) {
    public static Spec of(List<Expr> partition, List<Keys.Order> order, boolean isSparse) {
      return new Spec(
          partition.stream().map(Keys::canonical).toList(), Keys.sortKey(order), null, isSparse);
    }

    /** Whether the two give each row the same sort key. */
    public boolean sortsLike(Spec other) {
      return order.identity().equals(other.order.identity())
          && partition.stream()
              .map(Expr::identity)
              .toList()
              .equals(other.partition.stream().map(Expr::identity).toList());
    }
  }

  /** A call, and the column that holds its result. */
  public record Computed(WindowCall<Expr> call, Symbol column) {
    public static Computed of(String name, WindowCall<Expr> call) {
      ColumnType value =
          call.arguments().isEmpty() ? ColumnType.INT64 : call.arguments().get(0).type();
      return new Computed(call, Symbol.of(name, call.function().resultType(value)));
    }

    /** The same only for calls that give the same result in one window. */
    public String identity() {
      return call.map(Expr::identity).toString();
    }
  }

  public static Window of(Node input, Spec spec, List<Computed> results) {
    return new Window(input, spec, input.columns(), List.copyOf(results));
  }

  public Window withTop(Top top) {
    return new Window(
        input, new Spec(spec.partition, spec.order, top, spec.isSparse), carried, results);
  }

  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public List<Symbol> columns() {
    return Stream.concat(carried.stream(), results.stream().map(Computed::column)).toList();
  }

  @Override
  public List<Node> inputs() {
    return List.of(input);
  }

  @Override
  public Node withInputs(List<Node> inputs) {
    return new Window(inputs.get(0), spec, carried, results);
  }

  @Override
  public Set<Symbol> needs(int index, Set<Symbol> wanted) {
    List<Expr> read = new ArrayList<>();
    for (Computed result : kept(wanted)) {
      read.addAll(spec.partition);
      read.add(spec.order);
      read.addAll(result.call.arguments());
    }
    return Nodes.readBy(read, Set.copyOf(Nodes.among(carried, wanted)));
  }

  /** With no result wanted, there is nothing to sort. */
  @Override
  public Node keeping(Set<Symbol> wanted) {
    List<Symbol> passed = Nodes.among(carried, wanted);
    return kept(wanted).isEmpty()
        ? new Project(input, List.copyOf(passed), passed, true)
        : new Window(input, spec, passed, kept(wanted));
  }

  @Override
  public String describe() {
    String partition = spec.partition.stream().map(Expr::toString).collect(joining(", "));
    String order = spec.order.toString();
    Top top = spec.top;
    return (top == null ? "Window" : "Top " + top.count())
        + (partition.isEmpty() ? "" : " for each " + partition)
        + (order.isEmpty() ? "" : " by " + order)
        + results.stream().map(result -> result.column.name()).collect(joining(", ", ": ", ""));
  }

  @Override
  public String identity() {
    return "window " + spec + results.stream().map(Computed::call).toList();
  }

  private List<Computed> kept(Set<Symbol> wanted) {
    return results.stream()
        .filter(result -> spec.isSparse || wanted.contains(result.column))
        .toList();
  }
}
