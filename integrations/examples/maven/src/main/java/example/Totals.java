package example;

import dev.unskew.sql.UnskewPlanner;
import dev.unskew.transforms.SaltedAggregate;
import dev.unskew.transforms.SkewedLeftJoin;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.extensions.sql.SqlTransform;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaCreate;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TypeDescriptors;

/** Totals orders by their customers' countries, with the library and then with SQL. */
public final class Totals {
  /** One order. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Order {
    public final String customer;
    public final long amount;

    @SchemaCreate
    public Order(String customer, long amount) {
      this.customer = customer;
      this.amount = amount;
    }
  }

  /** One customer. */
  @DefaultSchema(JavaFieldSchema.class)
  public static final class Customer {
    public final String name;
    public final String country;

    @SchemaCreate
    public Customer(String name, String country) {
      this.name = name;
      this.country = country;
    }
  }

  private Totals() {}

  public static void main(String[] args) {
    Pipeline pipeline = Pipeline.create();
    PCollection<Order> orders =
        pipeline.apply(
            "Orders", Create.of(new Order("ann", 30), new Order("ann", 12), new Order("eve", 20)));
    PCollection<Customer> customers =
        pipeline.apply(
            "Customers", Create.of(new Customer("ann", "FR"), new Customer("bob", "DE")));

    PCollection<Row> byLibrary =
        orders
            .apply(SkewedLeftJoin.onFields(customers, "customer=name"))
            .apply(SaltedAggregate.by("country").sum("amount"));

    String query =
        """
        SELECT c.country, SUM(o.amount)
        FROM orders o LEFT JOIN customers c ON o.customer = c.name GROUP BY c.country""";
    PCollection<Row> bySql =
        PCollectionTuple.of("orders", orders)
            .and("customers", customers)
            .apply(SqlTransform.query(query).withQueryPlannerClass(UnskewPlanner.class));

    print("library", byLibrary);
    print("SQL", bySql);
    pipeline.run().waitUntilFinish();
  }

  private static void print(String way, PCollection<Row> rows) {
    rows.apply(
            "Print by " + way,
            MapElements.into(TypeDescriptors.rows())
                .via(
                    row -> {
                      System.out.println(way + " " + row.getValues());
                      return row;
                    }))
        .setCoder(rows.getCoder());
  }
}
