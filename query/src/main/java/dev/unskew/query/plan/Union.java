package dev.unskew.query.plan;

import dev.unskew.query.expr.Symbol;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Gives every row of each input.
 *
 * @param sources for each input, the columns that become this node's. They have its types.
 */
public record Union(List<Node> inputs, List<List<Symbol>> sources, List<Symbol> columns)
    implements Node {
  /** The column of one input that becomes one of this node's. */
  public Symbol sourceOf(int input, Symbol column) {
    return sources.get(input).get(columns.indexOf(column));
  }

  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public Node withInputs(List<Node> newInputs) {
    return new Union(newInputs, sources, columns);
  }

  @Override
  public Set<Symbol> needs(int input, Set<Symbol> wanted) {
    return Set.copyOf(sourcesOf(input, wanted));
  }

  @Override
  public Node keeping(Set<Symbol> wanted) {
    return new Union(
        inputs,
        IntStream.range(0, inputs.size()).mapToObj(input -> sourcesOf(input, wanted)).toList(),
        Nodes.among(columns, wanted));
  }

  @Override
  public boolean isCostly() {
    return false;
  }

  @Override
  public String describe() {
    return "Union";
  }

  @Override
  public String identity() {
    return "union " + sources;
  }

  private List<Symbol> sourcesOf(int input, Set<Symbol> wanted) {
    return Nodes.among(columns, wanted).stream().map(column -> sourceOf(input, column)).toList();
  }
}
