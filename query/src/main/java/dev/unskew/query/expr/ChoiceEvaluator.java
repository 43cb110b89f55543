package dev.unskew.query.expr;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.Vector;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Computes CASE or COALESCE. Each argument sees only the rows that need it. */
final class ChoiceEvaluator implements Evaluator {
  private final boolean isCase;
  private final List<Evaluator> arguments;

  ChoiceEvaluator(Call call, List<Symbol> columns) {
    isCase = call.function() == SqlFunction.CASE;
    List<Expr> all = call.arguments();
    arguments =
        IntStream.range(0, all.size())
            .mapToObj(
                at ->
                    isCase && at % 2 == 0 && at < all.size() - 1
                        ? Evaluator.ofCondition(all.get(at), columns)
                        : Evaluator.of(all.get(at), columns))
            .toList();
  }

  @Override
  public Values evaluate(Frame frame, int @Nullable [] rows) {
    Choices choices = new Choices(frame, rows);
    int last = arguments.size() - 1;
    int[] open = IntStream.range(0, choices.starts.length).toArray();
    for (int at = 0; at < last && open.length > 0; at += isCase ? 2 : 1) {
      Values tested = choices.evaluate(arguments.get(at), open);
      int[] chosen = new int[open.length];
      int chosenCount = 0;
      int openCount = 0;
      for (int index = 0; index < open.length; index++) {
        if (tested.fault(index) != null || (!isCase && !tested.isNull(index))) {
          choices.take(open[index], tested, index);
        } else if (isCase && tested.is(true, index)) {
          chosen[chosenCount++] = open[index];
        } else {
          open[openCount++] = open[index];
        }
      }
      choices.takeAll(arguments.get(at + 1), Arrays.copyOf(chosen, chosenCount));
      open = Arrays.copyOf(open, openCount);
    }
    choices.takeAll(arguments.get(last), open);
    return new Values(Vector.of(choices.fields.array(), choices.starts), choices.faults);
  }

  /** The results so far, by a row's position among the rows that were asked for. */
  private static final class Choices {
    private final Frame frame;
    private final int @Nullable [] rows;
    final ByteSink fields;
    final int[] starts;
    @Nullable BadInputException @Nullable [] faults;

    Choices(Frame frame, int @Nullable [] rows) {
      this.frame = frame;
      this.rows = rows;
      starts = new int[rows == null ? frame.rowCount() : rows.length];
      fields = new ByteSink(starts.length * Short.BYTES);
    }

    Values evaluate(Evaluator argument, int[] positions) {
      if (positions.length == starts.length) {
        return argument.evaluate(frame, rows);
      }
      int[] asked = positions.clone();
      for (int index = 0; rows != null && index < asked.length; index++) {
        asked[index] = rows[asked[index]];
      }
      return argument.evaluate(frame, asked);
    }

    void takeAll(Evaluator argument, int[] positions) {
      if (positions.length > 0) {
        Values values = evaluate(argument, positions);
        for (int index = 0; index < positions.length; index++) {
          take(positions[index], values, index);
        }
      }
    }

    void take(int position, Values values, int index) {
      starts[position] = fields.size();
      values.vector().copyField(index, fields);
      if (values.fault(index) != null) {
        faults = faults == null ? new BadInputException[starts.length] : faults;
        faults[position] = values.fault(index);
      }
    }
  }
}
