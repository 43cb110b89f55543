package dev.unskew.transforms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.unskew.transforms.testing.Counted;
import dev.unskew.transforms.testing.Outputs;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.io.GenerateSequence;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.Schema.FieldType;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.Mean;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.Reify;
import org.apache.beam.sdk.transforms.Sum;
import org.apache.beam.sdk.transforms.WithTimestamps;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TimestampedValue;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The library's window functions, top N, as-of join and ordered totals. */
class OrderedTransformsTest {
  private static final Schema CLICK =
      Schema.builder()
          .addNullableStringField("user")
          .addDateTimeField("seen")
          .addNullableInt32Field("amount")
          .addMapField("tags", FieldType.STRING, FieldType.INT32)
          .build();
  private static final Schema PLAN =
      Schema.builder()
          .addNullableStringField("name")
          .addNullableField("since", FieldType.DATETIME)
          .addStringField("tier")
          .build();

  private final Pipeline pipeline =
      Pipeline.create(PipelineOptionsFactory.fromArgs("--unskewCellBytes=600").create());
  private final PCollection<Row> clicks =
      pipeline.apply(
          "Clicks",
          Create.of(
                  click("ann", 1, 10),
                  click("ann", 2, null),
                  click("ann", 4, 30),
                  click("ann", 9, 30),
                  click("bob", 3, 5),
                  click(null, 5, 7))
              .withRowSchema(CLICK));

  @Test
  void functionsGiveEachRowItsResults() {
    PCollection<Row> rows =
        clicks.apply(
            SkewedWindowFunctions.by("user")
                .orderBy("seen")
                .rowNumber()
                .lag("amount")
                .orElse(-1)
                .lead("amount")
                .ignoringNulls()
                .sum("amount")
                .as("spent")
                .max("amount")
                .rowsBetween(1, SkewedWindowFunctions.UNBOUNDED_FOLLOWING)
                .count()
                .rangeBetween(Duration.standardMinutes(-3), Duration.ZERO)
                .firstValue("tags"));

    assertThat(rows.getSchema().getFieldNames())
        .endsWith(
            "row_number",
            "lag_amount",
            "lead_amount",
            "spent",
            "max_amount",
            "count",
            "first_value_tags");
    assertThat(valuesFrom(4, rows))
        .containsExactlyInAnyOrder(
            "[1, -1, 30, 10, 30, 1, {minute=1}]",
            "[2, 10, 30, 10, 30, 2, {minute=1}]",
            "[3, null, 30, 40, 30, 3, {minute=1}]",
            "[4, 30, null, 70, null, 1, {minute=1}]",
            "[1, -1, null, 5, null, 1, {minute=3}]",
            "[1, -1, null, 7, null, 1, {minute=5}]");
  }

  @Test
  void aRangeFollowsADescendingOrder() {
    PCollection<Row> rows =
        clicks.apply(
            SkewedWindowFunctions.globally()
                .orderBy("amount desc")
                .sum("amount")
                .rangeBetween(-3, 0)
                .denseRank()
                .ntile(1));

    assertThat(valuesFrom(4, rows))
        .containsExactlyInAnyOrder(
            "[60, 1, 1]", "[60, 1, 1]", "[10, 2, 1]", "[17, 3, 1]", "[12, 4, 1]", "[null, 5, 1]");
  }

  @Test
  void aTopKeepsTiesOnlyIfAsked() {
    var latest = Outputs.of(clicks.apply("Latest", SkewedTopN.by("user").latest("seen")));
    var one = Outputs.of(clicks.apply("One", SkewedTopN.globally().orderBy("amount desc")));
    PCollection<Row> tied =
        clicks.apply(
            "Tied",
            SkewedTopN.globally().orderBy("amount desc").limit(3).withTies().withRank("place"));

    assertThat(valuesFrom(4, tied)).containsExactlyInAnyOrder("[1]", "[1]", "[3]");
    assertThat(latest.get())
        .containsExactlyInAnyOrder(click("ann", 9, 30), click("bob", 3, 5), click(null, 5, 7));
    assertThat(one.get()).map(row -> row.getInt32("amount")).containsExactly(30);
  }

  @Test
  void aTopShufflesFewOfAHotKeysRows() {
    Pipeline large =
        Pipeline.create(
            PipelineOptionsFactory.fromArgs("--targetParallelism=1", "--enforceImmutability=false")
                .create());
    Schema number = Schema.builder().addInt64Field("number").build();
    var top =
        Outputs.of(
            large
                .apply(Create.of(60_000L))
                .apply(
                    FlatMapElements.into(TypeDescriptors.rows())
                        .via(
                            count ->
                                LongStream.range(0, count)
                                    .mapToObj(at -> Row.withSchema(number).addValue(at).build())
                                    .toList()))
                .setRowSchema(number)
                .apply(SkewedTopN.globally().latest("number").limit(2)));

    PipelineResult result = large.run();

    assertThat(top.get())
        .map(row -> row.getInt64("number"))
        .containsExactlyInAnyOrder(59_999L, 59_998L);
    assertThat(Counted.bySteps(result, "shuffledBytes").values())
        .singleElement()
        .satisfies(bytes -> assertThat(bytes).isLessThan(1000));
  }

  @ParameterizedTest
  @CsvSource({
    "seen >= since, LEFT, 1:null 2:free 3:null 4:plus 5:null 9:plus",
    "seen>since, INNER, 4:free 9:plus",
    "seen <= since, INNER, 1:free 2:free 4:plus",
    "seen < since, INNER, 1:free 2:plus"
  })
  void anAsOfJoinTakesTheNearestRow(String condition, JoinType type, String matches) {
    PCollection<Row> plans =
        pipeline.apply(
            "Plans",
            Create.of(
                    plan("ann", minute(2), "free"),
                    plan("ann", minute(4), "plus"),
                    plan("bob", null, "none"),
                    plan(null, minute(1), "none"))
                .withRowSchema(PLAN));
    var joined =
        Outputs.of(
            clicks.apply(
                SkewedAsOfJoin.onFields(plans, "user=name").matching(condition).withType(type)));

    pipeline.run().waitUntilFinish();

    assertThat(joined.get())
        .map(row -> row.getMap("tags").get("minute") + ":" + row.getString("tier"))
        .containsExactlyInAnyOrder(matches.split(" "));
  }

  @Test
  void totalsIncludePercentilesTheLatestValueAndAUsersFunction() {
    PCollection<Row> totals =
        clicks.apply(
            SaltedAggregate.by("user")
                .count()
                .median("amount")
                .percentileCont("amount", 0.25)
                .percentileDisc("seen", 0.75)
                .latest("tags", "seen")
                .combine("amount", Sum.ofIntegers(), FieldType.INT32));

    assertThat(valuesFrom(0, totals))
        .containsExactlyInAnyOrder(
            "[ann, 4, 30.0, 20.0, 1970-01-01T00:04:00.000Z, {minute=9}, 70]",
            "[bob, 1, 5.0, 5.0, 1970-01-01T00:03:00.000Z, {minute=3}, 5]",
            "[null, 1, 7.0, 7.0, 1970-01-01T00:05:00.000Z, {minute=5}, 7]");
  }

  @Test
  void totalsWithNoKeyGiveOneRowEvenForNoRows() {
    SaltedAggregate totals =
        SaltedAggregate.globally()
            .count()
            .countDistinct("user")
            .median("amount")
            .latest("amount", "seen");
    var ofNothing =
        Outputs.of(pipeline.apply("None", Create.empty(CLICK)).apply("Of nothing", totals));

    assertThat(valuesFrom(0, clicks.apply(totals))).containsExactly("[6, 2, 10.0, 30]");
    assertThat(ofNothing.get())
        .map(Row::getValues)
        .containsExactly(Arrays.asList(0L, 0L, null, null));
  }

  @Test
  void theLatestValueAndAUsersFunctionWorkInWindows() {
    PCollection<Row> totals =
        clicks
            .apply(WithTimestamps.of(click -> click.getDateTime("seen").toInstant()))
            .apply(Window.into(FixedWindows.of(Duration.standardMinutes(5))))
            .apply(
                SaltedAggregate.globally()
                    .latest("user", "seen")
                    .combine("amount", Mean.of(), FieldType.DOUBLE));

    assertThat(valuesFrom(0, totals)).containsExactlyInAnyOrder("[ann, 15.0]", "[ann, 18.5]");
  }

  @Test
  void namedHotKeysAreSalted() {
    Row ann =
        Row.withSchema(Schema.builder().addStringField("user").build()).addValue("ann").build();
    var totals =
        Outputs.of(
            clicks.apply(
                SaltedAggregate.by("user")
                    .sum("amount")
                    .countDistinct("amount")
                    .withHotKeys(HotKeys.known(List.of(ann)))
                    .withSaltFactor(4)
                    .withSaltBy("seen")));

    PipelineResult result = pipeline.run();

    assertThat(totals.get())
        .map(row -> row.getValues().toString())
        .containsExactlyInAnyOrder("[ann, 70, 2]", "[bob, 5, 1]", "[null, 7, 1]");
    assertThat(Counted.bySteps(result, "saltedRows"))
        .anySatisfy((step, rows) -> assertThat(rows).isEqualTo(4));
  }

  /** An element with a schema of its own. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Sale {
    public String shop = "a";
    public BigDecimal amount;
    public List<Line> lines = List.of(new Line());
  }

  /** An object inside one. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Line {
    public int count = 2;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void objectsGiveRowsAtTheWindowsEnd(boolean streaming) {
    Pipeline own =
        Pipeline.create(PipelineOptionsFactory.fromArgs("--streaming=" + streaming).create());
    PCollection<Sale> sales =
        own.apply(Create.of("1.50", "1.5", "4"))
            .apply(
                MapElements.into(TypeDescriptor.of(Sale.class))
                    .via(
                        amount -> {
                          Sale sale = new Sale();
                          sale.amount = new BigDecimal(amount);
                          return sale;
                        }))
            .apply(Window.<Sale>configure().withTimestampCombiner(TimestampCombiner.EARLIEST));
    var ranked =
        Outputs.of(
            sales
                .apply(SkewedWindowFunctions.by("shop").orderBy("amount").denseRank().lag("lines"))
                .apply("Ranks", Reify.timestamps()));
    var median =
        Outputs.of(
            sales
                .apply(SaltedAggregate.globally().median("amount"))
                .apply("Median", Reify.timestamps()));

    own.run().waitUntilFinish();

    assertThat(ranked.get())
        .map(row -> row.getValue().getInt64("dense_rank"))
        .containsExactlyInAnyOrder(1L, 1L, 2L);
    assertThat(ranked.get())
        .filteredOn(row -> row.getValue().getArray("lag_lines") != null)
        .hasSize(2);
    assertThat(median.get()).map(row -> row.getValue().getDouble(0)).containsExactly(1.5);
    assertThat(
            Stream.concat(ranked.get().stream(), median.get().stream())
                .map(TimestampedValue::getTimestamp))
        .containsOnly(GlobalWindow.INSTANCE.maxTimestamp());
  }

  @Test
  void aStreamOrWindowsAreRefused() {
    PCollection<Row> stream =
        pipeline
            .apply(GenerateSequence.from(0))
            .apply(MapElements.into(TypeDescriptors.rows()).via(at -> click("ann", 1, 1)))
            .setRowSchema(CLICK);
    PCollection<Row> windowed =
        clicks.apply(Window.into(FixedWindows.of(Duration.standardDays(1))));

    for (PTransform<PCollection<?>, PCollection<Row>> transform :
        List.of(
            SkewedWindowFunctions.globally().rowNumber(),
            SkewedTopN.globally().latest("seen"),
            SkewedAsOfJoin.onFields(clicks).matching("seen>=seen"),
            SaltedAggregate.globally().median("amount"))) {
      assertThatThrownBy(() -> stream.apply(transform)).hasMessageContaining("is unbounded");
      assertThatThrownBy(() -> windowed.apply(transform)).hasMessageContaining("has windows");
    }
  }

  @Test
  void wrongArgumentsAreNamed() {
    SkewedWindowFunctions window = SkewedWindowFunctions.by("user").orderBy("seen");

    assertThatThrownBy(() -> window.rank().rowsBetween(-1, 0))
        .hasMessageContaining("rowsBetween must follow a total");
    assertThatThrownBy(() -> window.sum("amount").rowsBetween(1, 0))
        .hasMessageContaining("at most the end");
    assertThatThrownBy(() -> clicks.apply(window.sum("amount").rangeBetween(-1, 0)))
        .hasMessageContaining("is a number");
    assertThatThrownBy(() -> clicks.apply(window.lag("amount").orElse("none")))
        .hasMessageContaining("was given a String");
    assertThatThrownBy(() -> clicks.apply(window.orderBy("tags").rank()))
        .hasMessageContaining("has no order");
    assertThatThrownBy(() -> clicks.apply(window.rank().as("user")))
        .hasMessageContaining("two fields named user");
    assertThatThrownBy(() -> SkewedAsOfJoin.onFields(clicks).matching("a = b"))
        .hasMessageContaining("one of >=");
  }

  private List<String> valuesFrom(int first, PCollection<Row> output) {
    var rows = Outputs.of(output);
    pipeline.run().waitUntilFinish();
    return rows.get().stream()
        .map(row -> row.getValues().subList(first, row.getFieldCount()).toString())
        .toList();
  }

  private static Row click(String user, int minute, Integer amount) {
    return Row.withSchema(CLICK)
        .addValues(user, minute(minute), amount, Map.of("minute", minute))
        .build();
  }

  private static Row plan(String name, Instant since, String tier) {
    return Row.withSchema(PLAN).addValues(name, since, tier).build();
  }

  private static Instant minute(int minute) {
    return Instant.ofEpochSecond(60L * minute);
  }
}
