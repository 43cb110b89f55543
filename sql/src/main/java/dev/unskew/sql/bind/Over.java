package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Keys;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.window.Edge;
import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.engine.window.WindowFrame;
import dev.unskew.transforms.engine.window.WindowFunction;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An OVER clause that has been bound.
 *
 * @param frame each key edge has the position of its key in {@code edgeKeys}
 * @param edgeKeys for RANGE with an offset, the sort keys at which the frame begins or ends
 * @param rangeType null, or the type that the order must be cast to, to compare with those keys
 */
record Over(
    List<Expr> partition,
    List<Keys.Order> order,
    WindowFrame frame,
    List<Expr> edgeKeys,
    @Nullable ColumnType rangeType) {
  /** With no frame of its own. */
  static Over of(List<Expr> partition, List<Keys.Order> order) {
    return new Over(partition, order, WindowFrame.WHOLE, List.of(), null);
  }

  boolean isWhole() {
    return frame.equals(WindowFrame.WHOLE);
  }

  /** The same for two clauses with the same partition, whatever the order of its values. */
  Set<String> partitionIdentity() {
    return partition.stream().map(Expr::identity).collect(Collectors.toSet());
  }

  /** The order to sort by. */
  List<Keys.Order> castOrder() {
    return rangeType == null
        ? order
        : List.of(order.get(0).of(Casts.implicit(order.get(0).value(), rangeType)));
  }

  /** A call of a function over this frame. */
  WindowCall<Expr> call(WindowFunction function, Expr... arguments) {
    UnaryOperator<Edge> afterArguments =
        edge -> edge.isKey() ? new Edge(edge.kind(), edge.offset() + arguments.length) : edge;
    return new WindowCall<>(
        function,
        new WindowFrame(afterArguments.apply(frame.start()), afterArguments.apply(frame.end())),
        Stream.concat(Stream.of(arguments), edgeKeys.stream()).toList());
  }
}
