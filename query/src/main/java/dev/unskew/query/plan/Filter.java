package dev.unskew.query.plan;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.TypedText;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the rows for which a condition is true.
 *
 * @param columns the input's columns that are passed on
 * @param dropsMatches false if it can drop only the unmatched rows of the join below it
 */
public record Filter(Node input, Expr condition, List<Symbol> columns, boolean dropsMatches)
    implements Node {
  /** Keeps every column. The condition takes the names that its columns have in the input. */
  public static Filter of(Node input, Expr condition, boolean dropsMatches) {
    List<Symbol> columns = input.columns();
    return new Filter(
        input,
        condition.replacing(symbol -> columns.get(columns.indexOf(symbol))),
        columns,
        dropsMatches);
  }

  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public List<Node> inputs() {
    return List.of(input);
  }

  @Override
  public Node withInputs(List<Node> inputs) {
    return new Filter(inputs.get(0), condition, columns, dropsMatches);
  }

  @Override
  public Set<Symbol> needs(int index, Set<Symbol> wanted) {
    return Nodes.readBy(wanted, Nodes.readBy(List.of(condition), input.wholeRow()));
  }

  @Override
  public Node keeping(Set<Symbol> wanted) {
    return new Filter(input, condition, Nodes.among(input.columns(), wanted), dropsMatches);
  }

  @Override
  public Set<Symbol> wholeRow() {
    return input.wholeRow();
  }

  @Override
  public @Nullable TableScan table() {
    return input.table();
  }

  @Override
  public boolean isCostly() {
    return false;
  }

  @Override
  public boolean mayReject() {
    return true;
  }

  @Override
  public String describe() {
    return "Filter " + condition + (input instanceof TableScan ? " (pushed to the table)" : "");
  }

  @Override
  public String identity() {
    // A condition's SQL does not show the types that its text columns are read as.
    List<ColumnType> types = TypedText.typesIn(condition);
    return condition + (types.isEmpty() ? "" : " with " + types);
  }
}
