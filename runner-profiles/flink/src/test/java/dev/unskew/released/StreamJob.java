package dev.unskew.released;

import static dev.unskew.released.ReleaseFolder.PATH;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The commands over Kafka that the release was killed in, with every aggregate between them. */
enum StreamJob {
  FIXED(
      "--window=1m",
      "--output=" + PATH.resolve("out") + "/",
      "--rejects=" + PATH.resolve("rejects.jsonl")),
  SESSIONS("--sessionGap=30s", "--output=-", "--checkpointDir=" + PATH.resolve("checkpoints"));

  /** A record. The amount is text, and null for none. */
  record Sale(int second, String user, String amount, String item) {
    String toJson() {
      return "{\"time\": %d, \"user\": \"%s\", \"amount\": %s, \"item\": \"%s\"}"
          .formatted(second, user, amount == null ? null : '"' + amount + '"', item);
    }
  }

  /** What the release read. The first window closed, and the rest is only in the checkpoint. */
  static final List<Sale> BEFORE =
      List.of(
          new Sale(1, "hot", "1", "pen"),
          new Sale(61, "hot", "-2.25", "pen"),
          new Sale(62, "hot", "10", "ink"),
          new Sale(63, "hot", "9.50", "cap"),
          new Sale(64, "cold", "100.5", "pen"),
          new Sale(65, "cold", null, "ink"),
          new Sale(66, "gone", "7", "pen"));

  static final List<Sale> AFTER =
      List.of(
          new Sale(70, "hot", "12.75", "pen"),
          new Sale(71, "hot", "3", "nib"),
          new Sale(72, "cold", "20", "ink"),
          new Sale(73, "new", "4", "pen"),
          new Sale(130, "hot", "5", "pen"));

  private final List<String> flags;

  StreamJob(String... flags) {
    this.flags = List.of(flags);
  }

  String topic() {
    return name().toLowerCase(Locale.ROOT);
  }

  String fixture() {
    return "command-" + topic();
  }

  String[] command(String... more) {
    return aggregate(Stream.concat(flags.stream(), Stream.of(more)).toArray(String[]::new));
  }

  /** The query, with no input, windows or output yet. */
  static String[] aggregate(String... more) {
    List<String> shared =
        List.of(
            "aggregate",
            "--by=user",
            "--agg=count,count:amount,sum:amount,mean:amount,min:amount,max:amount,distinct:item",
            "--timestamp=time",
            "--timestampUnit=s",
            "--allowedLateness=1s",
            "--idleTimeout=1h",
            "--hotKey=user=hot",
            "--saltBy=item",
            "--parallelism=1");
    return Stream.concat(shared.stream(), Stream.of(more)).toArray(String[]::new);
  }
}
