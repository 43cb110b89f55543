package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.plan.Window;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.engine.window.WindowFrame;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Gathers window calls into as few {@link Window}s as it can, since each is a sort. */
final class WindowSorts {
  private record Shared(Over over, List<Window.Computed> results) {}

  private final List<Shared> sorts = new ArrayList<>();

  /**
   * Returns the column that will hold a call's result. Calls share more if those with a {@link
   * Over#rangeType} come first, and totals of whole partitions last.
   */
  Symbol add(Over over, String name, WindowCall<Expr> call) {
    boolean needsOrder = !call.frame().equals(WindowFrame.WHOLE) || !call.function().isAggregate();
    Shared sort =
        sorts.stream()
            .filter(known -> serves(known.over, over, needsOrder))
            .findFirst()
            .orElse(null);
    if (sort == null) {
      sort = new Shared(over, new ArrayList<>());
      sorts.add(sort);
    }
    Window.Computed added = Window.Computed.of(name, call);
    for (Window.Computed known : sort.results) {
      if (known.identity().equals(added.identity())) {
        return known.column();
      }
    }
    sort.results.add(added);
    return added.column();
  }

  /** Whether some call sorts the same partitions. */
  boolean sorts(Over over) {
    return sorts.stream()
        .anyMatch(known -> known.over.partitionIdentity().equals(over.partitionIdentity()));
  }

  /**
   * Adds the windows to some rows. In a subquery, each value of the outer query has partitions of
   * its own.
   */
  Subplan addTo(Subplan input, Correlation correlation) {
    Subplan rows = input;
    for (Shared sort : sorts) {
      List<Keys.Order> order = sort.over.castOrder();
      List<Expr> read = new ArrayList<>(sort.over.partition());
      order.forEach(key -> read.add(key.value()));
      sort.results.forEach(result -> read.addAll(result.call().arguments()));
      Correlation.Localized known = correlation.localizeForGrouping(rows, read);
      Window.Spec spec =
          Window.Spec.of(
              Stream.concat(
                      known.local(sort.over.partition()).stream(),
                      known.rows().equatedValues().stream())
                  .toList(),
              order.stream().map(key -> key.of(known.local(key.value()))).toList(),
              false);
      List<Window.Computed> results =
          sort.results.stream()
              .map(result -> new Window.Computed(result.call().map(known::local), result.column()))
              .toList();
      rows = known.rows().withNode(Window.of(known.rows().node(), spec, results));
    }
    return rows;
  }

  private static boolean serves(Over sorted, Over wanted, boolean needsOrder) {
    if (!sorted.partitionIdentity().equals(wanted.partitionIdentity())) {
      return false;
    }
    if (!needsOrder) {
      return true;
    }
    Kind kind = sorted.order().isEmpty() ? null : sorted.castOrder().get(0).value().type().kind();
    // A cast to a float could make two values tie.
    boolean sortsAlike =
        wanted.rangeType() != null
            ? kind == wanted.rangeType().kind()
            : kind != Kind.FLOAT || sorted.order().get(0).value().type().kind() == kind;
    return sortsAlike
        && Keys.sortKey(sorted.order()).identity().equals(Keys.sortKey(wanted.order()).identity());
  }
}
