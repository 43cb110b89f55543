package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.SkewedAsOfJoin;
import dev.unskew.transforms.SkewedTopN;
import dev.unskew.transforms.SkewedWindowFunctions;
import dev.unskew.transforms.engine.BlockSort;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.Slicing;
import dev.unskew.transforms.engine.order.SortLayout;
import dev.unskew.transforms.engine.order.SortSample;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.FieldValues;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.window.BlockWindow;
import dev.unskew.transforms.engine.window.WindowCall;
import dev.unskew.transforms.engine.window.WindowFunction;
import dev.unskew.transforms.testing.Outputs;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.coders.ListCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.metrics.MetricNameFilter;
import org.apache.beam.sdk.metrics.MetricsFilter;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Kinds of input that break ordered work on a key which is cut into slices of about three rows. */
class OrderedCasesTest {
  @RegisterExtension static final Runner RUNNER = new Runner();

  private static final long CELL_BYTES = 500;
  private static final Schema TIMED =
      Schema.builder()
          .addStringField("key")
          .addNullableDoubleField("time")
          .addNullableInt64Field("value")
          .build();

  private final Pipeline pipeline = RUNNER.newPipeline("--unskewCellBytes=" + CELL_BYTES);
  private final List<Runnable> checks = new ArrayList<>();
  private int inputs;

  @Test
  void asOfJoins() {
    expectAsOf(
        "a carry across empty slices", ">=", timed(2, 30), List.of(row(1.0, 7L)), copies(29, 7L));
    expectAsOf(
        "equal times match",
        ">=",
        copies(10, row(5.0, null)),
        List.of(row(5.0, 7L)),
        copies(10, 7L));
    expectAsOf(
        "equal times do not",
        ">",
        copies(10, row(5.0, null)),
        List.of(row(5.0, 7L)),
        copies(10, null));
    List<Row> left = LongStream.range(0, 10).mapToObj(value -> row(6.0, value)).toList();
    Supplier<List<Row>> one = Outputs.of(asOf(">=", left, List.of(row(5.0, 1L), row(5.0, 2L))));
    Supplier<List<Row>> other = Outputs.of(asOf(">=", left, List.of(row(5.0, 2L), row(5.0, 1L))));

    run();

    List<Row> both = Stream.concat(one.get().stream(), other.get().stream()).toList();
    assertThat(both).hasSize(20);
    assertThat(both.stream().map(row -> row.getInt64("value_right")).distinct())
        .singleElement()
        .isNotNull();
  }

  @Test
  void windowFunctions() {
    SkewedWindowFunctions byTime = SkewedWindowFunctions.by("key").orderBy("time");
    List<Row> wideTie =
        concat(List.of(row(1.0, 1L)), copies(10, row(2.0, 1L)), List.of(row(3.0, 1L)));
    expect("rank", wideTie, byTime.rank(), concat(List.of(1L), copies(10, 2L), List.of(12L)));
    expect(
        "dense rank",
        wideTie,
        byTime.denseRank(),
        concat(List.of(1L), copies(10, 2L), List.of(3L)));
    expect("row number", wideTie, byTime.rowNumber(), numbers(1, 12));
    expect("the default frame", copies(10, row(1.0, 1L)), byTime.sum("value"), copies(10, 10L));
    expect(
        "an offset longer than a slice",
        timed(1, 20),
        byTime.lag("value", 7),
        concat(copies(7, null), numbers(1, 13)));
    expect(
        "an offset that needs a census",
        timed(1, 20),
        byTime.lag("value", 12),
        concat(copies(12, null), numbers(1, 8)));
    expect(
        "a long run of nulls",
        LongStream.range(0, 20)
            .mapToObj(at -> row((double) at, at == 0 ? (Long) 5L : null))
            .toList(),
        byTime.lastValue("value").ignoringNulls(),
        copies(20, 5L));
    Supplier<List<Row>> top =
        Outputs.of(
            apply(
                concat(wideTie, timed(4, 20)),
                SkewedTopN.by("key").orderBy("time").limit(2).withTies()));
    checks.add(
        () -> assertThat(top.get()).containsExactlyInAnyOrderElementsOf(wideTie.subList(0, 11)));
    List<Row> odd =
        Stream.of(null, Double.NaN, 0.0, -0.0)
            .flatMap(time -> copies(4, row(time, 1L)).stream())
            .toList();
    Supplier<List<Row>> ranked =
        Outputs.of(
            apply(odd, SkewedWindowFunctions.by("key").orderBy("time desc nulls first").rank()));

    PipelineResult result = run();

    assertThat(
            ranked.get().stream()
                .map(row -> row.getDouble("time") + " " + row.getInt64("rank"))
                .distinct())
        .containsExactlyInAnyOrder("null 1", "NaN 5", "0.0 9", "-0.0 9");
    MetricsFilter slices =
        MetricsFilter.builder()
            .addNameFilter(MetricNameFilter.named("unskew", "cellOutputRows"))
            .build();
    assertThat(result.metrics().queryMetrics(slices).getDistributions())
        .filteredOn(metric -> !metric.getKey().stepName().contains("Case 8"))
        .filteredOn(metric -> metric.getKey().stepName().contains("Sort slices"))
        .hasSize(8)
        .allSatisfy(metric -> assertThat(Runner.valueOf(metric).getMax()).isLessThanOrEqualTo(8));
  }

  @Test
  void aWrongSampleChangesNoRow() {
    BlockWindow window =
        new BlockWindow(
            new SortLayout(0, 1),
            1,
            List.of(
                WindowCall.of(WindowFunction.Ranking.DENSE_RANK),
                WindowCall.shifted(-1, false, List.of(0)),
                WindowCall.shifted(10, false, List.of(0))),
            null,
            false);
    List<Long> values = numbers(1, 30);
    List<List<Object>> expected =
        values.stream()
            .map(
                at ->
                    Arrays.<Object>asList(
                        at, at, at == 1 ? null : at - 1, at > 20 ? null : at + 10))
            .toList();
    for (Cuts cuts :
        List.of(
            Cuts.NONE,
            cutsOf(window.slicing(), numbers(-50, 8)),
            cutsOf(window.slicing(), numbers(25, 90)))) {
      Supplier<List<Frame>> frames =
          Outputs.of(window.apply("Window " + ++inputs, table(values), JobValue.fixed(cuts)));
      checks.add(
          () ->
              assertThat(frames.get().stream().flatMap(frame -> rowsOf(frame, 4).stream()))
                  .containsExactlyInAnyOrderElementsOf(expected));
    }
    run();
  }

  @Test
  void rowsThatAreRoutedAgainInAnotherOrderReachTheSameSlices() {
    BlockSort sort = new BlockSort(2, 0, BlockSort.NO_LIMIT, true);
    List<Long> values = concat(numbers(1, 15), copies(20, 7L));
    List<Long> shuffled = new ArrayList<>(values);
    Collections.shuffle(shuffled, new Random(1));
    JobValue<Cuts> cuts = JobValue.fixed(cutsOf(sort.slicing(), values));
    Supplier<List<Frame>> first = Outputs.of(sort.apply("First", table(values), cuts));
    Supplier<List<Frame>> again = Outputs.of(sort.apply("Again", table(shuffled), cuts));

    run();

    assertThat(first.get()).hasSizeGreaterThan(6).containsExactlyInAnyOrderElementsOf(again.get());
  }

  private PipelineResult run() {
    PipelineResult result = RUNNER.run(pipeline);
    checks.forEach(Runnable::run);
    return result;
  }

  private void expect(
      String kind, List<Row> rows, SkewedWindowFunctions function, List<Long> results) {
    expectLastField(kind, apply(rows, function), results);
  }

  private void expectAsOf(
      String kind, String sign, List<Row> left, List<Row> right, List<Long> matches) {
    expectLastField(kind, asOf(sign, left, right), matches);
  }

  private void expectLastField(String kind, PCollection<Row> output, List<Long> values) {
    Supplier<List<Row>> rows = Outputs.of(output);
    checks.add(
        () ->
            assertThat(rows.get())
                .as(kind)
                .map(row -> row.<Long>getValue(row.getFieldCount() - 1))
                .containsExactlyInAnyOrderElementsOf(values));
  }

  private PCollection<Row> asOf(String sign, List<Row> left, List<Row> right) {
    return apply(
        left, SkewedAsOfJoin.onFields(input(right), "key").matching("time" + sign + "time"));
  }

  private PCollection<Row> apply(
      List<Row> rows, PTransform<PCollection<?>, PCollection<Row>> transform) {
    return input(rows).apply("Case " + inputs, transform);
  }

  /** One task reads them all, since each task sends its first identical row to the same slice. */
  private PCollection<Row> input(List<Row> rows) {
    return pipeline
        .apply(
            "Rows " + ++inputs,
            Create.of(List.of(rows)).withCoder(ListCoder.of(RowCoder.of(TIMED))))
        .apply("Each " + inputs, Flatten.iterables())
        .setRowSchema(TIMED);
  }

  private PCollection<Frame> table(List<Long> values) {
    return pipeline.apply(
        "Frames " + ++inputs, Create.of(List.of(frameOf(values))).withCoder(Frame.coder()));
  }

  private static Cuts cutsOf(Slicing slicing, List<Long> values) {
    SortSample sample = SortSample.ofThread(slicing, 0);
    sample.add(frameOf(values));
    return sample.cut(CELL_BYTES * 2 / 3);
  }

  /** Each value, after its sort key. */
  private static Frame frameOf(List<Long> values) {
    FrameBuilder rows = new FrameBuilder();
    for (long value : values) {
      Fields.writeBytes(
          rows.fields(), ByteBuffer.allocate(Long.BYTES).putLong(value ^ Long.MIN_VALUE).array());
      Fields.writeLong(rows.fields(), value);
      rows.endRow();
    }
    return rows.build();
  }

  private static List<List<Object>> rowsOf(Frame frame, int width) {
    return FieldValues.rows(frame, copies(width, new Column("number", ColumnType.INT64)));
  }

  private static Row row(Double time, Long value) {
    return Row.withSchema(TIMED).addValues("h", time, value).build();
  }

  private static List<Row> timed(long first, long last) {
    return numbers(first, last).stream().map(at -> row((double) at, at)).toList();
  }

  private static List<Long> numbers(long first, long last) {
    return LongStream.rangeClosed(first, last).boxed().toList();
  }

  private static <T> List<T> copies(int count, T value) {
    return Collections.nCopies(count, value);
  }

  @SafeVarargs
  private static <T> List<T> concat(List<T>... lists) {
    List<T> all = new ArrayList<>();
    for (List<T> list : lists) {
      all.addAll(list);
    }
    return all;
  }
}
