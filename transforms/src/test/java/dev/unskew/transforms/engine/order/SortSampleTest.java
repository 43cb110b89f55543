package dev.unskew.transforms.engine.order;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import java.nio.ByteBuffer;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Where rows go: every slice gets about its share, whatever the keys are like. */
class SortSampleTest {
  private static final int ROWS = 400_000;
  private static final Slicing SLICING = new Slicing(new SortLayout(1, 1), Slicing.Grain.USUAL);

  private record Shape(
      LongUnaryOperator partition, LongUnaryOperator order, LongUnaryOperator value) {}

  static Stream<Named<Shape>> shapes() {
    LongUnaryOperator hot = row -> row % 10 < 7 ? 1 : row;
    return Stream.of(
        Named.of("a hot key, in order of time", new Shape(hot, row -> row, row -> row)),
        Named.of("one tie", new Shape(hot, row -> 0, row -> row)),
        Named.of("identical rows", new Shape(hot, row -> row % 3, row -> 0)),
        Named.of("no hot key", new Shape(row -> row % 5000, row -> row, row -> 0)));
  }

  @ParameterizedTest
  @MethodSource("shapes")
  void noSliceHasMuchMoreThanItsShare(Shape shape) {
    Frame rows = rowsOf(shape);
    Cuts cuts = cutsOf(rows);

    int[] sizes = new int[cuts.slices()];
    KeyRanges ranges = cuts.newRanges();
    SortRows row = new SortRows(SLICING.layout());
    row.reset(rows);
    for (int number = 0; number < ROWS; number++) {
      row.encode(number);
      sizes[ranges.place(row.key)]++;
    }

    assertThat(sizes.length).isGreaterThanOrEqualTo(60);
    assertThat(IntStream.of(sizes).max().orElseThrow()).isLessThan(5 * ROWS / sizes.length / 2);
  }

  @Test
  void onlyAHotKeyIsDivided() {
    SliceForecast forecast =
        cutsOf(rowsOf(new Shape(row -> row % 10 < 7 ? 1 : row % 5000, row -> row, row -> 0)))
            .forecast();

    assertThat(forecast.hotKeys())
        .singleElement()
        .satisfies(hot -> assertThat(hot.rows()).isBetween(270_000L, 290_000L))
        .satisfies(hot -> assertThat(hot.slices()).isBetween(44, 47));
  }

  private static Cuts cutsOf(Frame rows) {
    SortSample sample = SortSample.ofThread(SLICING, 0);
    sample.add(rows);
    return sample.cut(800_000L);
  }

  private static Frame rowsOf(Shape shape) {
    FrameBuilder rows = new FrameBuilder();
    for (long row = 0; row < ROWS; row++) {
      Fields.writeLong(rows.fields(), shape.partition.applyAsLong(row));
      Fields.writeBytes(
          rows.fields(),
          ByteBuffer.allocate(Long.BYTES).putLong(shape.order.applyAsLong(row)).array());
      Fields.writeLong(rows.fields(), shape.value.applyAsLong(row));
      rows.endRow();
    }
    return rows.build();
  }
}
