package dev.unskew.pipelines.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.cli.Unskew;
import dev.unskew.pipelines.testing.CommandRun;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Does something in the middle of a command, at the moment when it announces a phase. */
final class Meddler {
  /** Two hot keys, which {@link #batchedJoin} puts in a batch each. */
  static final String HOT_TABLE =
      IntStream.range(0, 40)
          .mapToObj(row -> "h" + row % 2 + "," + row + "\n")
          .collect(Collectors.joining("", "k,v\n", ""));

  @FunctionalInterface
  interface Action {
    void run() throws IOException;
  }

  private Meddler() {}

  static CommandRun during(String phase, Action action, String... args) {
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    AtomicBoolean done = new AtomicBoolean();
    PrintStream err =
        new PrintStream(said, true, UTF_8) {
          @Override
          public void println(String line) {
            super.println(line);
            if (line.contains(phase) && !done.getAndSet(true)) {
              try {
                action.run();
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            }
          }
        };
    int exitCode = Unskew.run(new PrintStream(OutputStream.nullOutputStream()), err, args);
    assertThat(done).as(said.toString(UTF_8)).isTrue();
    return new CommandRun(exitCode, "", said.toString(UTF_8));
  }

  static String[] sum(String... flags) {
    return with(flags, "aggregate", "--by=k", "--agg=sum:v");
  }

  static String[] batchedJoin(String... flags) {
    return with(
        flags, "join", "--on=k", "--strategy=batched", "--skewThreshold=10", "--batchSize=1");
  }

  static String[] with(String[] flags, String... first) {
    return Stream.concat(Stream.of(first), Stream.of(flags)).toArray(String[]::new);
  }

  static Path write(Path file, String content) throws IOException {
    Files.createDirectories(file.getParent());
    return Files.writeString(file, content);
  }
}
