package dev.unskew.query.expr;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.query.functions.Logic;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.Vector;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EvaluatorTest {
  private static final Symbol A = Symbol.of("a", ColumnType.BOOLEAN);
  private static final Symbol B = Symbol.of("b", ColumnType.BOOLEAN);

  @ParameterizedTest
  @CsvSource({
    "true, true, true, true",
    "true, false, false, true",
    "true, , , true",
    "false, false, false, false",
    "false, , false, ",
    ", , , "
  })
  void andAndOrHaveThreeValues(Boolean one, Boolean other, Boolean and, Boolean or) {
    FrameBuilder rows = new FrameBuilder();
    rows.addRow(List.of(A.column(), B.column()), Arrays.asList(one, other));
    rows.addRow(List.of(A.column(), B.column()), Arrays.asList(other, one));
    Frame frame = rows.build();

    assertThat(truths(Call.junction(true, List.of(A, B)), frame)).containsExactly(and, and);
    assertThat(truths(Call.junction(false, List.of(A, B)), frame)).containsExactly(or, or);
  }

  @Test
  void aDictionarysEntriesAreComputedOnceForAllFrames() {
    AtomicInteger calls = new AtomicInteger();
    Scalar not =
        call ->
            (values, source, out) -> {
              calls.incrementAndGet();
              Fields.writeBoolean(out, !values[0].asBoolean());
            };
    Evaluator evaluator = Evaluator.of(Call.of(not, ColumnType.BOOLEAN, A), List.of(A));
    Vector dictionary = Vector.of(new byte[] {2, 0, 2, 1}, new int[] {0, 2});

    for (int[] ids : List.of(new int[] {0, 1, 1, 0}, new int[] {1, 1, 0})) {
      Values values =
          evaluator.evaluate(new Frame("", ids.length, List.of(dictionary.pick(ids))), null);
      for (int row = 0; row < ids.length; row++) {
        assertThat(values.is(ids[row] == 0, row)).isTrue();
      }
    }
    assertThat(calls).hasValue(2);
  }

  private static List<Boolean> truths(Expr condition, Frame frame) {
    Values values = Evaluator.of(condition, List.of(A, B)).evaluate(frame, null);
    return IntStream.range(0, frame.rowCount())
        .mapToObj(row -> values.isNull(row) ? null : values.is(true, row))
        .toList();
  }

  @Test
  void aBadValueBesideANullIsAFaultUnlessOnlyTruthMatters() {
    FrameBuilder rows = new FrameBuilder();
    rows.addRow(List.of(A.column(), B.column()), Arrays.asList(true, null));
    Frame frame = rows.build();
    Expr both = Call.junction(true, List.of(Logic.failure("bad", ColumnType.BOOLEAN), B));

    assertThat(Evaluator.of(both, List.of(A, B)).evaluate(frame, null).fault(0)).hasMessage("bad");
    assertThat(Evaluator.ofCondition(both, List.of(A, B)).evaluate(frame, null).fault(0)).isNull();
  }
}
