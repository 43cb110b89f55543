package dev.unskew.sql.bind;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Keys;
import dev.unskew.sql.parse.SqlText;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.base.Wording;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.engine.window.WindowFunction;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlUtil;

/** Binds the window functions of one SELECT, and adds their results to its rows. */
final class WindowBinder {
  private static final Map<String, WindowFunction.Ranking> RANKINGS =
      Stream.of(WindowFunction.Ranking.values())
          .collect(
              Collectors.toMap(
                  ranking -> ranking.name().toLowerCase(Locale.ROOT), ranking -> ranking));

  /** Spark's {@code first} and {@code last} take a frame as {@code first_value} does. */
  private static final Set<String> PICKS =
      Set.of("first_value", "first", "last_value", "last", "nth_value");

  private record Call(SqlNode node, FunctionCall function, Over over) {}

  private final ExprBinder binder;
  private final Level level;
  private final SqlText text;
  private final OverBinder overs;
  private final List<Keys.Order> inherited;
  private final WindowSorts sorts = new WindowSorts();

  /** {@code inherited} is the order that the rows have from a subquery, if any. */
  WindowBinder(ExprBinder binder, List<SqlNode> declarations, List<Keys.Order> inherited) {
    this.inherited = inherited;
    this.binder = binder;
    this.level = binder.level;
    this.text = binder.text;
    this.overs = new OverBinder(binder, declarations);
  }

  /** The names of the functions that are not aggregates too. */
  static Set<String> names() {
    return Stream.of(RANKINGS.keySet(), PICKS, Set.of("ntile", "lag", "lead"))
        .flatMap(Set::stream)
        .collect(Collectors.toSet());
  }

  static boolean isWindowFunction(String name) {
    return names().contains(name);
  }

  /** The refusal of a window function that has no OVER. */
  static String needsOver(String name) {
    return "The window function %s needs OVER.%s"
        .formatted(
            name, PICKS.contains(name) ? " In a grouping, use any_value, arg_min or arg_max." : "");
  }

  /** The calls with OVER in an expression, apart from those of its subqueries. */
  static List<SqlNode> callsIn(SqlNode expression) {
    return Syntax.chain(expression, node -> !Syntax.isQuery(node) && node.getKind() != SqlKind.OVER)
        .stream()
        .filter(node -> node.getKind() == SqlKind.OVER)
        .toList();
  }

  void bind(List<SqlNode> nodes) {
    List<Call> calls =
        nodes.stream()
            .map(this::callOf)
            .sorted(
                Comparator.comparing((Call call) -> call.over.rangeType() == null)
                    .thenComparing(
                        call -> call.over.isWhole() && !isWindowFunction(call.function.name())))
            .toList();
    WindowTotals totals = new WindowTotals(level, sorts);
    IdentityHashMap<SqlNode, Supplier<Expr>> results = new IdentityHashMap<>();
    for (Call call : calls) {
      if (isWindowFunction(call.function.name())) {
        Expr result = text.at(call.node, () -> resultOf(call));
        results.put(call.node, () -> result);
      } else {
        Grouper.Total total = AggregateCalls.bindCall(call.function, binder);
        boolean isAlone =
            calls.stream()
                    .filter(
                        other ->
                            other.over.partitionIdentity().equals(call.over.partitionIdentity()))
                    .count()
                == 1;
        results.put(call.node, text.at(call.node, () -> totals.add(total, call.over, isAlone)));
      }
    }
    totals.joinWholePartitions();
    level.rows = sorts.addTo(level.rows, level.correlation());
    results.forEach((node, result) -> level.windows.put(node, result.get()));
  }

  private Call callOf(SqlNode node) {
    if (!(((SqlCall) node).operand(0) instanceof SqlCall function)) {
      throw text.refusal(node, "OVER must follow a function.");
    }
    FunctionCall call = FunctionCall.of(function);
    Over over = overs.bind(((SqlCall) node).operand(1));
    boolean countsRows =
        isWindowFunction(call.name())
            ? call.name().equals("row_number") || !RANKINGS.containsKey(call.name())
            : !over.isWhole();
    return new Call(
        node,
        call,
        countsRows && over.order().isEmpty()
            ? new Over(over.partition(), inherited, over.frame(), List.of(), null)
            : over);
  }

  private Expr resultOf(Call call) {
    FunctionCall function = call.function;
    String name = function.name();
    if (function.isDistinct() || function.filter() != null || !function.withinGroup().isEmpty()) {
      throw new BadInputException(name + " takes no DISTINCT, FILTER or WITHIN GROUP.");
    }
    WindowFunction.Ranking ranking = RANKINGS.get(name);
    WindowCall<Expr> bound;
    try {
      bound =
          ranking != null
              ? ranking(ranking, function)
              : name.equals("ntile")
                  ? tile(function)
                  : PICKS.contains(name) ? pick(call) : shift(function);
    } catch (IllegalArgumentException outOfRange) {
      throw new BadInputException(outOfRange.getMessage() + ".");
    }
    return sorts.add(call.over, FieldText.shorten(text.sourceOf(function.call())), bound);
  }

  private static WindowCall<Expr> ranking(WindowFunction.Ranking ranking, FunctionCall function) {
    operandsOf(function, 0, 0);
    return WindowCall.of(ranking);
  }

  private WindowCall<Expr> tile(FunctionCall function) {
    return WindowCall.tile(
        overs.constant(operandsOf(function, 1, 1).get(0), "The number of tiles"));
  }

  private WindowCall<Expr> pick(Call call) {
    FunctionCall function = call.function;
    int own = function.name().equals("nth_value") ? 2 : 1;
    List<SqlNode> operands = operandsOf(function, own, own + 1);
    long nth = own == 1 ? 1 : overs.constant(operands.get(1), "The position of nth_value");
    // Spark takes IGNORE NULLS as a last argument too.
    Expr skips = operands.size() > own ? binder.bind(operands.get(own)) : Literal.FALSE;
    if (!(skips instanceof Literal flag) || skips.type().kind() != Kind.BOOLEAN) {
      throw new BadInputException(
          "The last argument of " + function.name() + " must be TRUE or FALSE.");
    }
    return call.over.call(
        new WindowFunction.Pick(
            WindowCall.nth(nth),
            function.name().startsWith("last"),
            function.ignoresNulls() || flag.isTrue(),
            false),
        binder.bind(operands.get(0)));
  }

  private WindowCall<Expr> shift(FunctionCall function) {
    List<SqlNode> operands = operandsOf(function, 1, 3);
    Expr value = binder.bind(operands.get(0));
    if (operands.size() > 1 && SqlUtil.isNullLiteral(operands.get(1), true)) {
      return WindowCall.shifted(0, false, List.of(Literal.nullOf(value.type())));
    }
    long rows =
        operands.size() > 1
            ? overs.constant(operands.get(1), "The offset of " + function.name())
            : 1;
    return WindowCall.shifted(
        function.name().equals("lag") ? -rows : rows,
        function.ignoresNulls() && rows != 0,
        operands.size() < 3
            ? List.of(value)
            : List.of(value, Casts.implicit(binder.bind(operands.get(2)), value.type())));
  }

  private static List<SqlNode> operandsOf(FunctionCall function, int least, int most) {
    List<SqlNode> operands = function.operands();
    if (operands.size() < least || operands.size() > most) {
      throw new BadInputException(
          "%s cannot take %s."
              .formatted(function.name(), Wording.count(operands.size(), "argument")));
    }
    return operands;
  }
}
