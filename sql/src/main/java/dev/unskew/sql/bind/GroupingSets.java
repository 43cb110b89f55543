package dev.unskew.sql.bind;

import static java.util.stream.Collectors.toSet;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.functions.Casts;
import dev.unskew.query.functions.Logic;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Unnest;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The sets of keys that one grouping has. Each set has the positions of its keys. A plain GROUP BY
 * has one set.
 */
record GroupingSets(List<Set<Integer>> sets) {
  static GroupingSets ofAll(int keys) {
    return new GroupingSets(List.of(IntStream.range(0, keys).boxed().collect(toSet())));
  }

  boolean areSeveral() {
    return sets.size() > 1;
  }

  boolean haveGrandTotal() {
    return sets.stream().anyMatch(Set::isEmpty);
  }

  /**
   * Gives each row once for each set. It rewrites {@code keys} in place: a key becomes null where
   * its set lacks it, and the set's number is added as the last key. A single set changes nothing.
   */
  Node expand(Node rows, List<Expr> keys) {
    if (!areSeveral()) {
      return rows;
    }
    Unnest repeated = Unnest.of(rows, Literal.of(sets.size()), "grouping set");
    for (int key = 0; key < keys.size(); key++) {
      int position = key;
      List<Expr> numbers =
          IntStream.range(0, sets.size())
              .filter(set -> sets.get(set).contains(position))
              .<Expr>mapToObj(set -> Literal.of(set + 1))
              .toList();
      keys.set(key, Logic.onlyIf(Logic.among(repeated.element(), numbers), keys.get(key)));
    }
    keys.add(repeated.element());
    return repeated;
  }

  /**
   * The key values of each grand total's row, for the keys that {@link #expand} left. With one set,
   * the only key is the constant TRUE, which stands in for no keys.
   */
  List<List<Expr>> grandTotals(List<Expr> keys) {
    List<List<Expr>> rows = new ArrayList<>();
    for (int set = 0; set < sets.size(); set++) {
      if (sets.get(set).isEmpty()) {
        List<Expr> row =
            new ArrayList<>(keys.stream().map(key -> Literal.nullOf(key.type())).toList());
        row.set(
            keys.size() - 1,
            areSeveral() ? Casts.implicit(Literal.of(set + 1), ColumnType.INT64) : Literal.TRUE);
        rows.add(row);
      }
    }
    return rows;
  }
}
