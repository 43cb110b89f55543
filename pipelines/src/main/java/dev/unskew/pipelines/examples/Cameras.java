package dev.unskew.pipelines.examples;

import dev.unskew.transforms.HotKeys;
import dev.unskew.transforms.SaltedCountPerKey;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;

/** Counts detections by location and item, when one location is known to be busy. */
final class Cameras {
  private static final int LOCATIONS = 50;
  private static final int BUSY_LOCATION = 42;
  private static final int BUSY_LOAD = 5;
  private static final List<String> ITEMS = List.of("person", "car", "bicycle", "parcel", "dog");
  private static final Coder<KV<KV<Integer, String>, Long>> DETECTIONS =
      KvCoder.of(KvCoder.of(VarIntCoder.of(), StringUtf8Coder.of()), VarLongCoder.of());

  private Cameras() {}

  static void run(Showcase show, long rows) throws IOException {
    PCollection<KV<KV<Integer, String>, Long>> counts =
        Generated.rows(show.newPipeline(), "detections", rows, DETECTIONS, Cameras::detection)
            .apply(
                "Count detections",
                SaltedCountPerKey.create(
                    count ->
                        count
                            .withHotKeys(HotKeys.matching(key -> key.getKey() == BUSY_LOCATION))
                            .withSaltFactor(10)
                            .withSaltBy(detectionId -> detectionId)));

    Showcase.Result result = show.run("Counting", counts, KV::getValue, Cameras::line);
    show.say("The most frequent of ", rows, " detections:");
    show.print(result);
    show.say(
        "Salted 10 ways by detection id: the ",
        result.counter("saltedRows"),
        " rows of location 42. Not salted: the other ",
        result.counter("standardRows"),
        ".");
  }

  /** A location and an item, and the detection's id. */
  static KV<KV<Integer, String>, Long> detection(long id) {
    SplittableRandom dice = Generated.dice(id);
    int slot = dice.nextInt(1, LOCATIONS + BUSY_LOAD);
    int location = slot > LOCATIONS ? BUSY_LOCATION : slot;
    return KV.of(KV.of(location, ITEMS.get(Generated.longTail(dice, ITEMS.size() + 1) - 1)), id);
  }

  private static String line(KV<KV<Integer, String>, Long> count) {
    KV<Integer, String> key = count.getKey();
    return "location " + key.getKey() + ", " + key.getValue() + ": " + count.getValue();
  }
}
