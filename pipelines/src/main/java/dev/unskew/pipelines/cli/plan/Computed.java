package dev.unskew.pipelines.cli.plan;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.TypedText;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.sql.bind.Expression;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.guess.Relation;
import dev.unskew.tables.guess.TextColumn;
import dev.unskew.tables.schema.NearestName;
import dev.unskew.transforms.engine.rows.Column;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Adds a hidden column to some rows for each expression in a flag. */
final class Computed {
  private final Rows input;
  private final Map<String, Expr> values = new LinkedHashMap<>();

  Computed(Rows input) {
    this.input = input;
  }

  /**
   * The name of the column that an item stands for. Refuses an item that is neither a column nor an
   * expression.
   */
  String columnFor(String flag, Pick pick) {
    String name = pick.name();
    if (name == null && input.has(pick.column())) {
      return pick.column();
    }
    if (name != null && (input.has(name) || values.containsKey(name))) {
      throw new BadInputException(
          "%s gives the name '%s' to %s, but a column has that name."
              .formatted(flag, name, pick.column()));
    }
    values.put(requireNonNullElse(name, pick.column()), valueOf(flag, pick.column()));
    return requireNonNullElse(name, pick.column());
  }

  Rows rows() {
    if (values.isEmpty()) {
      return input;
    }
    List<Symbol> added =
        values.entrySet().stream()
            .map(value -> Symbol.of(value.getKey(), value.getValue().type()))
            .toList();
    Node node = input.node();
    // Only a filter can set aside a row that has a bad value.
    Node checked =
        Nodes.all(node, TableScan.class).stream().anyMatch(table -> table.source().keepsRejects())
            ? Filter.of(node, TypedText.allFit(List.copyOf(values.values())), true)
            : node;
    Project project =
        new Project(
            checked,
            Stream.concat(node.columns().stream(), values.values().stream()).toList(),
            Stream.concat(node.columns().stream(), added.stream()).toList(),
            true);
    List<Symbol> symbols = Stream.concat(input.symbols().stream(), added.stream()).toList();
    Relation old = input.relation();
    Relation relation =
        new Relation(
            old.name(),
            Symbol.schemaOf(symbols),
            name -> values.containsKey(name) ? textOf(name) : old.texts().apply(name),
            old.advice());
    return new Rows(input.tables(), project, relation, symbols, input.names(), Map.of());
  }

  private TextColumn textOf(String name) {
    Expr value = requireNonNull(values.get(name));
    Column column = new Column(name, value.type());
    return value instanceof Symbol renamed
        ? input.text(renamed).carriedAs(column)
        : TextColumn.computed(column);
  }

  private Expr valueOf(String flag, String text) {
    // What has no sign of an expression is a column's name, perhaps a misspelt one.
    if (input.has(text)
        || !text.matches(
            "(?is).*([-+*/%|<>=(\\['.:]|\\b(case|is|in|like|between|not|and|or|null|true|false|\\d+|current_date|current_timestamp)\\b).*")) {
      return input.symbol(text);
    }
    Expression expression;
    try {
      expression = Expression.parse(flag, text);
    } catch (BadInputException unreadable) {
      if (NearestName.didYouMean(text, input.relation().schema().names()).isEmpty()) {
        throw unreadable;
      }
      return input.symbol(text);
    }
    return expression.bind(input::typed);
  }
}
