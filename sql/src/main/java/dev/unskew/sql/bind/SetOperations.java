package dev.unskew.sql.bind;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Functions;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.functions.Types;
import dev.unskew.query.plan.Constants;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Union;
import dev.unskew.query.plan.Unnest;
import dev.unskew.sql.parse.Syntax;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSetOperator;

/**
 * UNION, INTERSECT and EXCEPT. All but UNION ALL are a grouping that counts each row in each input,
 * so a hot row costs little.
 */
final class SetOperations {
  private final Level level;

  SetOperations(Level level) {
    this.level = level;
  }

  Result bind(SqlCall call) {
    SqlSetOperator operator = (SqlSetOperator) call.getOperator();
    boolean isUnion = call.getKind() == SqlKind.UNION;
    List<SqlNode> queries =
        isUnion
            ? Syntax.chain(
                call, link -> link instanceof SqlCall other && other.getOperator().equals(operator))
            : Syntax.children(call);
    List<Result> inputs =
        queries.stream().map(query -> new QueryBinder(level.sibling()).bind(query)).toList();
    if (isUnion) {
      Result all = concatenate(inputs, operator.getName(), SetOperations::textWins);
      if (operator.isAll()) {
        return all;
      }
      Grouper.Groups groups =
          new Grouper(level.correlation()).group(all.rows(), all.values(), List.of());
      return all.over(groups.rows(), groups.keys());
    }
    requireOneWidth(inputs, operator.getName());
    Result both =
        concatenate(
            List.of(marked(inputs.get(0), Literal.TRUE), marked(inputs.get(1), Literal.FALSE)),
            operator.getName(),
            SetOperations::textWins);
    int width = both.columns().size() - 1;
    Expr isFirst = both.values().get(width);
    Grouper.Groups groups =
        new Grouper(level.correlation())
            .group(
                both.rows(),
                both.values().subList(0, width),
                Stream.of(isFirst, Logic.not(isFirst))
                    .map(side -> new Grouper.Total("count", List.of(), false, side, false))
                    .toList());
    Expr first = groups.totals().get(0);
    Expr second = groups.totals().get(1);
    Expr times =
        call.getKind() == SqlKind.INTERSECT
            ? Functions.call("least", first, second)
            : Functions.call("-", first, second);
    Subplan rows =
        operator.isAll()
            ? groups.rows().withNode(Unnest.of(groups.rows().node(), times, "copy"))
            : level
                .correlation()
                .filter(
                    groups.rows(),
                    List.of(
                        call.getKind() == SqlKind.INTERSECT
                            ? Logic.compare(SqlFunction.GREATER, times, Literal.of(0))
                            : Logic.compare(SqlFunction.EQUAL, second, Literal.of(0))));
    return new Result(rows, both.columns().subList(0, width), List.of(), false)
        .over(rows, groups.keys());
  }

  /** The rows of VALUES. There, quoted text takes the type of the other rows. */
  Result values(List<Result> rows) {
    return concatenate(rows, "VALUES", Types::unified);
  }

  /** In a set operation, a column that is text in any input is text. */
  private static List<Expr> textWins(String what, List<Expr> values) {
    return values.stream().map(value -> value.type().isTextual()).distinct().count() > 1
        ? values.stream().map(value -> Casts.implicit(value, ColumnType.TEXT)).toList()
        : Types.unified(what, values);
  }

  /**
   * The rows of all inputs, under the first one's names.
   *
   * @param what names the construct in a refusal
   * @param toOneType brings the inputs' values of a column to one type
   */
  private Result concatenate(
      List<Result> inputs, String what, BiFunction<String, List<Expr>, List<Expr>> toOneType) {
    requireOneWidth(inputs, what);
    List<List<Expr>> byInput = inputs.stream().<List<Expr>>map(input -> new ArrayList<>()).toList();
    List<Symbol> columns = new ArrayList<>();
    for (Named column : inputs.get(0).columns()) {
      List<Expr> values =
          inputs.stream().map(input -> input.columns().get(columns.size()).value()).toList();
      List<Expr> typed = toOneType.apply(what, values);
      IntStream.range(0, inputs.size()).forEach(input -> byInput.get(input).add(typed.get(input)));
      columns.add(Symbol.of(column.name(), typed.get(0).type()));
    }
    List<Named> named = columns.stream().map(column -> new Named(column.name(), column)).toList();
    boolean areConstants =
        inputs.stream()
                .allMatch(
                    input ->
                        input.rows().node().equals(Constants.oneRow())
                            && input.rows().waiting().isEmpty())
            && byInput.stream().flatMap(List::stream).allMatch(Literal.class::isInstance);
    Subplan rows =
        areConstants
            ? Subplan.of(
                new Constants(
                    columns,
                    byInput.stream()
                        .map(row -> row.stream().map(Literal.class::cast).toList())
                        .toList()))
            : union(inputs, byInput, columns);
    return new Result(rows, named, List.of(), false);
  }

  /**
   * In a correlated subquery, every input gets a copy of each outer column that any of them reads.
   */
  private Subplan union(List<Result> inputs, List<List<Expr>> byInput, List<Symbol> columns) {
    Set<Symbol> outer = new LinkedHashSet<>();
    for (Result input : inputs) {
      outer.addAll(input.rows().outerColumnsOf(input.values()));
      outer.addAll(input.rows().outerColumnsOf(input.rows().waiting()));
    }
    List<Node> nodes = new ArrayList<>();
    List<List<Symbol>> sources = new ArrayList<>();
    for (int at = 0; at < inputs.size(); at++) {
      Subplan rows = inputs.get(at).rows();
      Correlation.Localized known =
          outer.isEmpty()
              ? new Correlation.Localized(rows, Map.of())
              : level.correlation().withDomain(rows, outer);
      List<Expr> values =
          known.local(Stream.concat(byInput.get(at).stream(), outer.stream()).toList());
      List<Symbol> own = new ArrayList<>();
      nodes.add(
          known
              .rows()
              .computing(
                  values.stream()
                      .map(value -> new Named(FieldText.shorten(value.toString()), value))
                      .toList(),
                  own)
              .node());
      sources.add(own);
    }
    List<Symbol> all = new ArrayList<>(columns);
    List<Expr> waiting = new ArrayList<>();
    for (Symbol column : outer) {
      all.add(Symbol.of(column.name(), column.type()));
      waiting.add(Call.of(SqlFunction.SAME, ColumnType.BOOLEAN, all.get(all.size() - 1), column));
    }
    return new Subplan(new Union(nodes, sources, all), waiting, false);
  }

  private static Result marked(Result input, Literal mark) {
    return new Result(
        input.rows(),
        Stream.concat(input.columns().stream(), Stream.of(new Named("is first", mark))).toList(),
        List.of(),
        false);
  }

  private static void requireOneWidth(List<Result> inputs, String what) {
    if (inputs.stream().map(input -> input.columns().size()).distinct().count() > 1) {
      throw new BadInputException(
          "The parts of this " + what + " have different numbers of columns.");
    }
  }
}
