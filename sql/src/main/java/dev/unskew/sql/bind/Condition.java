package dev.unskew.sql.bind;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.functions.Logic;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.jspecify.annotations.Nullable;

/**
 * The text of {@code --where}, parsed. It becomes an {@link Expr} once its columns are known.
 *
 * <p>A test of nothing but columns and literals is typed by the caller, for whom text has no type
 * until it is compared. Any other part is an {@link Expression}. Each NOT is moved into its tests,
 * so {@code NOT (a < 1 OR b = 2)} gives {@code a >= 1 AND b <> 2}. Checkpoints and batch folders
 * store that form.
 */
public final class Condition {
  /** Types the parts of a condition. */
  public interface Binder extends Expression.Columns {
    /**
     * A column against nothing, as in IS NULL; against another column; or against literals of one
     * form.
     */
    Expr test(Operand column, SqlFunction function, List<Operand> others);
  }

  private final Expression whole;

  private Condition(Expression whole) {
    this.whole = whole;
  }

  public static Condition parse(String text) {
    return new Condition(Expression.parse("--where", text));
  }

  /** The columns' names, in order of appearance. */
  public List<String> columns() {
    return whole.columns();
  }

  public Expr bind(Binder binder) {
    return bind(whole.root, false, binder);
  }

  private Expr bind(SqlNode given, boolean outerNot, Binder binder) {
    boolean not = outerNot;
    SqlNode node = given;
    for (; node.getKind() == SqlKind.NOT; node = ((SqlCall) node).operand(0)) {
      not = !not;
    }
    return bindPart(node, not, binder);
  }

  private Expr bindPart(SqlNode node, boolean not, Binder binder) {
    SqlKind kind = node.getKind();
    if (kind == SqlKind.AND || kind == SqlKind.OR) {
      return Call.junction(
          (kind == SqlKind.AND) != not,
          Syntax.chain(node, link -> link.getKind() == kind).stream()
              .map(part -> bind(part, not, binder))
              .toList());
    }
    List<Operand> operands = operandsOf(node);
    Expr test = operands == null ? null : new Tests(binder).of(node, operands, not);
    if (test != null) {
      return test;
    }
    Expr value = whole.bind(node, binder, each -> Operators.negatedIf(not, Logic.condition(each)));
    return value instanceof Literal constant ? Call.junction(constant.isTrue(), List.of()) : value;
  }

  /**
   * A column alone, or a call's operands with the members of an IN among them; null if any is more
   * than a column or a literal.
   */
  private static @Nullable List<Operand> operandsOf(SqlNode node) {
    List<SqlNode> nodes =
        node instanceof SqlCall
            ? Syntax.chain(node, each -> each.equals(node) || each instanceof SqlNodeList)
            : List.of(node);
    List<Operand> operands = nodes.stream().map(Operand::of).filter(Objects::nonNull).toList();
    return operands.size() == nodes.size() && operands.stream().anyMatch(Operand::isColumn)
        ? operands
        : null;
  }

  /** The tests that the caller types. Each method returns null for any other. */
  private record Tests(Binder binder) {
    @Nullable Expr of(SqlNode node, List<Operand> operands, boolean not) {
      Operand value = operands.get(0);
      List<Operand> others = operands.subList(1, operands.size());
      SqlFunction sign = Operators.signOf(node.getKind());
      if (!(node instanceof SqlCall call)) {
        return compare(value, SqlFunction.EQUAL, Operand.of(!not));
      } else if (sign != null) {
        return compare(value, negatedIf(not, sign), others.get(0));
      }
      boolean negated = not != Syntax.nameOf(call).contains("not ");
      return switch (node.getKind()) {
        case IS_NULL, IS_NOT_NULL ->
            binder.test(value, negatedIf(negated, SqlFunction.IS_NULL), others);
        case BETWEEN ->
            Syntax.nameOf(call).endsWith(" symmetric")
                ? null
                : junction(
                    !negated,
                    Arrays.asList(
                        compare(value, negatedIf(negated, SqlFunction.AT_LEAST), others.get(0)),
                        compare(value, negatedIf(negated, SqlFunction.AT_MOST), others.get(1))));
        case IN, NOT_IN -> among(value, others, negated);
        case LIKE ->
            value.isColumn()
                    && !Syntax.nameOf(call).endsWith("ilike")
                    && (others.size() == 1 || isOneCharacter(others.get(1)))
                ? binder.test(value, negatedIf(negated, SqlFunction.LIKE), others)
                : null;
        default -> null;
      };
    }

    /** Literals of one form share a hash table. Every other member is compared on its own. */
    private @Nullable Expr among(Operand value, List<Operand> members, boolean not) {
      Map<Operand.Form, Set<Operand>> byForm = new LinkedHashMap<>();
      members.forEach(
          member ->
              byForm.computeIfAbsent(member.form(), form -> new LinkedHashSet<>()).add(member));
      List<@Nullable Expr> parts = new ArrayList<>();
      byForm.forEach(
          (form, alike) -> {
            if (value.isColumn() && form != Operand.Form.COLUMN && alike.size() > 1) {
              parts.add(binder.test(value, negatedIf(not, SqlFunction.IN), List.copyOf(alike)));
            } else {
              alike.forEach(
                  one -> parts.add(compare(value, negatedIf(not, SqlFunction.EQUAL), one)));
            }
          });
      return junction(not, parts);
    }

    /** Puts the column first. */
    private @Nullable Expr compare(Operand left, SqlFunction sign, Operand right) {
      if (left.isColumn() || right.isColumn()) {
        return left.isColumn()
            ? binder.test(left, sign, List.of(right))
            : binder.test(right, sign.mirrored(), List.of(left));
      }
      if (left.form() == Operand.Form.NULL || right.form() == Operand.Form.NULL) {
        return Call.junction(false, List.of());
      }
      return left.form() == right.form()
              && Expression.parse(
                          "--where",
                          sign.format(
                              List.of(
                                  Literal.of(null, ColumnType.TEXT, left.toString()),
                                  Literal.of(null, ColumnType.TEXT, right.toString()))))
                      .bindCondition(binder)
                  instanceof Literal truth
          ? Call.junction(truth.isTrue(), List.of())
          : null;
    }

    private static @Nullable Expr junction(boolean all, List<@Nullable Expr> parts) {
      return parts.contains(null)
          ? null
          : Call.junction(all, parts.stream().map(Objects::requireNonNull).toList());
    }

    private static boolean isOneCharacter(Operand escape) {
      return escape.form() == Operand.Form.TEXT && escape.text().codePoints().count() == 1;
    }

    private static SqlFunction negatedIf(boolean not, SqlFunction function) {
      return not ? requireNonNull(function.negated()) : function;
    }
  }
}
