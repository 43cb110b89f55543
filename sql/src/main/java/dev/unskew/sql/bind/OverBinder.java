package dev.unskew.sql.bind;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Functions;
import dev.unskew.query.functions.Interval;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Types;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.schema.NearestName;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.window.Edge;
import dev.unskew.transforms.engine.window.WindowFrame;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlWindow;
import org.jspecify.annotations.Nullable;

/** Binds the OVER clauses of one SELECT, which may name the windows of its WINDOW clause. */
final class OverBinder {
  private final ExprBinder binder;
  private final SqlText text;
  private final Map<String, SqlWindow> named = new HashMap<>();

  /** A named window is bound once, so that calls which share it share their sort. */
  private final IdentityHashMap<SqlNode, Expr> bound = new IdentityHashMap<>();

  OverBinder(ExprBinder binder, List<SqlNode> declarations) {
    this.binder = binder;
    this.text = binder.text;
    for (SqlNode declared : declarations) {
      SqlIdentifier name = requireNonNull(((SqlWindow) declared).getDeclName());
      if (named.putIfAbsent(keyOf(name), writtenOut(declared)) != null) {
        throw text.refusal(name, "There are two windows named '" + name.getSimple() + "'.");
      }
    }
  }

  /** Takes a window's name or its definition. */
  Over bind(SqlNode clause) {
    SqlWindow window = writtenOut(clause);
    List<Expr> partition = window.getPartitionList().stream().map(this::valueOf).toList();
    List<Keys.Order> order =
        window.getOrderList().stream().map(key -> Ordering.keyOf(key, this::valueOf)).toList();
    if (!SqlWindow.isExcludeNoOthers(window.getExclude())) {
      throw text.unsupported(clause, "EXCLUDE in a window's frame");
    }
    SqlNode lower = window.getLowerBound();
    SqlNode upper = window.getUpperBound();
    if ((lower != null && SqlWindow.isUnboundedFollowing(lower))
        || (upper != null && SqlWindow.isUnboundedPreceding(upper))) {
      throw text.refusal(
          clause, "A frame cannot start at UNBOUNDED FOLLOWING, or end at UNBOUNDED PRECEDING.");
    }
    boolean ofRows = lower != null && window.isRows();
    List<Expr> shifted = new ArrayList<>();
    WindowFrame frame =
        new WindowFrame(
            lower == null ? Edge.PARTITION_START : edge(lower, false, ofRows, order, shifted),
            edge(upper, true, ofRows, order, shifted));
    if (shifted.isEmpty()) {
      return new Over(partition, order, frame, List.of(), null);
    }
    List<Expr> values = Types.unified("RANGE", shifted);
    List<Expr> keys =
        values.stream().map(value -> Keys.sortKey(List.of(order.get(0).of(value)))).toList();
    return new Over(partition, order, frame, keys, values.get(0).type());
  }

  /** A whole number that the query states, such as the offset of a frame. */
  long constant(SqlNode node, String what) {
    Expr value = binder.bind(node);
    if (!(value instanceof Literal literal)
        || !value.type().isExactNumber()
        || value.type().scale() > 0
        || literal.field().isNull()) {
      throw text.refusal(node, what + " must be a constant whole number.");
    }
    BigDecimal most = BigDecimal.valueOf(Long.MAX_VALUE);
    return literal.field().asDecimal().min(most).max(most.negate()).longValue();
  }

  /**
   * A null bound is CURRENT ROW. For RANGE with an offset, adds the value at the edge to {@code
   * shifted}.
   */
  private Edge edge(
      @Nullable SqlNode bound,
      boolean isEnd,
      boolean ofRows,
      List<Keys.Order> order,
      List<Expr> shifted) {
    if (bound == null || SqlWindow.isCurrentRow(bound)) {
      if (ofRows) {
        return isEnd ? Edge.AFTER_ROW : Edge.BEFORE_ROW;
      } else if (!order.isEmpty()) {
        return isEnd ? Edge.TIE_END : Edge.TIE_START;
      }
    }
    if (!(bound instanceof SqlCall offset)) {
      return isEnd ? Edge.PARTITION_END : Edge.PARTITION_START;
    }
    boolean precedes = offset.getKind() == SqlKind.PRECEDING;
    if (ofRows) {
      long rows = constant(offset.operand(0), "The offset of ROWS");
      if (rows < 0) {
        throw text.refusal(offset.operand(0), "The offset of ROWS cannot be negative.");
      }
      return isEnd ? Edge.after(precedes ? -rows : rows) : Edge.before(precedes ? -rows : rows);
    }
    shifted.add(
        text.at(offset.operand(0), () -> shift(order, binder.bind(offset.operand(0)), precedes)));
    return new Edge(isEnd ? Edge.Kind.KEY_END : Edge.Kind.KEY_START, shifted.size() - 1L);
  }

  private static Expr shift(List<Keys.Order> order, Expr offset, boolean precedes) {
    ColumnType type = order.size() == 1 ? order.get(0).value().type() : ColumnType.TEXT;
    if (!type.isNumber() && !type.isDated() && !Interval.isType(type)) {
      throw new BadInputException(
          "RANGE with an offset needs an ORDER BY of one number, date or timestamp.");
    }
    if (offset.type().isTextual()
        || !(Logic.compare(SqlFunction.AT_LEAST, offset, Functions.call("*", offset, Literal.of(0)))
            instanceof Literal isValid)
        || !isValid.isTrue()) {
      throw new BadInputException(
          "The offset of RANGE must be a constant number or interval, and not negative.");
    }
    Expr value = order.get(0).value();
    return Functions.call(
        precedes == order.get(0).descending() ? "+" : "-",
        type.kind() == Kind.INTEGER ? Casts.implicit(value, ColumnType.INT64) : value,
        offset);
  }

  private Expr valueOf(SqlNode node) {
    return bound.computeIfAbsent(node, binder::bind);
  }

  /** A window with all that it takes from the window that it names. */
  private SqlWindow writtenOut(SqlNode clause) {
    SqlIdentifier name =
        clause instanceof SqlWindow window ? window.getRefName() : (SqlIdentifier) clause;
    if (name == null) {
      return (SqlWindow) clause;
    }
    SqlWindow base = named.get(keyOf(name));
    if (base == null) {
      throw text.refusal(
          name,
          "There is no window '%s'.%s"
              .formatted(name, NearestName.didYouMean(name.toString(), named.keySet())));
    }
    if (!(clause instanceof SqlWindow own)) {
      return base;
    }
    if ((!own.getPartitionList().isEmpty() && !base.getPartitionList().isEmpty())
        || (!own.getOrderList().isEmpty() && !base.getOrderList().isEmpty())
        || (own.getLowerBound() != null && base.getLowerBound() != null)) {
      throw text.refusal(
          name, "A window can add to the window '" + name + "', but cannot change a part of it.");
    }
    SqlWindow framed = own.getLowerBound() != null ? own : base;
    SqlWindow both = (SqlWindow) SqlNode.clone(framed);
    both.setPartitionList((own.getPartitionList().isEmpty() ? base : own).getPartitionList());
    both.setOrderList((own.getOrderList().isEmpty() ? base : own).getOrderList());
    return both;
  }

  private static String keyOf(SqlIdentifier name) {
    return name.toString().toLowerCase(Locale.ROOT);
  }
}
