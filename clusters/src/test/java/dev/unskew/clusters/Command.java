package dev.unskew.clusters;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;

/** A running process and its log. Closing it ends the process. */
final class Command implements AutoCloseable {
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  /** Far above what any command takes; it only keeps a hang from stopping the build for ever. */
  private static final Duration PATIENCE =
      Duration.ofMinutes(5L + Integer.getInteger("unskew.kills", 1));

  private static final int LINES_SHOWN = 80;

  private final Process process;
  private final Path log;
  private final Instant deadline = Instant.now().plus(PATIENCE);

  Command(List<String> words, Map<String, String> environment) throws IOException {
    log = Files.createTempFile(Files.createDirectories(Path.of("target/logs")), "command-", ".log");
    ProcessBuilder builder =
        new ProcessBuilder(words).redirectErrorStream(true).redirectOutput(log.toFile());
    builder.environment().putAll(environment);
    process = builder.start();
    process.getOutputStream().close();
  }

  /** Runs a command that must succeed, and returns what it printed. */
  static String run(List<String> words, Map<String, String> environment) throws Exception {
    try (Command command = new Command(words, environment)) {
      return command.succeeds();
    }
  }

  ProcessHandle handle() {
    return process.toHandle();
  }

  String log() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  /** Waits for the condition. False if the process ended first. */
  boolean await(Callable<Boolean> condition) throws Exception {
    while (process.isAlive()) {
      if (condition.call()) {
        return true;
      }
      if (Instant.now().isAfter(deadline)) {
        throw new AssertionError("Still running after " + PATIENCE + ". " + tail());
      }
      Thread.sleep(100);
    }
    return false;
  }

  /** Waits for exit code 0, and returns the log. */
  String succeeds() throws Exception {
    await(() -> false);
    assertThat(process.exitValue()).as(tail()).isZero();
    return log();
  }

  @Override
  public void close() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
  }

  private String tail() throws IOException {
    List<String> lines = log().lines().toList();
    return lines.stream()
        .skip(Math.max(0, lines.size() - LINES_SHOWN))
        .collect(Collectors.joining("\n", "The end of " + log + ":\n", "\n"));
  }
}
