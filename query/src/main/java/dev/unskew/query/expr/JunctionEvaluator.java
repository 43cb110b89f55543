package dev.unskew.query.expr;

import static java.util.Objects.requireNonNull;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.Vector;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Computes AND or OR. Each part sees only the rows that the parts before it left undecided. */
final class JunctionEvaluator implements Evaluator {
  private static final int NULL = 0;
  private static final int FALSE = 1;
  private static final int TRUE = 2;

  /** The fields null, false and true. */
  private static final Vector TRUTHS = Vector.of(new byte[] {0, 2, 0, 2, 1}, new int[] {0, 1, 3});

  private final boolean all;
  private final boolean nullIsFalse;
  private final List<Evaluator> parts;

  JunctionEvaluator(Call call, List<Symbol> columns, boolean nullIsFalse) {
    this.all = call.function() == SqlFunction.AND;
    this.nullIsFalse = nullIsFalse;
    this.parts =
        call.arguments().stream()
            .map(
                part ->
                    nullIsFalse
                        ? Evaluator.ofCondition(part, columns)
                        : Evaluator.of(part, columns))
            .toList();
  }

  @Override
  public Values evaluate(Frame frame, int @Nullable [] rows) {
    int count = rows == null ? frame.rowCount() : rows.length;
    int[] truths = new int[count];
    Arrays.fill(truths, all ? TRUE : FALSE);
    Map<Integer, BadInputException> faults = new HashMap<>();
    int[] undecided = IntStream.range(0, count).toArray();
    for (Evaluator part : parts) {
      int[] asked =
          rows == null ? undecided : IntStream.of(undecided).map(row -> rows[row]).toArray();
      Values values = part.evaluate(frame, undecided.length == count ? rows : asked);
      int[] stillUndecided = new int[undecided.length];
      int kept = 0;
      for (int index = 0; index < undecided.length; index++) {
        int row = undecided[index];
        BadInputException fault = values.fault(index);
        if (values.is(!all, index)) {
          truths[row] = all ? FALSE : TRUE;
          continue;
        } else if (fault != null) {
          faults.putIfAbsent(row, fault);
        } else if (values.isNull(index)) {
          truths[row] = NULL;
        }
        stillUndecided[kept++] = row;
      }
      undecided = Arrays.copyOf(stillUndecided, kept);
    }
    return withFaults(truths, faults);
  }

  /** Reports a bad value only if the result depends on it. */
  private Values withFaults(int[] truths, Map<Integer, BadInputException> faults) {
    faults
        .keySet()
        .removeIf(
            row ->
                all
                    ? truths[row] == FALSE || (nullIsFalse && truths[row] == NULL)
                    : truths[row] == TRUE);
    @Nullable BadInputException[] byRow =
        faults.isEmpty() ? null : new BadInputException[truths.length];
    for (Map.Entry<Integer, BadInputException> fault : faults.entrySet()) {
      requireNonNull(byRow)[fault.getKey()] = fault.getValue();
      truths[fault.getKey()] = NULL;
    }
    return new Values(TRUTHS.pick(truths), byRow);
  }
}
