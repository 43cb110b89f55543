package dev.unskew.transforms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.unskew.transforms.blocks.BundleOrder;
import dev.unskew.transforms.testing.Outputs;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.CustomCoder;
import org.apache.beam.sdk.coders.DoubleCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.testing.PAssert;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.junit.jupiter.api.Test;

/** Coders, lambdas and options of the transforms of key-value pairs. */
class PairsTest {
  private final Pipeline pipeline = Pipeline.create();

  /** Has no {@code equals}. */
  private static final class PrefixCoder extends CustomCoder<String> {
    private final String prefix;

    PrefixCoder(String prefix) {
      this.prefix = prefix;
    }

    @Override
    public void encode(String text, OutputStream out) throws IOException {
      StringUtf8Coder.of().encode(prefix + text, out);
    }

    @Override
    public String decode(InputStream in) throws IOException {
      return StringUtf8Coder.of().decode(in).substring(prefix.length());
    }

    @Override
    public void verifyDeterministic() {}

    @Override
    public String toString() {
      return "PrefixCoder";
    }
  }

  @Test
  void twoInstancesOfACoderAreOneUnlessTheirSettingsDiffer() {
    var left = table("l", new PrefixCoder("x"), "a", "b");

    assertThat(matches(left, table("r", new PrefixCoder("x"), "a"))).containsExactly("a");
    assertThatThrownBy(
            () -> left.apply("Again", SkewedLeftJoin.with(table("y", new PrefixCoder("y"), "a"))))
        .hasMessageEndingWith("the left has PrefixCoder and the right has one with other settings");
  }

  @Test
  void doublesAreKeys() {
    assertThat(
            matches(
                table("l", DoubleCoder.of(), -0.0, 0.1, 2.0),
                table("r", DoubleCoder.of(), 0.0, 0.1)))
        .containsExactlyInAnyOrder(0.0, 0.1);
  }

  @Test
  void rowKeysMayDifferInWhatCanBeNull() {
    Schema strict = Schema.builder().addArrayField("ids", Schema.FieldType.INT32).build();
    Schema lax =
        Schema.builder()
            .addNullableArrayField("ids", Schema.FieldType.INT32.withNullable(true))
            .build();
    Schema other = Schema.builder().addArrayField("codes", Schema.FieldType.INT32).build();
    var left = table("l", RowCoder.of(strict), Row.withSchema(strict).addArray(1, 2).build());
    var right =
        table("r", RowCoder.of(lax), Row.withSchema(lax).addArray(1, 2).build(), Row.nullRow(lax));

    assertThat(matches(left, right))
        .extracting(key -> key.<List<Integer>>getValue(0))
        .containsExactly(List.of(1, 2));
    assertThatThrownBy(
            () -> left.apply("Again", SkewedLeftJoin.with(table("o", RowCoder.of(other)))))
        .hasMessageContaining("ROW<ids ARRAY<INT32>> and the right's is ROW<codes ARRAY<INT32>>");
  }

  @Test
  void joinedRowsGetTheirOwnCoderWhichReadsWhatWasSerialized() throws Exception {
    Coder<Joined<String, Long>> inferred =
        pipeline.getCoderRegistry().getCoder(new TypeDescriptor<Joined<String, Long>>() {});
    ByteArrayOutputStream stored = new ByteArrayOutputStream();
    SerializableCoder.of(Joined.class).encode(Joined.of("old", 1L), stored);
    inferred.encode(Joined.of(null, 2L), stored);
    inferred.encode(Joined.leftOnly("new"), stored);
    InputStream in = new ByteArrayInputStream(stored.toByteArray());

    assertThat(inferred).isEqualTo(Joined.coder(StringUtf8Coder.of(), VarLongCoder.of()));
    assertThat(List.of(inferred.decode(in), inferred.decode(in), inferred.decode(in)))
        .containsExactly(Joined.of("old", 1L), Joined.of(null, 2L), Joined.leftOnly("new"));
    assertThat(stored.toByteArray()).endsWith(1, 3, 'n', 'e', 'w');
  }

  @Test
  void combinesWithBeamsLambdas() {
    var amounts = pipeline.apply(Create.of(KV.of("a", 1L), KV.of("a", 5L), KV.of("b", 2L)));

    PAssert.that(amounts.apply("Two", SaltedCombinePerKey.of((one, other) -> one + other)))
        .containsInAnyOrder(KV.of("a", 6L), KV.of("b", 2L));
    PAssert.that(
            amounts.apply(
                "Many",
                SaltedCombinePerKey.of(
                    values ->
                        StreamSupport.stream(values.spliterator(), false).reduce(0L, Math::max))))
        .containsInAnyOrder(KV.of("a", 5L), KV.of("b", 2L));
    PAssert.that(
            amounts.apply(
                "Salted",
                SaltedCombinePerKey.of(
                    (one, other) -> one + other,
                    sum -> sum.withHotKeys(HotKeys.all()).withSaltBy(Long::longValue))))
        .containsInAnyOrder(KV.of("a", 6L), KV.of("b", 2L));
    PAssert.that(
            amounts.apply(
                "Beam's", SaltedCombinePerKey.of(Sum.ofLongs(), sum -> sum.withSaltFactor(2))))
        .containsInAnyOrder(KV.of("a", 6L), KV.of("b", 2L));
    pipeline.run().waitUntilFinish();
  }

  @Test
  void anOptionThatTheUserSetStands() {
    assertThat(finishesBundlesAfterCounting(options -> {})).isTrue();
    assertThat(
            finishesBundlesAfterCounting(BundleOrder.Options::getFinishBundleBeforeCheckpointing))
        .isTrue();
    assertThat(
            finishesBundlesAfterCounting(
                options -> options.setFinishBundleBeforeCheckpointing(false)))
        .isFalse();
  }

  private static boolean finishesBundlesAfterCounting(Consumer<BundleOrder.Options> user) {
    BundleOrder.Options options = PipelineOptionsFactory.as(BundleOrder.Options.class);
    user.accept(options);
    Pipeline.create(options).apply(Create.of(KV.of("a", 1L))).apply(SaltedCountPerKey.create());
    return options.getFinishBundleBeforeCheckpointing();
  }

  @SafeVarargs
  private <K> PCollection<KV<K, String>> table(String name, Coder<K> coder, K... keys) {
    return pipeline.apply(
        name,
        Create.of(Stream.of(keys).map(key -> KV.of(key, name)).toList())
            .withCoder(KvCoder.of(coder, StringUtf8Coder.of())));
  }

  private <K> List<K> matches(PCollection<KV<K, String>> left, PCollection<KV<K, String>> right) {
    var joined =
        Outputs.of(left.apply(SkewedLeftJoin.with(right, join -> join.withType(JoinType.INNER))));
    pipeline.run().waitUntilFinish();
    return joined.get().stream().map(KV::getKey).toList();
  }
}
