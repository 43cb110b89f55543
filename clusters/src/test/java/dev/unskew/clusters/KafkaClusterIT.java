package dev.unskew.clusters;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.stream.KafkaServer;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** A stream from a real broker on the Flink cluster, while processes die around it. */
class KafkaClusterIT {
  private static final Pattern CHECKPOINT = Pattern.compile("Completed checkpoint \\d+");
  private static final Pattern RESTORED =
      Pattern.compile("Restoring job \\p{XDigit}+ from Checkpoint \\d+");

  private final Cluster cluster = new Cluster("flink");

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  @Test
  void losesAndDoublesNothing() throws Exception {
    int kills = Integer.getInteger("unskew.kills", 1);
    cluster.stop();
    try (KafkaServer broker = new KafkaServer(Files.createDirectory(folder.resolve("kafka")), 0)) {
      cluster.start();
      List<String> command = command(broker);
      Clicks clicks = new Clicks(broker.address());
      try (clicks;
          Command job = new Command(command, Map.of())) {
        for (int kill = 1; kill <= kills; kill++) {
          awaitNewWindows(job);
          killWorker(job, "worker-" + (1 + kill % 2));
          if (kill == (kills + 1) / 2) {
            restartBroker(broker, job);
          }
        }
        awaitNewWindows(job);
        assertSecondRunIsRefused(command);
        assertSignalCancels(job);
      }

      command.add("--stopAtEnd");
      assertThat(Command.run(command, Map.of())).contains("Resuming");

      List<String> rows = new ArrayList<>();
      for (File window : windows()) {
        Files.readAllLines(window.toPath()).stream().skip(1).forEach(rows::add);
      }
      assertThat(folder.resolve("rejects.jsonl")).isEmptyFile();
      assertThat(rows).isNotEmpty().containsExactlyInAnyOrderElementsOf(clicks.rows());
      System.out.printf(
          "%d kills and a restart of the broker: %,d events in %,d rows of %,d windows%n",
          kills, clicks.events(), rows.size(), windows().length);
    } finally {
      cluster.stop();
    }
  }

  private List<String> command(KafkaServer broker) throws Exception {
    return new ArrayList<>(
        List.of(
            Command.ROOT.resolve("unskew").toString(),
            "count",
            "--input=kafka://" + broker.address() + "/" + Clicks.TOPIC,
            "--by=user",
            "--window=2s",
            "--timestamp=time",
            "--output=" + folder.resolve("out") + "/",
            "--rejects=" + folder.resolve("rejects.jsonl"),
            "--flinkMaster=" + cluster.address(),
            "--parallelism=2",
            "--checkpointingInterval=3000"));
  }

  /** Past a checkpoint, and past a window that the job has written since. */
  private void awaitNewWindows(Command job) throws Exception {
    int logged = cluster.masterLog().length();
    assertThat(job.await(() -> hasLogged(CHECKPOINT, logged))).as(job.log()).isTrue();
    int written = windows().length;
    assertThat(job.await(() -> windows().length > written)).as(job.log()).isTrue();
  }

  private void killWorker(Command job, String name) throws Exception {
    int logged = cluster.masterLog().length();
    ProcessHandle victim = cluster.process(name);
    victim.destroyForcibly();
    Cluster.awaitEnd(victim);
    cluster.start();
    assertThat(job.await(() -> hasLogged(RESTORED, logged))).as(job.log()).isTrue();
  }

  private void restartBroker(KafkaServer broker, Command job) throws Exception {
    awaitNewWindows(job);
    broker.close();
    Thread.sleep(5000);
    broker.start();
  }

  private static void assertSecondRunIsRefused(List<String> command) throws Exception {
    try (Command second = new Command(command, Map.of())) {
      second.await(() -> false);
      assertThat(second.log()).contains("is running on the cluster", "flink cancel");
    }
  }

  private void assertSignalCancels(Command job) throws Exception {
    int logged = cluster.masterLog().length();
    job.handle().destroy();
    job.await(() -> false);
    assertThat(job.log()).contains("Stopped after").doesNotContain("may still be running");
    assertThat(cluster.masterLog().substring(logged)).contains("CANCELLING to CANCELED");
  }

  private boolean hasLogged(Pattern line, int from) throws IOException {
    return line.matcher(cluster.masterLog().substring(from)).find();
  }

  private File[] windows() {
    return Objects.requireNonNullElse(
        folder.resolve("out").toFile().listFiles((parent, name) -> name.startsWith("window-")),
        new File[0]);
  }
}
