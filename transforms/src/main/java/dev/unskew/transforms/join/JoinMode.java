package dev.unskew.transforms.join;

import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.engine.bytes.PairTest;
import dev.unskew.transforms.engine.model.Side;
import java.io.Serializable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What every part of one join's graph is built for.
 *
 * @param copiesRows whether each output row will have its own copy of both sides' bytes. If not,
 *     the rows of a tile share their decoded values.
 * @param condition what two rows of equal keys must pass to match; null for nothing
 */
public record JoinMode(
    JoinType type, boolean copiesRows, Execution execution, @Nullable PairTest condition)
    implements Serializable {
  Router.Task routing(Side side, int waves, boolean shufflesNullKeys) {
    return new Router.Task(side, type, waves, shufflesNullKeys, condition != null);
  }

  /** Makes what a {@code DoFn} needs to match rows, on one thread. */
  Function<MatchWriter, RowMatcher> newMatchers() {
    PairTest.Tester tester = condition == null ? null : condition.newTester();
    return writer -> tester == null ? writer : new ConditionMatcher(writer, tester);
  }
}
