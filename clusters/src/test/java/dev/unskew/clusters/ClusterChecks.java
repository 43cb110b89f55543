package dev.unskew.clusters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.testing.Sql;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What must hold on the cluster of every engine. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ClusterChecks {
  static final ObjectMapper JSON = new ObjectMapper();

  /** Enough for two splits, so that each worker routes some of the rows. */
  private static final int ORDERS = 330_000;

  /** A kill can come too late, on a busy machine. Its rows must be right, but it does not count. */
  private static final int MOST_MISSES = 8;

  private static final int MOST_SALTS = 512;

  final Cluster cluster;
  private final int firstSalts;
  private Tables tables;
  private Path folder;

  /** The salts must make a shuffle long enough to aim a kill at. */
  ClusterChecks(String engine, int firstSalts) {
    this.firstSalts = firstSalts;
    cluster = new Cluster(engine);
  }

  /** The launcher's flags for this cluster. */
  abstract List<String> launcherFlags() throws Exception;

  /**
   * Kills a worker once the job's shuffle is under way, and lets the job end.
   *
   * @param outputFolder where the job is the only one to write
   * @return the engine's own word that the kill broke a shuffle, if it did
   */
  abstract Optional<String> killDuringShuffle(Command job, Path outputFolder) throws Exception;

  /** Kills the first worker's tasks, and sees that it is replaced. */
  abstract void killWorker() throws Exception;

  /** What the job or the master logs when tasks must run again. */
  abstract Pattern lostWork();

  @BeforeAll
  void start(@TempDir Path shared) throws Exception {
    folder = shared;
    tables = Tables.write(folder, ORDERS);
    LargeJob.writeTables(folder);
    cluster.stop();
    cluster.start();
  }

  @AfterAll
  void stop() throws Exception {
    List<ProcessHandle> started;
    try {
      started = cluster.processes();
    } finally {
      cluster.stop();
    }
    for (ProcessHandle process : started) {
      Cluster.awaitEnd(process);
    }
  }

  @Test
  void saltedJoinGivesDuckDbsRows() throws Exception {
    Path output = folder.resolve("salted.parquet");
    JsonNode report = submit(tables.join(output, "--strategy=salted", "--saltFactor=4"));
    tables.assertJoined(output);
    assertThat(report.findValuesAsText("strategy")).contains("salted");
    assertThat(report.get("extraRightCopies").asLong()).isPositive();
  }

  @Test
  void batchedJoinGivesDuckDbsRows() throws Exception {
    Path output = folder.resolve("batched.csv");
    JsonNode report =
        submit(tables.join(output, "--strategy=batched", "--skewShare=0.2", "--batchSize=1"));
    tables.assertJoined(output);
    assertThat(report.get("batches").asInt()).isEqualTo(2);
  }

  @Test
  void countGivesDuckDbsRows() throws Exception {
    Path output = folder.resolve("counts.csv");
    List<String> count =
        List.of("count", "--input=" + tables.orders(), "--by=customer", "--output=" + output);
    assertThat(submit(count).at("/rows/input").asInt()).isEqualTo(ORDERS);
    tables.assertCounted(output);
  }

  @Test
  void aQueryGivesDuckDbsRows() throws Exception {
    Path output = folder.resolve("query.csv");
    String query =
        "select customer, count(note) as notes, count(distinct item) as items from orders left join"
            + " (select customer as id, note from customers) on customer = id and length(item) < length(note) % 13"
            + " where regexp_matches(item, '[1-4]$') group by 1 order by 1";
    submit(
        List.of(
            "sql",
            "--query=" + query,
            "--table=orders=" + tables.orders(),
            "--table=customers=" + tables.customers(),
            "--strategy=salted",
            "--saltFactor=4",
            "--output=" + output));
    assertThat(Sql.digest(output))
        .isEqualTo(
            Sql.digest(
                "WITH orders AS (FROM %s), customers AS (FROM %s) SELECT COLUMNS(*)::VARCHAR FROM (%s)"
                    .formatted(Sql.csv(tables.orders()), Sql.csv(tables.customers()), query)));
  }

  @Test
  void theLauncherReachesTheCluster() throws Exception {
    Path output = folder.resolve("launched.parquet");
    List<String> words = new ArrayList<>(List.of(Command.ROOT.resolve("unskew").toString()));
    words.addAll(tables.join(output));
    words.addAll(launcherFlags());
    int logged = cluster.masterLog().length();
    Command.run(
        words,
        Map.of("SPARK_LOCAL_IP", "127.0.0.1", "UNSKEW_JAVA_OPTS", "-Dspark.ui.enabled=false"));
    tables.assertJoined(output);
    assertThat(cluster.masterLog().substring(logged))
        .containsPattern("Launching executor|Submitting job");
  }

  @Test
  void survivesAKilledWorker(@TempDir Path outputFolder) throws Exception {
    int wanted = Integer.getInteger("unskew.kills", 1);
    for (int kills = 0, misses = 0; kills < wanted; ) {
      Path output = outputFolder.resolve("joined-" + (kills + misses) + ".csv");
      Optional<String> proof;
      // Copies of every right row make a long shuffle out of small files, and longer after a miss.
      String salts = "--saltFactor=" + Math.min(firstSalts << misses, MOST_SALTS);
      try (Command job = cluster.submit(tables.join(output, "--saltAll", salts))) {
        proof = killDuringShuffle(job, outputFolder);
      }
      String rows = tables.assertJoined(output);
      if (proof.isPresent()) {
        System.out.printf("Kill %d of %d: %s. %s%n", ++kills, wanted, rows, proof.get());
      } else {
        System.out.println("A kill missed the shuffle, and is not counted.");
        assertThat(++misses).as("kills that missed the shuffle").isLessThan(MOST_MISSES);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(LargeJob.class)
  void aFastPathIsTakenAndSurvivesAKilledWorker(LargeJob large, @TempDir Path runs)
      throws Exception {
    for (int misses = 0; misses < MOST_MISSES; misses++) {
      Path run = Files.createDirectory(runs.resolve("run-" + misses));
      Path output = run.resolve("output");
      Path report = run.resolve("report.json");
      int logged = cluster.masterLog().length();
      String log;
      try (Command job = cluster.submit(large.arguments(folder, output, report))) {
        if (job.await(() -> holdsShard(run.toFile()))) {
          killWorker();
        }
        log = job.succeeds() + cluster.masterLog().substring(logged);
      }

      large.assertRows(folder, output);
      large.assertReported(JSON.readTree(report.toFile()), log);
      if (lostWork().matcher(log).find()) {
        return;
      }
    }
    fail("Every kill came too late.");
  }

  static boolean holdsShard(File file) {
    return file.getName().startsWith("shard-")
        || Stream.ofNullable(file.listFiles())
            .flatMap(Stream::of)
            .anyMatch(ClusterChecks::holdsShard);
  }

  /** Runs a command, checks that every port is on loopback meanwhile, and returns its report. */
  private JsonNode submit(List<String> command) throws Exception {
    Path report = folder.resolve("report.json");
    List<String> arguments = new ArrayList<>(command);
    arguments.add("--report=" + report);
    Set<String> addresses = new TreeSet<>();
    try (Command job = cluster.submit(arguments)) {
      job.await(
          () -> {
            addresses.addAll(cluster.listeningAddresses(job.handle()));
            Thread.sleep(1000);
            return false;
          });
      job.succeeds();
    }
    assertThat(addresses).isNotEmpty().allMatch(address -> address.startsWith("127.0.0.1:"));
    return JSON.readTree(report.toFile());
  }
}
