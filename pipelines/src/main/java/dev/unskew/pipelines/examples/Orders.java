package dev.unskew.pipelines.examples;

import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.Joined;
import dev.unskew.transforms.SkewedLeftJoin;
import java.io.IOException;
import java.util.Objects;
import java.util.SplittableRandom;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/** Left-joins orders to customers, and salts only the customers that need it. */
final class Orders {
  static final int CUSTOMERS = 50_000;

  private static final int SALTS = 16;
  private static final Coder<KV<Integer, Long>> ORDER_CODER =
      KvCoder.of(VarIntCoder.of(), VarLongCoder.of());
  private static final Coder<KV<Integer, String>> CUSTOMER_CODER =
      KvCoder.of(VarIntCoder.of(), StringUtf8Coder.of());

  private Orders() {}

  static void run(Showcase show, long rows) throws IOException {
    Pipeline pipeline = show.newPipeline();
    PCollection<KV<Integer, String>> customers =
        Generated.rows(pipeline, "customers", CUSTOMERS, CUSTOMER_CODER, Orders::customer);
    PCollection<KV<Integer, Joined<Long, String>>> joined =
        Generated.rows(pipeline, "orders", rows, ORDER_CODER, Orders::order)
            .apply(
                "Join customers",
                SkewedLeftJoin.with(
                    customers,
                    join -> join.withHotKeys(HotKeys.share(0.05)).withSaltFactor(SALTS)));

    Showcase.Result result =
        show.run(
            "Joining", joined, row -> -Objects.requireNonNull(row.getValue().left()), Orders::line);
    show.say("The first of ", rows, " orders, joined to ", CUSTOMERS, " customers:");
    show.print(result);
    show.say("Customers above 5% of the orders, each salted 16 ways: ", result.counter("hotKeys"));
    show.say(
        "Extra copies of customer rows: ",
        result.counter("extraRightCopies"),
        ". Salting every key would make ",
        CUSTOMERS * (SALTS - 1),
        ".");
  }

  /** A customer's id and the order's. Two customers have 40% and 10%, and some are unknown. */
  static KV<Integer, Long> order(long id) {
    SplittableRandom dice = Generated.dice(id);
    int roll = dice.nextInt(100);
    if (roll < 50) {
      return KV.of(roll < 40 ? 7 : 1234, id);
    }
    return KV.of(dice.nextInt(CUSTOMERS + 1000), id);
  }

  /** A customer's id and email address. */
  static KV<Integer, String> customer(long id) {
    return KV.of((int) id, "c" + id + "@example.com");
  }

  private static String line(KV<Integer, Joined<Long, String>> row) {
    Joined<Long, String> pair = row.getValue();
    String email = pair.hasRight() ? pair.right() : "unknown";
    return "order " + pair.left() + ", customer " + row.getKey() + ": " + email;
  }
}
