package dev.unskew.sql;

import dev.unskew.transforms.testing.Counted;
import dev.unskew.transforms.testing.Outputs;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.coders.RowCoder;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TimestampedValue;
import org.joda.time.Instant;

/** Small tables with a hot key, null keys and unmatched keys on every side. */
final class Shop {
  private static final Schema PLACE =
      Schema.builder().addInt32Field("zip").addStringField("street").build();
  private static final Schema ORDERS =
      Schema.builder()
          .addInt32Field("id")
          .addInt32Field("customer")
          .addNullableInt32Field("referrer")
          .addStringField("country")
          .addNullableStringField("coupon")
          .addInt64Field("amount")
          .addDecimalField("price")
          .addDateTimeField("placed")
          .addRowField("place", PLACE)
          .build();
  private static final Schema CUSTOMERS =
      Schema.builder()
          .addStringField("country")
          .addInt32Field("id")
          .addNullableInt32Field("sponsor")
          .addNullableStringField("coupon")
          .addInt64Field("credit")
          .addDecimalField("fee")
          .addDateTimeField("seen")
          .build();
  private static final Schema COUNTRIES =
      Schema.builder()
          .addStringField("code")
          .addNullableStringField("region")
          .addInt32Field("zip")
          .build();

  /** A query's rows as sorted text, and the joins that Unskew ran. */
  record Result(List<String> rows, long unskewJoins) {}

  /** Makes a table of a pipeline's, from its name and its rows. */
  interface Source {
    PCollection<Row> table(Pipeline pipeline, String name, List<TimestampedValue<Row>> rows);
  }

  static final Source BOUNDED =
      (pipeline, name, rows) ->
          pipeline.apply(
              name,
              Create.timestamped(rows).withCoder(RowCoder.of(rows.get(0).getValue().getSchema())));

  private Shop() {}

  static Result onBeam(
      Source source,
      PTransform<? super PCollectionTuple, PCollection<Row>> query,
      String... options) {
    Pipeline pipeline = Pipeline.create(PipelineOptionsFactory.fromArgs(options).create());
    PCollectionTuple tables = PCollectionTuple.empty(pipeline);
    for (var table : tables().entrySet()) {
      List<Row> rows = table.getValue();
      tables =
          tables.and(
              table.getKey(),
              source.table(
                  pipeline,
                  table.getKey(),
                  IntStream.range(0, rows.size())
                      .mapToObj(at -> TimestampedValue.of(rows.get(at), timeOf(at)))
                      .toList()));
    }
    var rows = Outputs.of(tables.apply(query));
    PipelineResult result = pipeline.run();
    long joins =
        Stream.of("standardRows", "broadcastRows", "saltedRows")
            .flatMap(counter -> Counted.bySteps(result, counter).keySet().stream())
            .filter(step -> step.contains("/SkewedLeftJoin"))
            .map(step -> step.substring(0, step.indexOf("/SkewedLeftJoin")))
            .distinct()
            .count();
    return new Result(
        rows.get().stream().map(row -> row.getValues().toString()).sorted().toList(), joins);
  }

  static List<String> onDuckDb(String query) throws SQLException {
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = duckDb.createStatement()) {
      for (var table : tables().entrySet()) {
        statement.execute(
            "CREATE TABLE %s AS FROM (VALUES %s) t(%s)"
                .formatted(
                    table.getKey(),
                    table.getValue().stream()
                        .map(
                            row ->
                                row.getValues().stream()
                                    .map(Shop::literal)
                                    .collect(Collectors.joining(",", "(", ")")))
                        .collect(Collectors.joining(",")),
                    String.join(",", table.getValue().get(0).getSchema().getFieldNames())));
      }
      List<String> rows = new ArrayList<>();
      try (ResultSet result = statement.executeQuery(query)) {
        while (result.next()) {
          List<Object> values = new ArrayList<>();
          for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
            values.add(result.getObject(column));
          }
          rows.add(values.toString());
        }
      }
      return rows.stream().sorted().toList();
    }
  }

  private static Map<String, List<Row>> tables() {
    List<String> codes = List.of("DE", "FR", "US", "JP");
    return Map.of(
        "orders",
        rows(
            ORDERS,
            24,
            id ->
                Arrays.asList(
                    id,
                    id % 3 == 0 ? id / 3 : 1,
                    id % 4 == 0 ? null : id % 7,
                    codes.get(id % 4),
                    id % 5 == 0 ? null : "c" + id % 3,
                    id * 10L,
                    new BigDecimal(id % 3 + ".0"),
                    timeOf(id),
                    Row.withSchema(PLACE).addValues(id % 5, "s" + id).build())),
        "customers",
        rows(
            CUSTOMERS,
            9,
            at ->
                Arrays.asList(
                    codes.get(at % 3),
                    at % 6 == 5 ? 50 : at % 6,
                    at % 3 == 0 ? null : at,
                    at % 4 == 0 ? null : "c" + at % 4,
                    at * 20L,
                    new BigDecimal(at + ".00"),
                    timeOf(at))),
        "countries",
        rows(
            COUNTRIES,
            4,
            at ->
                Arrays.asList(
                    List.of("DE", "FR", "US", "BR").get(at),
                    at == 2 ? null : "r" + at / 2,
                    at * 2)));
  }

  private static List<Row> rows(Schema schema, int count, IntFunction<List<Object>> values) {
    return IntStream.range(0, count)
        .mapToObj(at -> Row.withSchema(schema).addValues(values.apply(at)).build())
        .toList();
  }

  /** A table's nth row comes at 15n seconds. */
  private static Instant timeOf(int row) {
    return Instant.ofEpochSecond(15L * row);
  }

  private static String literal(Object value) {
    if (value instanceof Row place) {
      return "{zip: %s, street: '%s'}".formatted(place.getValues().toArray());
    }
    if (value instanceof Instant time) {
      return "epoch_ms(" + time.getMillis() + ")";
    }
    return value instanceof String ? "'" + value + "'" : String.valueOf(value);
  }
}
