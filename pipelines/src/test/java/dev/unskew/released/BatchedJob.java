package dev.unskew.released;

import static dev.unskew.released.ReleaseFolder.PATH;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The joins of three batches that the release left after the first. */
enum BatchedJob {
  PLAIN("right.csv", "--skewThreshold=20"),

  /** Has typed columns, and sets the other things that go into a fingerprint. */
  FLAGGED(
      "right.parquet",
      "--type=full",
      "--strategy=batched",
      "--hotKey=k=h2",
      "--hotKey=k=h0",
      "--hotKey=k=h1",
      "--saltBy=v",
      "--broadcastThreshold=1KB",
      "--nullValues=NA",
      "--delimiter=,",
      "--encoding=UTF-8",
      "--looseKeys",
      "--tempOutputPath=" + PATH.resolve("batches"));

  final String right;
  private final List<String> flags;

  BatchedJob(String right, String... flags) {
    this.right = right;
    this.flags = List.of(flags);
  }

  String fixture() {
    return "batches-" + name().toLowerCase(Locale.ROOT);
  }

  /** A fingerprint holds the inputs' times, which Git does not keep. */
  void dateInputs() throws IOException {
    for (String input : List.of("left.csv", right)) {
      Files.setLastModifiedTime(
          PATH.resolve(input), FileTime.from(Instant.parse("2024-05-01T00:00:00Z")));
    }
  }

  String[] command() {
    return Stream.concat(
            Stream.of(
                "join",
                "--left=" + PATH.resolve("left.csv"),
                "--right=" + PATH.resolve(right),
                "--on=k",
                "--output=" + PATH.resolve("out.csv"),
                "--saltFactor=4",
                "--maxExplosion=100",
                "--batchSize=1"),
            flags.stream())
        .toArray(String[]::new);
  }
}
