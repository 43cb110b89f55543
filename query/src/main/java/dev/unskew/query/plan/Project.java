package dev.unskew.query.plan;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Computes a column from each expression. A column that is passed on as it is may keep its id.
 *
 * @param implicit true if the planner added this step, and not the user. Its unused columns are
 *     then dropped.
 * @param explained whether an explanation shows this step
 */
public record Project(
    Node input, List<Expr> expressions, List<Symbol> columns, boolean implicit, boolean explained)
    implements Node {
  public Project(Node input, List<Expr> expressions, List<Symbol> columns, boolean implicit) {
    this(input, expressions, columns, implicit, !implicit);
  }

  /** The expression that gives one of the columns. */
  public Expr sourceOf(Symbol column) {
    return expressions.get(columns.indexOf(column));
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
    return new Project(inputs.get(0), expressions, columns, implicit, explained);
  }

  @Override
  public Set<Symbol> needs(int index, Set<Symbol> wanted) {
    return Nodes.readBy(kept(wanted).stream().map(this::sourceOf).toList(), Set.of());
  }

  @Override
  public Node keeping(Set<Symbol> wanted) {
    List<Symbol> kept = kept(wanted);
    return new Project(
        input, kept.stream().map(this::sourceOf).toList(), kept, implicit, explained);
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
  public String describe() {
    StringJoiner line = new StringJoiner(", ", "Select ", "");
    for (Symbol column : columns) {
      Expr source = sourceOf(column);
      String from = source instanceof Symbol symbol ? symbol.name() : source.toString();
      line.add(from.equals(column.name()) ? from : from + " as " + column.name());
    }
    return explained && !columns.isEmpty() ? line.toString() : "";
  }

  @Override
  public String identity() {
    return "select " + expressions;
  }

  /** The user's own selection stays whole, since a rejected row shows all of its columns. */
  private List<Symbol> kept(Set<Symbol> wanted) {
    return implicit ? Nodes.among(columns, wanted) : columns;
  }
}
