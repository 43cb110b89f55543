package dev.unskew.transforms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.auto.value.AutoValue;
import com.google.protobuf.Mixin;
import dev.unskew.transforms.testing.Counted;
import dev.unskew.transforms.testing.Outputs;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.extensions.avro.schemas.utils.AvroUtils;
import org.apache.beam.sdk.extensions.protobuf.ProtoMessageSchema;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.schemas.AutoValueSchema;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaCreate;
import org.apache.beam.sdk.schemas.transforms.Convert;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.checkerframework.checker.nullness.qual.Nullable;
import org.junit.jupiter.api.Test;

class SchemaJoinTest {
  private final Pipeline pipeline = Pipeline.create();

  /** A POJO inside another. */
  @DefaultSchema(JavaFieldSchema.class)
  public static class Address {
    public final int zip;

    @SchemaCreate
    public Address(int zip) {
      this.zip = zip;
    }
  }

  /** A POJO. */
  @DefaultSchema(JavaFieldSchema.class)
  public static class Purchase {
    public final String user;
    public final @Nullable Address address;

    @SchemaCreate
    public Purchase(String user, @Nullable Address address) {
      this.user = user;
      this.address = address;
    }
  }

  /** A POJO whose key has a null two levels down. */
  @DefaultSchema(JavaFieldSchema.class)
  public static class Parcel {
    public final Label label;

    @SchemaCreate
    public Parcel(Label label) {
      this.label = label;
    }
  }

  /** The key. */
  @DefaultSchema(JavaFieldSchema.class)
  public static class Label {
    public final Purchase purchase;

    @SchemaCreate
    public Label(Purchase purchase) {
      this.purchase = purchase;
    }
  }

  @AutoValue
  @DefaultSchema(AutoValueSchema.class)
  abstract static class Town {
    abstract long getZip();

    abstract String getTown();
  }

  @Test
  void joinsPojosAutoValuesAvroAndProtobuf() {
    var avro =
        SchemaBuilder.record("Region")
            .fields()
            .requiredString("town")
            .requiredString("region")
            .endRecord();
    GenericRecord north =
        new GenericRecordBuilder(avro).set("town", "Oslo").set("region", "north").build();
    var regions =
        pipeline.apply("Regions", Create.of(north).withCoder(AvroUtils.schemaCoder(avro)));
    pipeline.getSchemaRegistry().registerSchemaProvider(Mixin.class, new ProtoMessageSchema());
    var users =
        pipeline.apply(
            "Users", Create.of(Mixin.newBuilder().setName("ann").setRoot("gold").build()));

    PCollection<Row> joined =
        purchases()
            .apply("Towns", SkewedLeftJoin.onFields(towns(), "address.zip=zip").withSaltFactor(2))
            .apply("With regions", SkewedLeftJoin.onFields(regions, "town"))
            .apply("With users", SkewedLeftJoin.onFields(users, "user=name"));

    assertThat(rowsOf(joined, "user", "town", "region", "root"))
        .containsExactlyInAnyOrder(
            "ann Oslo north gold", "bob null null null", "cat null null null");
    assertThat(joined.getSchema().getFieldNames())
        .containsExactlyInAnyOrder("user", "address", "town", "region", "root");
  }

  @Test
  void objectsJoinRowsAndRowsJoinNestedFields() {
    PCollection<Row> towns = towns().apply(Convert.toRows());
    PCollection<Purchase> purchases = purchases();
    var one =
        Outputs.of(
            purchases.apply(
                "One",
                SkewedLeftJoin.onFields(towns, "address.zip=zip")
                    .withAnyLeft()
                    .withType(JoinType.SEMI)));

    assertThat(
            rowsOf(
                towns.apply(
                    "Other",
                    SkewedLeftJoin.onFields(purchases, "zip=address.zip").withType(JoinType.FULL)),
                "zip",
                "town",
                "user"))
        .containsExactlyInAnyOrder("1 Oslo ann", "3 Rome null", "2 null bob", "null null cat");
    assertThat(one.get()).extracting(row -> row.getString("user")).containsExactly("ann");
  }

  @Test
  void aRightKeyThatTheLeftCannotTakeStays() {
    PCollection<Row> joined =
        purchases()
            .apply(SkewedLeftJoin.onFields(towns(), "address.zip=zip").withType(JoinType.RIGHT));

    assertThat(rowsOf(joined, "user", "zip")).containsExactlyInAnyOrder("ann 1", "null 3");
  }

  @Test
  void aFullJoinWidensItsKeyAndKeepsEachSpelling() {
    PCollection<Row> left = table("id", Schema.FieldType.INT32, 1, 2);
    PCollection<Row> right =
        table("key", Schema.FieldType.DECIMAL, new BigDecimal("1.0"), new BigDecimal("2.50"));

    PCollection<Row> joined =
        left.apply(SkewedLeftJoin.onFields(right, "id=key").withType(JoinType.FULL));

    assertThat(joined.getSchema())
        .isEqualTo(Schema.builder().addNullableDecimalField("id").build());
    assertThat(rowsOf(joined, "id")).containsExactlyInAnyOrder("1", "2", "2.50");
  }

  @Test
  void rowsWithOtherNamesPairByPosition() {
    Schema ab = Schema.builder().addInt32Field("a").addInt32Field("b").build();
    Schema cd = Schema.builder().addInt32Field("c").addInt32Field("d").build();
    PCollection<Row> left =
        table("id", Schema.FieldType.row(ab), Row.withSchema(ab).addValues(1, 2).build());
    PCollection<Row> right =
        table("key", Schema.FieldType.row(cd), Row.withSchema(cd).addValues(1, 2).build());

    assertThat(
            rowsOf(
                left.apply(SkewedLeftJoin.onFields(right, "id=key").withType(JoinType.INNER)),
                "id"))
        .hasSize(1);
  }

  @Test
  void aPositionIsNoGuideAgainstANameOrInAnObject() {
    PCollection<Row> left =
        table(
            "id",
            Schema.FieldType.row(
                Schema.builder().addInt32Field("lat").addInt32Field("lon").build()));
    PCollection<Row> right =
        table(
            "key",
            Schema.FieldType.row(
                Schema.builder().addInt32Field("lng").addInt32Field("lat").build()));
    PCollection<Row> codes =
        table("code", Schema.FieldType.row(Schema.builder().addInt32Field("number").build()));

    assertThatThrownBy(() -> left.apply(SkewedLeftJoin.onFields(right, "id=key")))
        .hasMessageContaining("ROW<lng INT32, lat INT32>");
    assertThatThrownBy(() -> codes.apply(SkewedLeftJoin.onFields(purchases(), "code=address")))
        .hasMessageContaining("Name each pair");
  }

  @Test
  void aNullDeepInAnObjectMatchesNothing() {
    PCollection<Parcel> parcels =
        pipeline
            .apply(Create.of(0, 1))
            .apply(
                MapElements.into(TypeDescriptor.of(Parcel.class))
                    .via(
                        zip ->
                            new Parcel(
                                new Label(
                                    new Purchase("ann", zip == 0 ? null : new Address(zip))))));
    PCollection<Row> joined =
        parcels.apply(SkewedLeftJoin.onFields(parcels, "label").withType(JoinType.INNER));

    assertThat(
            rowsOf(
                joined.apply(SaltedAggregate.by("label.purchase.address.zip").count()),
                "label_purchase_address_zip",
                "count"))
        .containsExactly("1 1");
  }

  @Test
  void aPlanOfTheFirstReleaseStillFindsItsDecimalKey() {
    Schema schema = Schema.builder().addDecimalField("id").build();
    List<Row> rows =
        Collections.nCopies(3, Row.withSchema(schema).addValue(new BigDecimal("1.50")).build());
    Pipeline earlier =
        Pipeline.create(PipelineOptionsFactory.fromArgs("--unskewCheckpointVersion=1").create());
    PCollection<Row> before = earlier.apply(Create.of(rows).withRowSchema(schema));
    var plans =
        Outputs.of(
            before.apply(
                SkewedLeftJoin.onFields(before, "id")
                    .withHotKeys(HotKeys.above(1))
                    .withSaltFactor(2)
                    .plan()));
    earlier.run().waitUntilFinish();
    JoinPlan plan = plans.get().get(0);
    PCollection<Row> now = pipeline.apply(Create.of(rows).withRowSchema(schema));
    SkewedLeftJoin.OnFields join = SkewedLeftJoin.onFields(now, "id").withPlan(plan);
    now.apply(join);

    assertThat(Counted.bySteps(pipeline.run(), "saltedRows")).containsValue(3L);
    assertThat(plan.hotKeys(join.keyCoder(schema)).get(0).key().getDecimal("id"))
        .hasToString("1.50");
  }

  private PCollection<Purchase> purchases() {
    return pipeline.apply(
        "Purchases",
        Create.of(
            new Purchase("ann", new Address(1)),
            new Purchase("bob", new Address(2)),
            new Purchase("cat", null)));
  }

  private PCollection<Town> towns() {
    return pipeline.apply(
        "Town table",
        Create.<Town>of(
                new AutoValue_SchemaJoinTest_Town(1, "Oslo"),
                new AutoValue_SchemaJoinTest_Town(3, "Rome"))
            .withType(TypeDescriptor.of(Town.class)));
  }

  private PCollection<Row> table(String field, Schema.FieldType type, Object... keys) {
    Schema schema = Schema.builder().addField(field, type).build();
    return pipeline.apply(
        field,
        Create.of(Stream.of(keys).map(key -> Row.withSchema(schema).addValue(key).build()).toList())
            .withRowSchema(schema));
  }

  private List<String> rowsOf(PCollection<Row> rows, String... fields) {
    var output = Outputs.of(rows);
    pipeline.run().waitUntilFinish();
    return output.get().stream()
        .map(
            row ->
                Stream.of(fields)
                    .map(field -> Objects.toString(row.getValue(field)))
                    .collect(Collectors.joining(" ")))
        .toList();
  }
}
