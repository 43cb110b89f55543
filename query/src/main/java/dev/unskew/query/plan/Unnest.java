package dev.unskew.query.plan;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Gives a row once for each element of a list. An integer n stands for the list from 1 to n.
 *
 * @param carried the input's columns that are passed on, before the element
 */
public record Unnest(Node input, Expr list, List<Symbol> carried, Symbol element) implements Node {
  public static Unnest of(Node input, Expr list, String name) {
    ColumnType type = list.type().isNested() ? list.type().child(0) : ColumnType.INT64;
    return new Unnest(input, list, input.columns(), Symbol.of(name, type));
  }

  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public List<Symbol> columns() {
    return Stream.concat(carried.stream(), Stream.of(element)).toList();
  }

  @Override
  public List<Node> inputs() {
    return List.of(input);
  }

  @Override
  public Node withInputs(List<Node> inputs) {
    return new Unnest(inputs.get(0), list, carried, element);
  }

  @Override
  public Set<Symbol> needs(int index, Set<Symbol> wanted) {
    return Nodes.readBy(List.of(list), Set.copyOf(Nodes.among(carried, wanted)));
  }

  @Override
  public Node keeping(Set<Symbol> wanted) {
    return new Unnest(input, list, Nodes.among(carried, wanted), element);
  }

  @Override
  public boolean isCostly() {
    return false;
  }

  @Override
  public String describe() {
    return list.type().isNested() ? "Unnest " + list : "Repeat each row " + list + " times";
  }

  @Override
  public String identity() {
    return describe();
  }
}
