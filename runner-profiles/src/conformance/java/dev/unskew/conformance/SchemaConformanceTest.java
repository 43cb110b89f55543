package dev.unskew.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.SaltedAggregate;
import dev.unskew.transforms.SkewedLeftJoin;
import dev.unskew.transforms.testing.Outputs;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.WithTimestamps;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A join by value and an aggregation of schema rows, against a plain loop. */
class SchemaConformanceTest {
  @RegisterExtension static final Runner RUNNER = new Runner();

  private static final int ROWS = 600;
  private static final int SHOPS = 8;
  private static final Schema SALE =
      Schema.builder().addNullableDoubleField("shop").addInt64Field("amount").build();
  private static final Schema SHOP =
      Schema.builder().addDecimalField("shop").addStringField("town").build();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void joinsAndTotals(boolean windowed) {
    Pipeline pipeline = RUNNER.newPipeline();
    PCollection<Row> shops =
        pipeline.apply(
            "Shops",
            Create.of(
                    IntStream.range(0, SHOPS)
                        .mapToObj(
                            shop ->
                                Row.withSchema(SHOP)
                                    .addValues(new BigDecimal(shop + ".00"), "town" + shop % 3)
                                    .build())
                        .toList())
                .withRowSchema(SHOP));
    PCollection<Row> joined =
        pipeline
            .apply(
                "Sales",
                Create.of(IntStream.range(0, ROWS).mapToObj(SchemaConformanceTest::sale).toList())
                    .withRowSchema(SALE))
            .apply(WithTimestamps.of(sale -> Instant.ofEpochMilli(sale.getInt64("amount"))))
            .apply(
                Window.into(windowed ? FixedWindows.of(Duration.millis(25)) : new GlobalWindows()))
            .apply(SkewedLeftJoin.onFields(shops, "shop"));
    var totals =
        Outputs.of(
            joined.apply(
                SaltedAggregate.by("town")
                    .count()
                    .sum("amount")
                    .max("amount")
                    .countDistinct("amount")));
    RUNNER.run(pipeline);

    Map<List<Object>, List<Long>> groups = new HashMap<>();
    for (int number = 0; number < ROWS; number++) {
      Double shop = sale(number).getDouble("shop");
      long amount = sale(number).getInt64("amount");
      String town = shop == null || shop >= SHOPS ? null : "town" + shop.intValue() % 3;
      groups
          .computeIfAbsent(
              Arrays.asList(town, windowed ? amount / 25 : 0), group -> new ArrayList<>())
          .add(amount);
    }
    List<List<Object>> expected = new ArrayList<>();
    groups.forEach(
        (group, amounts) -> {
          LongSummaryStatistics all =
              amounts.stream().mapToLong(amount -> amount).summaryStatistics();
          expected.add(
              Arrays.asList(
                  group.get(0),
                  all.getCount(),
                  all.getSum(),
                  all.getMax(),
                  amounts.stream().distinct().count()));
        });
    assertThat(totals.get()).map(Row::getValues).containsExactlyInAnyOrderElementsOf(expected);
  }

  private static Row sale(int number) {
    Double shop =
        number % 13 == 0
            ? null
            : number % 3 == 0 ? (Double) (double) (number % 10) : (Double) (-0.0);
    return Row.withSchema(SALE).addValues(shop, number * 7L % 50).build();
  }
}
