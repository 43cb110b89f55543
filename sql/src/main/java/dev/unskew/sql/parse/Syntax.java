package dev.unskew.sql.parse;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.jspecify.annotations.Nullable;

/** Walks Calcite's syntax tree. */
public final class Syntax {
  /** The tree has {@code a::int} as the subscript {@code a["::"('int')]}. */
  static final String CAST_SIGN = "::";

  private static final Set<SqlKind> CHAINED =
      Set.of(SqlKind.AND, SqlKind.OR, SqlKind.NOT, SqlKind.UNION);

  private Syntax() {}

  /** A call's operands or a list's members, without those that are absent. */
  public static List<SqlNode> children(@Nullable SqlNode node) {
    List<SqlNode> all =
        node instanceof SqlCall call
            ? call.getOperandList()
            : node instanceof SqlNodeList list ? list : List.of();
    return all.stream().filter(Objects::nonNull).toList();
  }

  /**
   * The operands of {@code a OR b OR c}. It needs no recursion, since such a chain may be very
   * long.
   */
  public static List<SqlNode> chain(SqlNode node, Predicate<SqlNode> isLink) {
    List<SqlNode> operands = new ArrayList<>();
    walk(node, each -> isLink.test(each) || !operands.add(each));
    return operands;
  }

  /** Visits a node, and then, if the visitor returns true, each of its children in the same way. */
  public static void walk(SqlNode root, Predicate<SqlNode> visitor) {
    Deque<SqlNode> open = new ArrayDeque<>(List.of(root));
    while (!open.isEmpty()) {
      SqlNode node = open.pop();
      List<SqlNode> children = visitor.test(node) ? children(node) : List.of();
      for (int at = children.size() - 1; at >= 0; at--) {
        open.push(children.get(at));
      }
    }
  }

  /**
   * Returns a node that lies deeper than this, if any does. A chain of AND, OR, NOT or UNION is one
   * level.
   */
  static @Nullable SqlNode deeperThan(int most, SqlNode root) {
    List<SqlNode> level = List.of(root);
    for (int depth = 0; depth < most && !level.isEmpty(); depth++) {
      level =
          level.stream()
              .flatMap(
                  node ->
                      (node.isA(CHAINED)
                              ? chain(node, link -> link.getKind() == node.getKind())
                              : children(node))
                          .stream())
              .toList();
    }
    return level.isEmpty() ? null : level.get(0);
  }

  public static boolean isQuery(SqlNode node) {
    return node.isA(SqlKind.QUERY);
  }

  /** A function's or an operator's name, in lower case. */
  public static String nameOf(SqlCall call) {
    return call.getOperator().getName().toLowerCase(Locale.ROOT);
  }

  /** The name, if a node is a name of one part. */
  public static @Nullable String simpleName(SqlNode node) {
    return node instanceof SqlIdentifier name && name.isSimple() ? name.getSimple() : null;
  }

  /** The name of the type, if a subscript stands for a cast with {@code ::}. */
  public static @Nullable String typeOfCast(SqlNode subscript) {
    return subscript instanceof SqlCall call
            && nameOf(call).equals(CAST_SIGN)
            && call.operandCount() == 1
            && call.operand(0) instanceof SqlCharStringLiteral type
        ? type.getValueAs(String.class)
        : null;
  }
}
