package dev.unskew.query.plan;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.transforms.JoinType;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A join on any condition, as SQL writes it. The rules choose the order of such joins, find their
 * keys, and turn each into a {@link Join}. The two inputs share no column.
 *
 * @param type any but {@code RIGHT}, which is a left join the other way round
 * @param conditions all must be true of two rows that match
 */
public record ThetaJoin(
    JoinType type, Node left, Node right, List<Expr> conditions, JoinHints hints) implements Node {
  @Override
  public <T> T accept(Visitor<T> visitor) {
    return visitor.visit(this);
  }

  @Override
  public List<Symbol> columns() {
    return columnsOf(type, left, right);
  }

  static List<Symbol> columnsOf(JoinType type, Node left, Node right) {
    return type.outputsRight()
        ? Stream.concat(left.columns().stream(), right.columns().stream()).toList()
        : left.columns();
  }

  @Override
  public List<Node> inputs() {
    return List.of(left, right);
  }

  @Override
  public Node withInputs(List<Node> inputs) {
    return new ThetaJoin(type, inputs.get(0), inputs.get(1), conditions, hints);
  }

  @Override
  public Set<Symbol> needs(int input, Set<Symbol> wanted) {
    return Set.copyOf(Nodes.among(inputs().get(input).columns(), Nodes.readBy(conditions, wanted)));
  }

  @Override
  public String describe() {
    return "Join: " + type + " on " + conditions;
  }

  @Override
  public String identity() {
    return describe();
  }
}
