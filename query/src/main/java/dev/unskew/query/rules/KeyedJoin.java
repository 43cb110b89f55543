package dev.unskew.query.rules;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Keys;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.Comparison;
import dev.unskew.query.plan.Filter;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.JoinHints;
import dev.unskew.query.plan.JoinSpec;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.tables.guess.Relation;
import dev.unskew.tables.keys.JoinKeys;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.Side;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Makes a {@link Join} of two inputs and any conditions. */
final class KeyedJoin {
  private final Node left;
  private final Node right;
  private final JoinType type;
  private final List<Expr> leftKeys = new ArrayList<>();
  private final List<Expr> rightKeys = new ArrayList<>();
  private final List<Expr> others = new ArrayList<>();

  KeyedJoin(JoinType type, Node left, Node right, List<Expr> conditions) {
    this.type = type;
    this.left = left;
    this.right = right;
    Set<Symbol> leftColumns = Set.copyOf(left.columns());
    for (Expr condition : conditions) {
      Comparison equality = Conditions.equality(condition, leftColumns);
      if (equality == null) {
        others.add(condition);
      } else {
        List<Expr> pair = Keys.forJoin(equality.left(), equality.right(), equality.matchesNulls());
        leftKeys.add(pair.get(0));
        rightKeys.add(pair.get(1));
      }
    }
    if (leftKeys.isEmpty()) {
      // All rows then share one hot key, which the engine broadcasts or spreads over a grid.
      leftKeys.add(Literal.TRUE);
      rightKeys.add(Literal.TRUE);
    }
  }

  Node toNode(int number, JoinHints hints) {
    List<Symbol> leftSymbols = symbolsOf(leftKeys);
    List<Symbol> rightSymbols = symbolsOf(rightKeys);
    Node leftInput = withKeys(left, leftKeys, leftSymbols);
    Node rightInput = withKeys(right, rightKeys, rightSymbols);
    List<Join.Output> outputs = new ArrayList<>();
    leftInput.columns().forEach(column -> outputs.add(new Join.Output(column, Side.LEFT, column)));
    if (type.outputsRight()) {
      right.columns().forEach(column -> outputs.add(new Join.Output(column, Side.RIGHT, column)));
    }
    JoinKeys keys =
        JoinKeys.of(
            Relation.unseen("", Symbol.schemaOf(leftSymbols)),
            Relation.unseen("", Symbol.schemaOf(rightSymbols)),
            Set.of());
    int[] parts = IntStream.range(0, leftKeys.size()).toArray();
    // An inner join needs no help from the engine: a filter after it gives the same rows.
    boolean filtersAfter = type == JoinType.INNER && !others.isEmpty();
    JoinSpec spec =
        new JoinSpec(
            number,
            nameOf(left),
            nameOf(right),
            leftSymbols,
            rightSymbols,
            keys,
            hints.settings(type, keys.encoder(Side.LEFT, parts), keys.encoder(Side.RIGHT, parts)),
            hints.thresholdGiven(),
            left.columns().stream()
                .filter(column -> column.name().equalsIgnoreCase(hints.saltBy()))
                .findFirst()
                .orElse(null),
            hints.describe(),
            others.isEmpty() || filtersAfter ? null : Logic.and(others));
    Join join =
        new Join(
            leftInput,
            rightInput,
            spec,
            outputs,
            outputs.stream().map(Join.Output::column).toList());
    return filtersAfter ? Filter.of(join, Logic.and(others), true) : join;
  }

  /**
   * A right or full join fills the left's key with an unmatched right row's, so there every key is
   * a copy.
   */
  private List<Symbol> symbolsOf(List<Expr> keys) {
    List<Symbol> symbols = new ArrayList<>();
    for (Expr key : keys) {
      boolean serves =
          key instanceof Symbol && !symbols.contains(key) && !type.keepsUnmatchedRight();
      String name =
          key instanceof Symbol column
              ? column.name()
              : key instanceof Literal ? "every pair" : FieldText.shorten(key.toString());
      symbols.add(serves ? (Symbol) key : Symbol.of(name, key.type()));
    }
    return symbols;
  }

  private static Node withKeys(Node input, List<Expr> keys, List<Symbol> symbols) {
    List<Expr> expressions = new ArrayList<>(input.columns());
    List<Symbol> columns = new ArrayList<>(input.columns());
    for (int part = 0; part < keys.size(); part++) {
      if (!columns.contains(symbols.get(part))) {
        expressions.add(keys.get(part));
        columns.add(symbols.get(part));
      }
    }
    return columns.size() == input.columns().size()
        ? input
        : new Project(input, expressions, columns, true);
  }

  private static String nameOf(Node side) {
    List<String> tables =
        Nodes.all(side, TableScan.class).stream()
            .map(table -> table.source().name())
            .distinct()
            .toList();
    return tables.isEmpty() ? "values" : String.join(" + ", tables);
  }
}
