package dev.unskew.query.plan;

import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.tables.base.Wording;
import java.util.List;

/** Rows that are written out in the query. */
public record Constants(List<Symbol> columns, List<List<Literal>> rows) implements Node {
  /** One row of no columns: what a SELECT with no FROM reads. */
  public static Constants oneRow() {
    return new Constants(List.of(), List.of(List.of()));
  }

  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public String describe() {
    return "Values: " + Wording.count(rows.size(), "row");
  }

  @Override
  public String identity() {
    return "values " + rows;
  }
}
