package dev.unskew.expansion;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.unskew.transforms.testing.Outputs;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.transforms.SchemaTransformProvider;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionRowTuple;
import org.apache.beam.sdk.values.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProvidersTest {
  private static final Schema ORDERS =
      Schema.builder().addNullableDoubleField("customer").addInt64Field("amount").build();
  private static final Schema CUSTOMERS =
      Schema.builder().addInt64Field("id").addStringField("name").build();

  private final Pipeline pipeline = Pipeline.create();

  /** Pandas reads whole numbers with a gap among them as doubles. */
  private final PCollection<Row> orders =
      pipeline.apply(
          "Orders",
          Create.of(row(ORDERS, 1.0, 5L), row(ORDERS, 1.0, 7L), row(ORDERS, null, 1L))
              .withRowSchema(ORDERS));

  @ParameterizedTest
  @CsvSource({
    "join, broadcast_threshold condition fields salt_factor type",
    "aggregate, by totals",
    "diagnose, by top",
    "window, by functions order_by",
    "top, by limit order_by rank with_ties",
    "as_of_join, fields matching type"
  })
  void describesItselfUnderTheIdentifierOfTheProviderFile(String name, String fields)
      throws IOException {
    SchemaTransformProvider provider = provider(name);

    assertThat(Files.readString(Page.EXAMPLES.resolve("providers.yaml")))
        .contains(provider.identifier());
    assertThat(provider.description()).isNotBlank();
    assertThat(provider.configurationSchema().getFieldNames()).containsExactly(fields.split(" "));
    assertThat(provider.configurationSchema().getFields())
        .allSatisfy(field -> assertThat(field.getDescription()).isNotBlank());
  }

  @Test
  void joins() {
    PCollection<Row> customers =
        pipeline.apply("Customers", Create.of(row(CUSTOMERS, 1L, "ann")).withRowSchema(CUSTOMERS));
    Map<String, Object> config =
        Map.of(
            "fields",
            List.of("customer=id"),
            "type",
            "inner",
            "salt_factor",
            2,
            "broadcast_threshold",
            0L);

    assertThat(run(PCollectionRowTuple.of("left", orders, "right", customers), "join", config))
        .containsExactlyInAnyOrder(List.of(1.0, 5L, "ann"), List.of(1.0, 7L, "ann"));
  }

  @Test
  void joinsOnAConditionAndOnNulls() {
    Map<String, Object> config =
        Map.of(
            "fields",
            List.of("customer<=>customer"),
            "condition",
            "amount + 1 < amount_right * 1.5 and amount <> 5");
    assertThat(run(PCollectionRowTuple.of("left", orders, "right", orders), "join", config))
        .containsExactlyInAnyOrder(
            Arrays.asList(1.0, 5L, null), List.of(1.0, 7L, 7L), Arrays.asList(null, 1L, null));
  }

  @Test
  void aConditionReadsDecimalsAndNestedFields() {
    Schema prices = Schema.builder().addDecimalField("price").addRowField("order", ORDERS).build();
    RowCondition condition =
        new RowCondition("price * \"order\".amount = 0.3 and name like 'a%'", prices, CUSTOMERS);
    Row ann = row(CUSTOMERS, 1L, "ann");
    assertThat(condition.apply(row(prices, new BigDecimal("0.10"), row(ORDERS, null, 3L)), ann))
        .isTrue();
    assertThat(condition.apply(row(prices, new BigDecimal("1E+1"), row(ORDERS, null, 3L)), ann))
        .isFalse();
    assertThatThrownBy(
            () -> condition.apply(row(prices, new BigDecimal("1E-10"), row(ORDERS, null, 3L)), ann))
        .hasMessageContaining("a value of price does not fit");
    assertThatThrownBy(() -> new RowCondition("prize > 1", prices, CUSTOMERS))
        .hasMessageContaining("There is no field prize");
  }

  @Test
  void aggregates() {
    List<String> totals =
        List.of(
            "n=count",
            "count:customer",
            "sum:amount",
            "min:amount",
            "max:amount",
            "mean:amount",
            "distinct:amount");

    assertThat(
            run(
                PCollectionRowTuple.of("any name", orders),
                "aggregate",
                Map.of("by", List.of("customer"), "totals", totals)))
        .containsExactlyInAnyOrder(
            List.of(1.0, 2L, 2L, 12L, 5L, 7L, 6.0, 2L),
            Arrays.asList(null, 1L, 0L, 1L, 1L, 1L, 1.0, 1L));
  }

  @Test
  void aggregatesAllRows() {
    List<String> totals =
        List.of(
            "median:amount",
            "percentile_disc(0.9):amount",
            "percentile_cont(.25):amount",
            "latest(amount):customer");

    assertThat(
            run(
                PCollectionRowTuple.of("input", orders),
                "aggregate",
                Map.of("by", List.of(), "totals", totals)))
        .containsExactly(List.of(5.0, 7L, 3.0, 1.0));
  }

  @Test
  void addsWindowFunctions() {
    List<String> functions =
        List.of(
            "row_number",
            "lag(2):amount",
            "near=sum:amount range(-2, 0)",
            "first_value:customer ignore nulls rows(unbounded, 0)");

    assertThat(
            run(
                PCollectionRowTuple.of("input", orders),
                "window",
                Map.of("order_by", List.of("amount"), "functions", functions)))
        .containsExactlyInAnyOrder(
            Arrays.asList(null, 1L, 1L, null, 1L, null),
            Arrays.asList(1.0, 5L, 2L, null, 5L, 1.0),
            List.of(1.0, 7L, 3L, 1L, 12L, 1.0));
  }

  @Test
  void keepsTheTopRows() {
    Map<String, Object> config =
        Map.of("by", List.of("customer"), "order_by", List.of("amount desc"), "rank", "place");

    assertThat(run(PCollectionRowTuple.of("input", orders), "top", config))
        .containsExactlyInAnyOrder(List.of(1.0, 7L, 1L), Arrays.asList(null, 1L, 1L));
  }

  @Test
  void joinsAsOf() {
    PCollection<Row> customers =
        pipeline.apply("Customers", Create.of(row(CUSTOMERS, 6L, "ann")).withRowSchema(CUSTOMERS));

    assertThat(
            run(
                PCollectionRowTuple.of("left", orders, "right", customers),
                "as_of_join",
                Map.of("matching", "amount > id", "type", "inner")))
        .containsExactly(List.of(1.0, 7L, 6L, "ann"));
  }

  @Test
  void diagnoses() {
    List<Object> report =
        run(
                PCollectionRowTuple.of("input", orders),
                "diagnose",
                Map.of("by", List.of("customer"), "top", 1))
            .get(0);

    assertThat(report).startsWith(3L, 2L, 1L, 1L, 2L, 1.5).contains("low");
    assertThat((List<?>) report.get(report.size() - 1))
        .map(top -> ((Row) top).getRow("key").getDouble("customer"))
        .containsExactly(1.0);
  }

  @Test
  void namesWhatIsWrongWithAConfiguration() {
    PCollectionRowTuple both = PCollectionRowTuple.of("left", orders, "right", orders);
    PCollectionRowTuple one = PCollectionRowTuple.of("input", orders);

    assertThatThrownBy(
            () -> run(both, "join", Map.of("fields", List.of("customer"), "type", "outer")))
        .hasMessageEndingWith("semi or anti, but was outer");
    assertThatThrownBy(() -> run(one, "join", Map.of("fields", List.of("customer"))))
        .hasMessage("The join takes the inputs [left, right], but got [input]");
    assertThatThrownBy(
            () ->
                run(one, "aggregate", Map.of("by", List.of("customer"), "totals", List.of("sum"))))
        .hasMessageEndingWith("but was sum");
  }

  private List<List<Object>> run(
      PCollectionRowTuple inputs, String name, Map<String, Object> config) {
    SchemaTransformProvider provider = provider(name);
    Row settings = Row.withSchema(provider.configurationSchema()).withFieldValues(config).build();
    var rows = Outputs.of(inputs.apply(provider.from(settings)).get("output"));
    pipeline.run().waitUntilFinish();
    return rows.get().stream().map(Row::getValues).toList();
  }

  private static SchemaTransformProvider provider(String name) {
    return ServiceLoader.load(SchemaTransformProvider.class).stream()
        .map(ServiceLoader.Provider::get)
        .filter(
            provider ->
                provider.identifier().equals("beam:schematransform:dev.unskew:" + name + ":v1"))
        .findAny()
        .orElseThrow();
  }

  private static Row row(Schema schema, Object... values) {
    return Row.withSchema(schema).addValues(values).build();
  }
}
