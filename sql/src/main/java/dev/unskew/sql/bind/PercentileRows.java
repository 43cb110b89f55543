package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Window;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.window.Percentile;
import dev.unskew.transforms.engine.window.WindowCall;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The rows of each group that lie next to its percentiles of one value. Every group has some, since
 * its rows with no value are sorted too, apart from the others.
 */
final class PercentileRows {
  /** The columns of the groups' keys. */
  final List<Expr> keys;

  /** The value's column, and its direction. */
  final Keys.Order sorted;

  private final Node input;
  private final Map<Percentile, Window.Computed> distances = new LinkedHashMap<>();

  PercentileRows(Node rows, List<Expr> groupKeys, Keys.Order value) {
    List<Symbol> columns = new ArrayList<>();
    List<Named> computed =
        Stream.concat(groupKeys.stream(), Stream.of(value.value()))
            .map(each -> new Named(FieldText.shorten(each.toString()), each))
            .toList();
    input = Subplan.of(rows).computing(computed, columns).node();
    keys = List.copyOf(columns.subList(0, groupKeys.size()));
    sorted = value.of(columns.get(groupKeys.size()));
  }

  /** The column that says how near a row is to a percentile. */
  Symbol distanceTo(Percentile percentile) {
    return distances
        .computeIfAbsent(
            percentile,
            unused ->
                Window.Computed.of(
                    "percentile " + percentile.fraction(), WindowCall.near(percentile)))
        .column();
  }

  /** Call it after the last {@link #distanceTo}. */
  Node build() {
    List<Expr> partition =
        Stream.concat(keys.stream(), Stream.of(Logic.isNull(sorted.value()))).toList();
    return Window.of(
        input, Window.Spec.of(partition, List.of(sorted), true), List.copyOf(distances.values()));
  }
}
