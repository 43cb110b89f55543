package dev.unskew.query.expr;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.Bytes;
import dev.unskew.transforms.engine.bytes.KeyTable;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Comparing;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.SortKey;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntBiFunction;

/** The kernels that compare values, in the order of their {@link SortKey}s. */
final class Comparisons {
  private Comparisons() {}

  /** The kernel of {@code = <> < <= > >=}. */
  static Scalar.Kernel sign(Call call) {
    SqlFunction sign = (SqlFunction) call.function();
    ToIntBiFunction<Field, Field> order = order(call.arguments().get(0), call.arguments().get(1));
    return (values, source, out) ->
        Fields.writeBoolean(out, sign.holds(order.applyAsInt(values[0], values[1])));
  }

  /** The kernel of IS NOT DISTINCT FROM. */
  static Scalar.Kernel same(Call call) {
    ToIntBiFunction<Field, Field> order = order(call.arguments().get(0), call.arguments().get(1));
    return (values, source, out) ->
        Fields.writeBoolean(
            out,
            (values[0].isNull() || values[1].isNull())
                ? (values[0].isNull() && values[1].isNull())
                : order.applyAsInt(values[0], values[1]) == 0);
  }

  /**
   * A comparator of the values of two expressions, whose types may differ. It is not thread-safe,
   * and takes no nulls.
   */
  static ToIntBiFunction<Field, Field> order(Expr left, Expr right) {
    ToIntBiFunction<Field, Field> byKeys = bySortKeys(left, right);
    Kind kind = left.type().kind();
    // The commonest values are compared where they lie.
    if ((left.type().isExactNumber() && right.type().isExactNumber())
        || (kind == Kind.DATE && right.type().kind() == kind)) {
      return (one, other) ->
          one.fitsLong() && other.fitsLong() && one.scale() == other.scale()
              ? Long.compare(one.asLong(), other.asLong())
              : byKeys.applyAsInt(one, other);
    }
    return kind == Kind.TEXT
        ? (one, other) ->
            Arrays.compareUnsigned(
                one.array(), one.offset(), one.end(), other.array(), other.offset(), other.end())
        : byKeys;
  }

  private static ToIntBiFunction<Field, Field> bySortKeys(Expr left, Expr right) {
    ColumnType common = commonType(left.type(), right.type());
    ByteSink leftKey = new ByteSink(32);
    ByteSink rightKey = new ByteSink(32);
    boolean rightIsConstant = right instanceof Literal;
    return (one, other) -> {
      leftKey.clear();
      SortKey.write(one, left.type(), common, leftKey);
      if (!rightIsConstant || rightKey.size() == 0) {
        rightKey.clear();
        SortKey.write(other, right.type(), common, rightKey);
      }
      return SortKey.compare(leftKey, rightKey);
    };
  }

  /** IN, or NOT IN, with the literals in a hash table. */
  static Scalar.Kernel among(Call call, boolean wanted) {
    List<Expr> arguments = call.arguments();
    ColumnType type = arguments.get(0).type();
    ColumnType common = arguments.stream().map(Expr::type).reduce(type, Comparisons::commonType);
    KeyTable members = new KeyTable();
    ByteSink key = new ByteSink(32);
    for (Expr member : arguments.subList(1, arguments.size())) {
      key.clear();
      SortKey.write(((Literal) member).field(), member.type(), common, key);
      members.add(key.array(), 0, key.size());
    }
    return (values, source, out) -> {
      key.clear();
      SortKey.write(values[0], type, common, key);
      int found = members.find(key.array(), 0, key.size(), Bytes.hash(key.array(), 0, key.size()));
      Fields.writeBoolean(out, (found != KeyTable.ABSENT) == wanted);
    };
  }

  private static ColumnType commonType(ColumnType left, ColumnType right) {
    return requireNonNull(Comparing.commonType(left, right), () -> left + " against " + right);
  }
}
