package dev.unskew.query.operators.join;

import dev.unskew.query.expr.Evaluator;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.expr.Values;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.bytes.PairTest;
import dev.unskew.transforms.engine.rows.Frame;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;

/**
 * A join's condition beside its keys.
 *
 * @param columns the fields of a packed left row, and then those of a packed right row
 */
public record JoinCondition(Expr condition, List<Symbol> columns) implements PairTest {
  @Override
  public Tester newTester() {
    Function<Frame, BitSet> passing = newTest();
    return (left, leftRows, right, rightRows, pairs) -> {
      ByteSink rows = new ByteSink(pairs * Long.BYTES);
      for (int pair = 0; pair < pairs; pair++) {
        rows.write(
            left.bytes(leftRows[pair]), left.offset(leftRows[pair]), left.length(leftRows[pair]));
        rows.write(
            right.bytes(rightRows[pair]),
            right.offset(rightRows[pair]),
            right.length(rightRows[pair]));
      }
      return passing.apply(new Frame("", pairs, rows.toByteArray()));
    };
  }

  /** Finds which of a frame's pairs pass. One thread uses one instance. */
  public Function<Frame, BitSet> newTest() {
    Evaluator evaluator = Evaluator.ofCondition(condition, columns);
    return pairs -> {
      Values truths = evaluator.evaluate(pairs, null);
      BitSet passed = new BitSet(pairs.rowCount());
      for (int pair = 0; pair < pairs.rowCount(); pair++) {
        BadInputException fault = truths.fault(pair);
        if (fault != null) {
          throw fault;
        }
        if (truths.is(true, pair)) {
          passed.set(pair);
        }
      }
      return passed;
    };
  }
}
