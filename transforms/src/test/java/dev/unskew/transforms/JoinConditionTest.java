package dev.unskew.transforms;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.testing.Outputs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.function.BiPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.NullableCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TimestampedValue;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** A condition beside the keys, and null-safe keys, give the rows of a nested loop. */
class JoinConditionTest {
  private static final KvCoder<Integer, Integer> PAIRS =
      KvCoder.of(NullableCoder.of(VarIntCoder.of()), VarIntCoder.of());

  /** Key 0 is hot on both sides, some rows are identical, and some keys are null. */
  private static final List<KV<Integer, Integer>> LEFT = rows(90, 1);

  private static final List<KV<Integer, Integer>> RIGHT = rows(70, 2);

  private interface Options
      extends UnaryOperator<SkewedLeftJoin.OnKeys<Integer, Integer, Integer>> {}

  static Stream<Arguments> cases() {
    List<Named<Options>> options =
        List.of(
            Named.of("default", join -> join),
            Named.of(
                "no hot keys", join -> join.withBroadcastThreshold(0).withHotKeys(HotKeys.none())),
            Named.of("salted", join -> join.withHotKeys(HotKeys.above(5)).withSaltFactor(3)),
            Named.of(
                "broadcast",
                join -> join.withHotKeys(HotKeys.above(5)).withStrategy(JoinStrategy.BROADCAST)),
            Named.of(
                "batched",
                join ->
                    join.withHotKeys(HotKeys.above(5))
                        .withStrategy(JoinStrategy.BATCHED)
                        .withWaves(2)));
    return Stream.of(JoinType.values())
        .flatMap(type -> options.stream().map(each -> Arguments.of(type, each)));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void underEveryStrategy(JoinType type, Options options) {
    Pipeline pipeline = Pipeline.create();
    boolean nullSafe = type.ordinal() % 2 == 0;
    var join = options.apply(joinOf(table(pipeline, "Right", RIGHT), type));
    var rows =
        Outputs.of(table(pipeline, "Left", LEFT).apply(nullSafe ? join.withNullSafeKeys() : join));
    pipeline.run().waitUntilFinish();
    assertThat(textOf(rows.get())).isEqualTo(expected(type, nullSafe));
  }

  @ParameterizedTest
  @EnumSource(JoinType.class)
  void inCellsThatSpill(JoinType type) {
    Pipeline pipeline =
        Pipeline.create(PipelineOptionsFactory.fromArgs("--unskewCellBytes=200").create());
    var join =
        joinOf(table(pipeline, "Right", RIGHT), type).withBroadcastThreshold(0).withNullSafeKeys();
    var rows = Outputs.of(table(pipeline, "Left", LEFT).apply(join));
    pipeline.run().waitUntilFinish();
    assertThat(textOf(rows.get())).isEqualTo(expected(type, true));
  }

  @ParameterizedTest
  @EnumSource(JoinType.class)
  void ofTwoStreams(JoinType type) {
    Pipeline pipeline = Pipeline.create();
    var join =
        joinOf(stream(pipeline, "Right", RIGHT), type)
            .withHotKeys(HotKeys.above(5))
            .withSaltFactor(3);
    var rows = Outputs.of(stream(pipeline, "Left", LEFT).apply(join));
    pipeline.run().waitUntilFinish();
    assertThat(textOf(rows.get())).isEqualTo(expected(type, false));
  }

  @ParameterizedTest
  @EnumSource(names = {"INNER", "LEFT", "SEMI", "ANTI"})
  void ofAStreamAndATable(JoinType type) {
    Pipeline pipeline = Pipeline.create();
    var join = joinOf(table(pipeline, "Right", RIGHT), type).withNullSafeKeys();
    var rows = Outputs.of(stream(pipeline, "Left", LEFT).apply(join));
    pipeline.run().waitUntilFinish();
    assertThat(textOf(rows.get())).isEqualTo(expected(type, true));
  }

  @Test
  void aPlanNamesAHotNullKey() {
    Pipeline pipeline = Pipeline.create();
    var join =
        joinOf(table(pipeline, "Right", RIGHT), JoinType.LEFT)
            .withNullSafeKeys()
            .withSaltFactor(2)
            .withHotKeys(HotKeys.known(Arrays.asList(null, 7, 3)));
    var plans =
        Outputs.of(
            table(pipeline, "Left", List.of(KV.of(null, 1), KV.of(3, 1))).apply(join.plan()));
    pipeline.run().waitUntilFinish();
    assertThat(plans.get().get(0).hotKeys(PAIRS.getKeyCoder()))
        .map(JoinPlan.HotKey::key)
        .contains(null, 3)
        .doesNotContain(0, 1);
  }

  @Test
  void onFieldsOnlyTheMarkedFieldIsNullSafe() {
    Schema schema =
        Schema.builder()
            .addNullableInt32Field("a")
            .addNullableInt32Field("b")
            .addInt32Field("n")
            .build();
    Pipeline pipeline = Pipeline.create();
    PCollection<Row> rows =
        pipeline.apply(
            Create.of(
                    row(schema, null, 1, 1),
                    row(schema, null, 1, 2),
                    row(schema, 1, null, 3),
                    row(schema, 1, null, 4))
                .withRowSchema(schema));
    var joined =
        Outputs.of(
            rows.apply(
                SkewedLeftJoin.onFields(rows, "a<=>a", "b")
                    .withCondition((left, right) -> left.getInt32("n") < right.getInt32("n"))));
    pipeline.run().waitUntilFinish();
    assertThat(joined.get())
        .map(row -> row.getInt32("n") + "<" + row.getInt32("n_right"))
        .containsExactlyInAnyOrder("1<2", "2<null", "3<null", "4<null");
  }

  @Test
  void aKeyThatFitsNoValueOfTheOtherSideIsNotANull() {
    Schema whole = Schema.builder().addNullableInt64Field("key").build();
    Schema real = Schema.builder().addNullableDoubleField("key").build();
    Pipeline pipeline = Pipeline.create();
    long noDouble = (1L << 53) + 1;
    PCollection<Row> left =
        pipeline.apply(
            "Left",
            Create.of(row(whole, noDouble), row(whole, (Object) null)).withRowSchema(whole));
    PCollection<Row> right =
        pipeline.apply("Right", Create.of(row(real, (Object) null)).withRowSchema(real));
    var unmatched =
        Outputs.of(
            left.apply(
                SkewedLeftJoin.onFields(right, "key").withNullSafeKeys().withType(JoinType.ANTI)));
    pipeline.run().waitUntilFinish();
    assertThat(unmatched.get()).map(row -> row.getInt64("key")).containsExactly(noDouble);
  }

  private static Row row(Schema schema, Object... values) {
    return Row.withSchema(schema).addValues(Arrays.asList(values)).build();
  }

  private static SkewedLeftJoin.OnKeys<Integer, Integer, Integer> joinOf(
      PCollection<KV<Integer, Integer>> right, JoinType type) {
    return SkewedLeftJoin.<Integer, Integer, Integer>with(right)
        .withType(type)
        .withCondition(JoinConditionTest::passes);
  }

  /** Leaves rows of the hot key unmatched on both sides, and gives null for some pairs. */
  private static Boolean passes(Integer left, Integer right) {
    return right == 7 ? null : (Boolean) (left > right + 3);
  }

  private static List<String> expected(JoinType type, boolean nullSafe) {
    BiPredicate<KV<Integer, Integer>, KV<Integer, Integer>> match =
        (left, right) ->
            Objects.equals(left.getKey(), right.getKey())
                && (nullSafe || left.getKey() != null)
                && Boolean.TRUE.equals(passes(left.getValue(), right.getValue()));
    List<String> rows = new ArrayList<>();
    for (KV<Integer, Integer> left : LEFT) {
      List<KV<Integer, Integer>> matches =
          RIGHT.stream().filter(right -> match.test(left, right)).toList();
      if (type.outputsRight()) {
        matches.forEach(
            right -> rows.add(left.getKey() + " " + left.getValue() + " " + right.getValue()));
      }
      if (matches.isEmpty() ? type.keepsUnmatchedLeft() : type == JoinType.SEMI) {
        rows.add(left.getKey() + " " + left.getValue() + " null");
      }
    }
    for (KV<Integer, Integer> right : RIGHT) {
      if (type.keepsUnmatchedRight() && LEFT.stream().noneMatch(left -> match.test(left, right))) {
        rows.add(right.getKey() + " null " + right.getValue());
      }
    }
    return rows.stream().sorted().toList();
  }

  private static List<String> textOf(List<KV<Integer, Joined<Integer, Integer>>> rows) {
    return rows.stream()
        .map(row -> row.getKey() + " " + row.getValue().left() + " " + row.getValue().right())
        .sorted()
        .toList();
  }

  private static List<KV<Integer, Integer>> rows(int count, int seed) {
    Random random = new Random(seed);
    return Stream.generate(() -> random.nextInt(20))
        .map(
            draw -> KV.of(draw >= 18 ? null : (Integer) Math.max(0, draw - 11), random.nextInt(12)))
        .limit(count)
        .toList();
  }

  private static PCollection<KV<Integer, Integer>> table(
      Pipeline pipeline, String name, List<KV<Integer, Integer>> rows) {
    return pipeline.apply(name, Create.of(rows).withCoder(PAIRS));
  }

  private static PCollection<KV<Integer, Integer>> stream(
      Pipeline pipeline, String name, List<KV<Integer, Integer>> rows) {
    TestStream.Builder<KV<Integer, Integer>> stream = TestStream.create(PAIRS);
    for (KV<Integer, Integer> row : rows) {
      stream = stream.addElements(TimestampedValue.of(row, Instant.EPOCH));
    }
    return pipeline
        .apply(name, stream.advanceWatermarkToInfinity())
        .apply("Window " + name, Window.into(FixedWindows.of(Duration.standardMinutes(1))));
  }
}
