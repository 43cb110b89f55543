package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.functions.Aggregates;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Functions;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.NestedFunctions;
import dev.unskew.query.functions.Types;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.schema.NearestName;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.fun.SqlBetweenOperator;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlTrimFunction;
import org.jspecify.annotations.Nullable;

/**
 * Binds the calls of Calcite's syntax tree that need no query: its operators, its special forms,
 * and functions.
 */
final class Operators {
  private static final Map<SqlKind, SqlFunction> SIGNS =
      Map.of(
          SqlKind.EQUALS,
          SqlFunction.EQUAL,
          SqlKind.NOT_EQUALS,
          SqlFunction.NOT_EQUAL,
          SqlKind.LESS_THAN,
          SqlFunction.LESS,
          SqlKind.LESS_THAN_OR_EQUAL,
          SqlFunction.AT_MOST,
          SqlKind.GREATER_THAN,
          SqlFunction.GREATER,
          SqlKind.GREATER_THAN_OR_EQUAL,
          SqlFunction.AT_LEAST);

  private final SqlText text;
  private final Function<SqlNode, Expr> operands;

  Operators(SqlText text, Function<SqlNode, Expr> operands) {
    this.text = text;
    this.operands = operands;
  }

  /** Null for a kind that is no comparison. */
  static @Nullable SqlFunction signOf(SqlKind kind) {
    return SIGNS.get(kind);
  }

  /** A row's values, or the one value. */
  List<Expr> valuesOf(SqlNode node) {
    return all(node.getKind() == SqlKind.ROW ? Syntax.children(node) : List.of(node));
  }

  Expr bind(SqlCall call) {
    SqlKind kind = call.getKind();
    SqlFunction sign = signOf(kind);
    if (sign != null) {
      return compare(sign, call.operand(0), call.operand(1));
    }
    return switch (kind) {
      case AND -> Logic.and(all(Syntax.chain(call, link -> link.getKind() == kind)));
      case OR -> Logic.or(all(Syntax.chain(call, link -> link.getKind() == kind)));
      case NOT -> Logic.not(operand(call, 0));
      case IS_NULL, IS_NOT_NULL ->
          negatedIf(kind == SqlKind.IS_NOT_NULL, Logic.isNull(operand(call, 0)));
      case IS_TRUE, IS_NOT_TRUE ->
          negatedIf(
              kind == SqlKind.IS_NOT_TRUE,
              Logic.compare(SqlFunction.SAME, Logic.condition(operand(call, 0)), Literal.TRUE));
      case IS_FALSE, IS_NOT_FALSE ->
          negatedIf(
              kind == SqlKind.IS_NOT_FALSE,
              Logic.compare(SqlFunction.SAME, Logic.condition(operand(call, 0)), Literal.FALSE));
      case IS_NOT_DISTINCT_FROM, IS_DISTINCT_FROM ->
          negatedIf(
              kind == SqlKind.IS_DISTINCT_FROM,
              Logic.compare(SqlFunction.SAME, operand(call, 0), operand(call, 1)));
      case IN, NOT_IN ->
          negatedIf(
              kind == SqlKind.NOT_IN, among(call.operand(0), Syntax.children(call.operand(1))));
      case BETWEEN -> between(call);
      case LIKE, RLIKE, SIMILAR, POSIX_REGEX_CASE_SENSITIVE -> matches(call);
      case CASE -> choose((SqlCase) call);
      case CAST, SAFE_CAST ->
          Casts.explicit(
              operand(call, 0), Literals.typeOf(call.operand(1), text), kind == SqlKind.SAFE_CAST);
      case INTERVAL -> Literals.interval(operand(call, 0), call.operand(1));
      case EXTRACT ->
          Functions.call(
              "date_part", Literal.of(Literals.unitOf(call.operand(0))), operand(call, 1));
      case TRIM -> trim(call);
      case ITEM -> {
        String type = Syntax.typeOfCast(call.operand(1));
        yield type == null
            ? Functions.call("[]", operand(call, 0), operand(call, 1))
            : Casts.explicit(operand(call, 0), Types.named(type), false);
      }
      case DOT ->
          NestedFunctions.field(operand(call, 0), ((SqlIdentifier) call.operand(1)).getSimple());
      case ROW -> NestedFunctions.struct(valuesOf(call));

      default -> function(call);
    };
  }

  private Expr function(SqlCall call) {
    String name = Syntax.nameOf(call);
    if (!Functions.names().contains(name)) {
      if (WindowBinder.isWindowFunction(name)) {
        throw text.refusal(call, WindowBinder.needsOver(name));
      }
      Set<String> known = new TreeSet<>(Functions.names());
      known.addAll(Aggregates.names());
      boolean isFunction = call.getOperator() instanceof org.apache.calcite.sql.SqlFunction;
      throw text.refusal(
          call,
          isFunction
              ? "The function %s is not supported.%s"
                  .formatted(name, NearestName.didYouMean(name, known))
              : call.getOperator().getName() + " is not supported.");
    }
    if (call.getFunctionQuantifier() != null) {
      throw text.refusal(call, name + " is no aggregate, so it takes no DISTINCT.");
    }
    // The parser binds || as tightly as *, where DuckDB and Spark bind it less tightly than +.
    if (call.isA(SqlKind.BINARY_ARITHMETIC)
        && Syntax.children(call).stream()
            .anyMatch(part -> part instanceof SqlCall inner && Syntax.nameOf(inner).equals("||"))) {
      throw text.refusal(call, "Beside ||, put arithmetic in brackets.");
    }
    return Functions.call(name, all(Syntax.children(call)));
  }

  /** As in DuckDB, two nulls are equal within rows of values. */
  private Expr compare(SqlFunction sign, SqlNode leftNode, SqlNode rightNode) {
    List<Expr> left = valuesOf(leftNode);
    List<Expr> right = valuesOf(rightNode);
    if (left.size() == 1 && right.size() == 1) {
      return Logic.compare(sign, left.get(0), right.get(0));
    }
    if (left.size() != right.size() || sign.mirrored() != sign) {
      throw text.refusal(
          leftNode,
          "Rows of values compare only by = and <>, and only with rows of the same length.");
    }
    return negatedIf(
        sign == SqlFunction.NOT_EQUAL,
        Logic.and(
            IntStream.range(0, left.size())
                .mapToObj(at -> Logic.compare(SqlFunction.SAME, left.get(at), right.get(at)))
                .toList()));
  }

  private Expr among(SqlNode value, List<SqlNode> members) {
    return value.getKind() == SqlKind.ROW
        ? Logic.or(
            members.stream().map(member -> compare(SqlFunction.EQUAL, value, member)).toList())
        : Logic.among(operands.apply(value), all(members));
  }

  private Expr between(SqlCall call) {
    SqlBetweenOperator operator = (SqlBetweenOperator) call.getOperator();
    if (operator.flag == SqlBetweenOperator.Flag.SYMMETRIC) {
      throw text.unsupported(call, "BETWEEN SYMMETRIC");
    }
    Expr value = operand(call, 0);
    return negatedIf(
        operator.isNegated(),
        Logic.and(
            List.of(
                Logic.compare(SqlFunction.AT_LEAST, value, operand(call, 1)),
                Logic.compare(SqlFunction.AT_MOST, value, operand(call, 2)))));
  }

  private Expr matches(SqlCall call) {
    String name = Syntax.nameOf(call);
    boolean negated = name.startsWith("not ") || name.startsWith("negated ");
    String function =
        call.getKind() == SqlKind.LIKE || call.getKind() == SqlKind.RLIKE
            ? name.replace("not ", "")
            : "regexp_full_match";
    return negatedIf(
        negated,
        Functions.call(
            function,
            all(
                Syntax.children(call).stream()
                    .limit(call.getKind() == SqlKind.POSIX_REGEX_CASE_SENSITIVE ? 2 : 3)
                    .toList())));
  }

  private Expr choose(SqlCase call) {
    List<Expr> parts = new ArrayList<>();
    for (int at = 0; at < call.getWhenOperands().size(); at++) {
      parts.add(operands.apply(call.getWhenOperands().get(at)));
      parts.add(operands.apply(call.getThenOperands().get(at)));
    }
    parts.add(call.getElseOperand() == null ? Types.NULL : operands.apply(call.getElseOperand()));
    return Logic.choose(parts);
  }

  /** {@code TRIM(side characters FROM text)}. */
  private Expr trim(SqlCall call) {
    SqlTrimFunction.Flag side =
        ((SqlLiteral) call.operand(0)).getValueAs(SqlTrimFunction.Flag.class);
    String name =
        side == SqlTrimFunction.Flag.BOTH
            ? "trim"
            : side == SqlTrimFunction.Flag.LEADING ? "ltrim" : "rtrim";
    return Functions.call(name, operand(call, 2), operand(call, 1));
  }

  private Expr operand(SqlCall call, int at) {
    return operands.apply(call.operand(at));
  }

  private List<Expr> all(List<SqlNode> nodes) {
    return nodes.stream().map(operands).toList();
  }

  static Expr negatedIf(boolean negates, Expr condition) {
    return negates ? Logic.not(condition) : condition;
  }
}
