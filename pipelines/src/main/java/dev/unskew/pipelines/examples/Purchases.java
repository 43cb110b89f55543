package dev.unskew.pipelines.examples;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.table.base.Wording;
import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.Joined;
import dev.unskew.transforms.SaltedCombinePerKey;
import dev.unskew.transforms.SkewedLeftJoin;
import java.io.IOException;
import java.util.SplittableRandom;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.transforms.Combine;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/** Joins purchases to users by salting and to postal codes by broadcast, then totals each user. */
final class Purchases {
  static final int USERS = 2000;
  static final int POSTAL_CODES = 500;

  private static final String POSTAL_STEP = "Join postal codes";
  private static final Coder<KV<Integer, String>> NAMED =
      KvCoder.of(VarIntCoder.of(), StringUtf8Coder.of());
  private static final Coder<KV<Integer, KV<Integer, Long>>> BY_USER =
      KvCoder.of(VarIntCoder.of(), KvCoder.of(VarIntCoder.of(), VarLongCoder.of()));
  private static final Coder<KV<Integer, KV<String, Long>>> BY_POSTAL_CODE =
      KvCoder.of(VarIntCoder.of(), KvCoder.of(StringUtf8Coder.of(), VarLongCoder.of()));
  private static final Coder<KV<String, KV<Long, Long>>> TOTALS =
      KvCoder.of(StringUtf8Coder.of(), KvCoder.of(VarLongCoder.of(), VarLongCoder.of()));

  private Purchases() {}

  static void run(Showcase show, long rows) throws IOException {
    Showcase.Result with = run(show, rows, JoinStrategy.BROADCAST);

    show.say("The users who spent most, in ", rows, " purchases:");
    show.print(with);
    show.say("With postal codes broadcast: ", shuffled(with));
    Showcase.Result without = run(show, rows, JoinStrategy.SALTED);
    show.say("With postal codes shuffled:  ", shuffled(without));
    show.printIfChanged(with, without);
  }

  private static Showcase.Result run(Showcase show, long rows, JoinStrategy forPostalCodes)
      throws IOException {
    Pipeline pipeline = show.newPipeline();
    PCollection<KV<Integer, String>> users =
        Generated.rows(pipeline, "users", USERS, NAMED, id -> KV.of(id.intValue(), "user" + id));
    PCollection<KV<Integer, String>> towns =
        Generated.rows(
            pipeline, "towns", POSTAL_CODES, NAMED, code -> KV.of(code.intValue(), "town" + code));
    PCollection<KV<String, KV<Long, Long>>> totals =
        Generated.rows(pipeline, "purchases", rows, BY_USER, Purchases::purchase)
            .apply(
                "Join users",
                SkewedLeftJoin.<Integer, KV<Integer, Long>, String>with(users)
                    .withType(JoinType.INNER)
                    .withHotKeys(HotKeys.share(0.05))
                    .withStrategy(JoinStrategy.SALTED))
            .apply(
                "Key by postal code",
                MapElements.into(BY_POSTAL_CODE.getEncodedTypeDescriptor())
                    .via(row -> byPostalCode(row.getValue())))
            .setCoder(BY_POSTAL_CODE)
            .apply(
                POSTAL_STEP,
                SkewedLeftJoin.<Integer, KV<String, Long>, String>with(towns)
                    .withStrategy(forPostalCodes))
            .apply(
                "Key by user",
                MapElements.into(TOTALS.getEncodedTypeDescriptor())
                    .via(row -> byUser(row.getValue())))
            .setCoder(TOTALS)
            .apply("Total", SaltedCombinePerKey.of(new AddBoth()));
    return show.run("Joining", totals, user -> user.getValue().getKey(), Purchases::line);
  }

  /**
   * A user's id, then a postal code and an amount. One user has 70%, and some codes are unknown.
   */
  static KV<Integer, KV<Integer, Long>> purchase(long number) {
    SplittableRandom dice = Generated.dice(number);
    int user = dice.nextInt(100) < 70 ? 1 : dice.nextInt(USERS);
    return KV.of(user, KV.of(dice.nextInt(POSTAL_CODES + 25), dice.nextLong(1, 200)));
  }

  /** A postal code, then the user's name and the amount. */
  private static KV<Integer, KV<String, Long>> byPostalCode(Joined<KV<Integer, Long>, String> row) {
    KV<Integer, Long> purchase = requireNonNull(row.left());
    return KV.of(purchase.getKey(), KV.of(row.right(), purchase.getValue()));
  }

  /** A user's name, then the amount and a 1 if the postal code is known. */
  private static KV<String, KV<Long, Long>> byUser(Joined<KV<String, Long>, String> row) {
    KV<String, Long> purchase = requireNonNull(row.left());
    return KV.of(purchase.getKey(), KV.of(purchase.getValue(), row.hasRight() ? 1L : 0L));
  }

  private static String line(KV<String, KV<Long, Long>> user) {
    KV<Long, Long> totals = user.getValue();
    return user.getKey() + ": amount " + totals.getKey() + ", postal codes " + totals.getValue();
  }

  private static String shuffled(Showcase.Result result) {
    return Wording.number(result.counter("shuffledBytes"))
        + " bytes shuffled, "
        + Wording.number(result.counter(POSTAL_STEP, "shuffledBytes"))
        + " of them to join postal codes.";
  }

  private static final class AddBoth extends Combine.BinaryCombineFn<KV<Long, Long>> {
    @Override
    public KV<Long, Long> apply(KV<Long, Long> one, KV<Long, Long> other) {
      return KV.of(one.getKey() + other.getKey(), one.getValue() + other.getValue());
    }
  }
}
