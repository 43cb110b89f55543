package dev.unskew.query.rules;

import dev.unskew.query.expr.Symbol;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.Sort;
import dev.unskew.query.plan.TableScan;
import dev.unskew.query.plan.ThetaJoin;
import java.util.List;
import java.util.Set;

/** Applies every rule, in order. */
public final class Rules {
  private Rules() {}

  /**
   * Returns the plan to run. Refuses a column that it needs and that cannot be read.
   *
   * @param workerHeap the heap of the smallest worker, or 0 if that is not known
   * @param streaming whether a streaming engine runs it
   */
  public static Node apply(Node plan, long workerHeap, boolean streaming) {
    Node result = PushFilters.apply(plan);
    result = PruneColumns.apply(result);
    if (!Nodes.all(result, ThetaJoin.class).isEmpty() || !Nodes.all(result, Sort.class).isEmpty()) {
      // Ordering samples the columns that are left, and its joins carry every column at first.
      result = PruneColumns.apply(OrderJoins.apply(result));
    }
    result = FindTopRows.apply(RemoveIdleProjects.apply(result));
    result = SizeBroadcasts.apply(result, workerHeap, streaming);
    Nodes.all(result, TableScan.class).forEach(TableScan::scan);
    return result;
  }

  /** A copy of a plan that gives only some columns, and reads no more than those need. */
  public static Node pruned(Node plan, Set<Symbol> wanted) {
    List<Symbol> columns = plan.columns().stream().filter(wanted::contains).toList();
    return RemoveIdleProjects.apply(
        PruneColumns.apply(new Project(plan, List.copyOf(columns), columns, true)));
  }
}
