package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Aggregates;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Percentiles;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;

/** Finds and binds the calls of aggregate functions in Calcite's syntax tree. */
final class AggregateCalls {
  /** These take the value in WITHIN GROUP, and only the fraction as an argument. */
  private static final Set<String> ORDERED = Set.of("percentile_cont", "percentile_disc");

  private AggregateCalls() {}

  static boolean isAggregate(SqlNode node) {
    return node instanceof SqlCall call
        && (call.isA(FunctionCall.CLAUSES) || Aggregates.names().contains(Syntax.nameOf(call)));
  }

  static boolean isGrouping(SqlNode node) {
    return node instanceof SqlCall call
        && (Syntax.nameOf(call).equals("grouping") || Syntax.nameOf(call).equals("grouping_id"));
  }

  /**
   * The calls in an expression, apart from those of its subqueries. In {@code sum(max(a)) OVER w},
   * that is only {@code max(a)}.
   */
  static List<SqlNode> in(SqlNode expression) {
    List<SqlNode> calls = new ArrayList<>();
    for (SqlNode found :
        Syntax.chain(
            expression,
            node ->
                !isAggregate(node) && !Syntax.isQuery(node) && node.getKind() != SqlKind.OVER)) {
      if (isAggregate(found)) {
        calls.add(found);
      } else if (found.getKind() == SqlKind.OVER
          && ((SqlCall) found).operand(0) instanceof SqlCall function) {
        FunctionCall.of(function).parts().forEach(part -> calls.addAll(in(part)));
        calls.addAll(in(((SqlCall) found).operand(1)));
      }
    }
    return calls;
  }

  /** For a grouping. */
  static Grouper.Total bind(SqlNode node, ExprBinder input) {
    Grouper.Total total = bindCall(FunctionCall.of((SqlCall) node), input);
    List<Expr> arguments = total.arguments();
    if (arguments.stream().anyMatch(each -> !each.symbols().isEmpty())
        && arguments.stream().allMatch(input.level.rows::readsOnlyOuter)) {
      throw input.text.unsupported(node, "An aggregate of only an enclosing query's columns");
    }
    return total;
  }

  /** For a grouping or a window. */
  static Grouper.Total bindCall(FunctionCall function, ExprBinder input) {
    SqlCall call = function.call();
    String name = function.name();
    if (!Aggregates.names().contains(name)) {
      throw input.text.refusal(
          call,
          WindowBinder.isWindowFunction(name)
              ? WindowBinder.needsOver(name)
              : "%s is no aggregate, so it takes no FILTER, WITHIN GROUP or OVER."
                  .formatted(FieldText.shorten(input.text.sourceOf(call))));
    }
    if (function.nulls() == SqlKind.RESPECT_NULLS) {
      throw input.text.refusal(call, name + " skips nulls, so it takes no RESPECT NULLS.");
    }
    if (function.withinGroup().size() != (ORDERED.contains(name) ? 1 : 0)) {
      throw input.text.refusal(
          call,
          ORDERED.contains(name)
              ? "Write %s(0.5) WITHIN GROUP (ORDER BY value), with one value.".formatted(name)
              : name + " takes no WITHIN GROUP.");
    }
    List<Keys.Order> sorted =
        function.withinGroup().stream().map(key -> Ordering.keyOf(key, input::bind)).toList();
    List<SqlNode> operands = function.operands();
    boolean countsRows =
        operands.size() == 1
            && operands.get(0) instanceof SqlIdentifier star
            && star.isStar()
            && star.names.size() == 1
            && name.equals("count");
    Grouper.Total total =
        new Grouper.Total(
            name,
            countsRows
                ? List.of()
                : Stream.concat(
                        sorted.stream().map(Keys.Order::value), operands.stream().map(input::bind))
                    .toList(),
            function.isDistinct(),
            function.filter() == null
                ? Literal.TRUE
                : Logic.condition(input.bind(function.filter())),
            sorted.stream().anyMatch(Keys.Order::descending));
    if (total.distinct() && (total.arguments().size() != 1 || total.isPercentile())) {
      throw input.text.unsupported(
          call, "DISTINCT in a percentile, or with other than one argument,");
    }
    // Refuses wrong arguments here, where their place is known.
    input.text.at(call, () -> resultOnItsOwn(total));
    return total;
  }

  private static Expr resultOnItsOwn(Grouper.Total total) {
    if (total.isPercentile()) {
      return Percentiles.call(
          total.name(),
          total.arguments(),
          percentile -> {
            Symbol value = Symbol.of("", total.arguments().get(0).type());
            return new Percentiles.Around(value, value, Symbol.of("", ColumnType.FLOAT64));
          });
    }
    return total.countsRows()
        ? Literal.TRUE
        : Aggregates.call(
            total.name(),
            total.arguments(),
            (fold, value) -> Symbol.of("", fold.resultType(value.type())));
  }
}
