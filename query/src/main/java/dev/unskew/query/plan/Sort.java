package dev.unskew.query.plan;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts rows in order, and keeps a range of them.
 *
 * @param key binary that sorts as the rows should; null to keep any rows
 * @param columns the input's columns that are passed on
 * @param range the rows to keep
 * @param isFinal whether the output must have this order
 * @param isSmall whether there are probably so few rows that one task should sort them
 */
public record Sort(
    Node input,
    @Nullable Expr key,
    List<Symbol> columns,
    Range range,
    boolean isFinal,
    boolean isSmall)
    implements Node {
  /** At most {@code limit} rows, after the first {@code offset}. */
  public record Range(long offset, long limit) {
    public static final Range ALL = new Range(0, Long.MAX_VALUE);

    @Override
    public String toString() {
      return (limit == ALL.limit ? "" : "limit " + limit)
          + (offset == 0 ? "" : " offset " + offset);
    }
  }

  public Sort asSmall() {
    return new Sort(input, key, columns, range, isFinal, true);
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
    return new Sort(inputs.get(0), key, columns, range, isFinal, isSmall);
  }

  @Override
  public Set<Symbol> needs(int index, Set<Symbol> wanted) {
    return Nodes.readBy(Stream.ofNullable(key).toList(), Set.copyOf(Nodes.among(columns, wanted)));
  }

  @Override
  public Node keeping(Set<Symbol> wanted) {
    return new Sort(input, key, Nodes.among(columns, wanted), range, isFinal, isSmall);
  }

  @Override
  public String describe() {
    String kept = range.toString().strip();
    return key == null
        ? "Keep any rows: " + kept
        : "Sort by " + key + (kept.isEmpty() ? "" : "; " + kept);
  }

  @Override
  public String identity() {
    return describe();
  }
}
