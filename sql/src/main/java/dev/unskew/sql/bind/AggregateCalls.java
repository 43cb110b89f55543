package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Aggregates;
import dev.unskew.query.functions.Logic;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.transforms.engine.folds.Measure;
import java.util.List;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelectKeyword;

/** Finds and binds the calls of aggregate functions in Calcite's syntax tree. */
final class AggregateCalls {
  private AggregateCalls() {}

  static boolean isAggregate(SqlNode node) {
    return node instanceof SqlCall call
        && (call.getKind() == SqlKind.FILTER || Aggregates.names().contains(Syntax.nameOf(call)));
  }

  static boolean isGrouping(SqlNode node) {
    return node instanceof SqlCall call
        && (Syntax.nameOf(call).equals("grouping") || Syntax.nameOf(call).equals("grouping_id"));
  }

  /** The calls in an expression, apart from those of its subqueries and window functions. */
  static List<SqlNode> in(SqlNode expression) {
    return Syntax.chain(
            expression,
            node -> !isAggregate(node) && !Syntax.isQuery(node) && node.getKind() != SqlKind.OVER)
        .stream()
        .filter(AggregateCalls::isAggregate)
        .toList();
  }

  static Grouper.Total bind(SqlNode node, ExprBinder input) {
    boolean isFiltered = node.getKind() == SqlKind.FILTER;
    SqlNode inner = isFiltered ? ((SqlCall) node).operand(0) : node;
    if (!(inner instanceof SqlCall call) || !Aggregates.names().contains(Syntax.nameOf(call))) {
      throw input.text.unsupported(node, "FILTER on " + input.text.sourceOf(inner));
    }
    List<SqlNode> operands = Syntax.children(call);
    boolean countsRows =
        operands.size() == 1
            && operands.get(0) instanceof SqlIdentifier star
            && star.isStar()
            && star.names.size() == 1
            && Syntax.nameOf(call).equals("count");
    List<Expr> arguments = countsRows ? List.of() : operands.stream().map(input::bind).toList();
    SqlLiteral quantifier = call.getFunctionQuantifier();
    boolean distinct = quantifier != null && quantifier.getValue() == SqlSelectKeyword.DISTINCT;
    if (distinct && arguments.size() != 1) {
      throw input.text.unsupported(node, "DISTINCT with other than one argument");
    }
    if (arguments.stream().anyMatch(each -> !each.symbols().isEmpty())
        && arguments.stream().allMatch(input.level.rows::readsOnlyOuter)) {
      throw input.text.unsupported(node, "An aggregate of only an enclosing query's columns");
    }
    if (!arguments.isEmpty() || !Syntax.nameOf(call).equals("count")) {
      // Refuses wrong arguments here, where their place is known.
      input.text.at(
          call,
          () ->
              Aggregates.call(
                  Syntax.nameOf(call),
                  arguments,
                  (function, value) ->
                      Symbol.of("", new Measure(function, value.type()).resultType())));
    }
    return new Grouper.Total(
        Syntax.nameOf(call),
        arguments,
        distinct,
        isFiltered ? Logic.condition(input.bind(((SqlCall) node).operand(1))) : Literal.TRUE);
  }
}
