package dev.unskew.query.plan;

import dev.unskew.query.expr.Symbol;
import dev.unskew.tables.schema.TableSchema;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A step of a query, which gives rows of some columns. Nodes are immutable, and several may share
 * an input, so they are told apart by identity: see {@link Nodes}.
 */
public sealed interface Node
    permits TableScan,
        TopicScan,
        Constants,
        Filter,
        Project,
        Unnest,
        ThetaJoin,
        Join,
        Aggregate,
        Union,
        Sort,
        Window,
        SortedJoin {
  /** One method for each kind of node, so that the compiler cannot lack one. */
  interface Visitor<T> {
    T visit(TableScan scan);

    T visit(TopicScan scan);

    T visit(Filter filter);

    T visit(Project project);

    T visit(Join join);

    T visit(Aggregate aggregate);

    T visit(Constants constants);

    T visit(Unnest unnest);

    T visit(ThetaJoin join);

    T visit(Union union);

    T visit(Sort sort);

    T visit(Window window);

    T visit(SortedJoin join);
  }

  <T> T accept(Visitor<T> visitor);

  List<Symbol> columns();

  default TableSchema schema() {
    return Symbol.schemaOf(columns());
  }

  default List<Node> inputs() {
    return List.of();
  }

  /** The same node over other inputs, which have at least the columns that it reads. */
  default Node withInputs(List<Node> inputs) {
    return this;
  }

  /**
   * The columns that an input must give, for this node to give the wanted ones. By default, all.
   */
  default Set<Symbol> needs(int input, Set<Symbol> wanted) {
    return Set.copyOf(inputs().get(input).columns());
  }

  /** A copy that gives the wanted columns, and as few others as it can. */
  default Node keeping(Set<Symbol> wanted) {
    return this;
  }

  /** The columns to show when a row of this node is rejected; none if the job keeps no rejects. */
  default Set<Symbol> wholeRow() {
    return Set.of();
  }

  /**
   * The table that this node's rows come from, still in file order; null after a join or a
   * grouping.
   */
  default @Nullable TableScan table() {
    return null;
  }

  /**
   * Whether this node's own work costs more than writing its rows to disk and reading them back. If
   * so, a stage stores them for the stages after it.
   */
  default boolean isCostly() {
    return !inputs().isEmpty();
  }

  /** Whether this node can reject a row for a bad value, if the job keeps rejects. */
  default boolean mayReject() {
    return false;
  }

  /** This node's line in an explanation of the plan; empty to leave the node out. */
  String describe();

  /** Every setting that affects this node's rows, apart from its inputs and its columns. */
  String identity();

  /**
   * Text that differs between any two plans that could give other rows from the same tables. Batch
   * folders store its hash, so it must not change for a plan that a release could make.
   */
  default String fingerprint() {
    return identity() + " " + schema() + inputs().stream().map(Node::fingerprint).toList();
  }
}
