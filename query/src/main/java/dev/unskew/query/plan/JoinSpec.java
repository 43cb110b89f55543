package dev.unskew.query.plan;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.tables.keys.JoinKeys;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a join matches on, and how it treats hot keys.
 *
 * @param number the join's place in the job, from 1
 * @param keys how the two lists of key columns are compared
 * @param thresholdGiven whether the user chose the broadcast threshold, which is then never raised
 * @param saltBy the left column that salts rows; null for the default
 * @param options the user's options, as text that batch folders store
 * @param condition what two rows of equal keys must pass to match; null for nothing
 */
public record JoinSpec(
    int number,
    String leftName,
    String rightName,
    List<Symbol> leftKeys,
    List<Symbol> rightKeys,
    JoinKeys keys,
    PlanSettings settings,
    boolean thresholdGiven,
    @Nullable Symbol saltBy,
    String options,
    @Nullable Expr condition) {
  /** The columns that the condition reads. */
  public Set<Symbol> tested() {
    return condition == null ? Set.of() : condition.symbols();
  }

  public JoinType type() {
    return settings.type();
  }

  public List<Symbol> keysOf(Side side) {
    return side == Side.LEFT ? leftKeys : rightKeys;
  }

  public JoinSpec withSettings(PlanSettings changed) {
    return new JoinSpec(
        number,
        leftName,
        rightName,
        leftKeys,
        rightKeys,
        keys,
        changed,
        thresholdGiven,
        saltBy,
        options,
        condition);
  }
}
