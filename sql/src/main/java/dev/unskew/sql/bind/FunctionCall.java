package dev.unskew.sql.bind;

import dev.unskew.sql.parse.Syntax;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelectKeyword;
import org.jspecify.annotations.Nullable;

/**
 * A call of an aggregate or a window function, without the clauses that Calcite wraps round it.
 *
 * @param filter the condition of FILTER, or null
 * @param withinGroup the keys of WITHIN GROUP
 * @param nulls IGNORE NULLS, RESPECT NULLS, or null
 */
record FunctionCall(
    SqlCall call, @Nullable SqlNode filter, List<SqlNode> withinGroup, @Nullable SqlKind nulls) {
  static final Set<SqlKind> CLAUSES =
      Set.of(SqlKind.FILTER, SqlKind.WITHIN_GROUP, SqlKind.IGNORE_NULLS, SqlKind.RESPECT_NULLS);

  static FunctionCall of(SqlCall node) {
    if (!node.isA(CLAUSES) || !(node.operand(0) instanceof SqlCall wrapped)) {
      return new FunctionCall(node, null, List.of(), null);
    }
    FunctionCall inner = of(wrapped);
    return new FunctionCall(
        inner.call,
        node.getKind() == SqlKind.FILTER ? node.operand(1) : inner.filter,
        node.getKind() == SqlKind.WITHIN_GROUP
            ? Syntax.children(node.operand(1))
            : inner.withinGroup,
        node.isA(Set.of(SqlKind.IGNORE_NULLS, SqlKind.RESPECT_NULLS))
            ? node.getKind()
            : inner.nulls);
  }

  String name() {
    return Syntax.nameOf(call);
  }

  List<SqlNode> operands() {
    return Syntax.children(call);
  }

  boolean ignoresNulls() {
    return nulls == SqlKind.IGNORE_NULLS;
  }

  boolean isDistinct() {
    SqlLiteral quantifier = call.getFunctionQuantifier();
    return quantifier != null && quantifier.getValue() == SqlSelectKeyword.DISTINCT;
  }

  /** Every expression in it. */
  Stream<SqlNode> parts() {
    return Stream.of(operands().stream(), Stream.ofNullable(filter), withinGroup.stream())
        .flatMap(nodes -> nodes);
  }
}
