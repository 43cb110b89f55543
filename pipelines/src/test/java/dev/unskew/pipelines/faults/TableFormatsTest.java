package dev.unskew.pipelines.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables whose files hold rows that no longer count. */
class TableFormatsTest {
  private static final Path WRITTEN_BY = Path.of("src/test/resources/written-by").toAbsolutePath();

  /** A real table that has had an update, and a folder in it that holds both versions of a row. */
  private record Table(String tool, String format, String data) {}

  private static final List<Table> TABLES =
      List.of(
          new Table("delta", "Delta", "orders/ok=true"),
          new Table("hudi", "Hudi", "orders/ok=true"),
          new Table("iceberg", "Iceberg", "orders/data/ok=true"),
          new Table("pyiceberg", "Iceberg", "orders/data"));

  @TempDir Path folder;

  static Stream<Arguments> waysIn() {
    List<String> ways =
        List.of("", "orders", "DATA", "DATA/*.parquet", "**/*.parquet", "*/*", "FILE");
    return TABLES.stream().flatMap(table -> ways.stream().map(way -> Arguments.of(table, way)));
  }

  @ParameterizedTest
  @MethodSource("waysIn")
  void everyWayIntoATableIsRefused(Table table, String way) throws IOException {
    assertThat(CommandRun.refusal(sum(WRITTEN_BY + "/" + path(table, way))))
        .contains(table.format() + " table", "old versions");
  }

  @ParameterizedTest
  @ValueSource(strings = {"s3", "viewfs"})
  void everyWayIntoARemoteTableIsRefused(String scheme) throws Exception {
    try (RemoteCopy copy = RemoteCopy.of(scheme, WRITTEN_BY)) {
      for (Table table : TABLES) {
        for (String way : List.of("", "DATA", "DATA/*.parquet", "FILE")) {
          assertThat(CommandRun.refusal(copy.with(sum(copy.root() + path(table, way)))))
              .contains(table.format() + " table");
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"DATA", "FILE"})
  void aLinkIntoATableIsRefused(String way) throws IOException {
    for (Table table : TABLES) {
      Path link = Files.createDirectory(folder.resolve(table.tool())).resolve("link.parquet");
      Files.createSymbolicLink(link, WRITTEN_BY.resolve(path(table, way)));

      assertThat(CommandRun.refusal(sum(link))).contains(table.format() + " table");
      assertThat(CommandRun.refusal(sum(link.getParent()))).contains(table.format() + " table");
      Files.delete(link);
    }
  }

  @Test
  void aTableThatLinksToItsFilesIsRefused() throws IOException {
    write("t/.hoodie/hoodie.properties", "disk/old.csv", "disk/new.csv");
    Files.createSymbolicLink(folder.resolve("t/2024"), folder.resolve("disk"));

    assertThat(CommandRun.refusal(sum(folder + "/t/2024"))).contains("Hudi table");
  }

  /** These are laid out as their formats prescribe, and were not written by their tools. */
  @ParameterizedTest(name = "{0}: {1} of {2}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Hive ACID | t            | t/base_0000005/a.csv t/delta_0000006_0000006_0000/a.csv
          Hive ACID | t/*/*/*.csv  | t/p=1/delta_0000001_0000004_v0000123/a.csv
          Hive ACID | t/*.csv      | t/a.csv t/delete_delta_0000002_0000002_0000/bucket_00000
          Hive ACID | t/base_*     | t/base_10000005/bucket_00000
          Paimon    | t/bucket-0   | t/bucket-0/a.csv t/schema/schema-0 t/snapshot/snapshot-1
          Iceberg   | t/p=1/a*     | t/p=1/a.csv t/metadata/v3.gz.metadata.json
          Delta     | t            | t/_delta_log/00000000000000000000.json
          """)
  void otherLayoutsAreRefused(String format, String input, String files) throws IOException {
    write(files.split(" ", -1));

    assertThat(CommandRun.refusal(sum(folder + "/" + input))).contains(format + " table");
  }

  @ParameterizedTest(name = "{0} of {1}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          t              | t/data/a.csv t/metadata/b.csv
          t/data         | t/data/a.csv t/data/b.csv t/metadata/orders.metadata.json
          t              | t/schema/a.csv t/snapshot/b.csv
          t              | t/base_20240131/a.csv t/delta_20240201_20240229/b.csv
          *.csv          | a.csv b.csv t/_delta_log/0.json t/c.csv
          t/_exports     | t/_exports/a.csv t/_exports/b.csv t/_delta_log/0.json
          t/../plain     | plain/a.csv plain/b.csv t/_delta_log/0.json
          """)
  void ordinaryFoldersAreRead(String input, String files) throws IOException {
    write(files.split(" ", -1));

    assertThat(CommandRun.succeeding(sum(folder + "/" + input)).out()).endsWith("\na,10\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"s3", "viewfs"})
  void anOrdinaryRemoteFolderIsRead(String scheme) throws Exception {
    write("t/data/a.csv", "t/data/b.csv", "t/metadata/c.json", "t2/_delta_log/0.json");

    try (RemoteCopy copy = RemoteCopy.of(scheme, folder)) {
      assertThat(CommandRun.succeeding(copy.with(sum(copy.root() + "t/data"))).out())
          .endsWith("\na,10\n");
    }
  }

  @Test
  void foldersAboveThatMayNotBeListedAreNoObstacle() throws Exception {
    write("teams/ours/a.csv", "teams/ours/b.csv");

    try (RemoteCopy copy = RemoteCopy.onS3(folder, "teams/ours/")) {
      assertThat(CommandRun.of(copy.with(sum(copy.root() + "teams/"))).exitCode()).isNotZero();
      assertThat(CommandRun.succeeding(copy.with(sum(copy.root() + "teams/ours/"))).out())
          .endsWith("\na,10\n");
    }
  }

  @Test
  void linksOnHadoopAreFollowedToo() throws Exception {
    write("t/day=1/a.csv", "t/_delta_log/0.json", "plain/2024/a.csv");
    Files.createSymbolicLink(folder.resolve("today"), folder.resolve("t/day=1"));
    Files.createSymbolicLink(folder.resolve("plain/latest"), folder.resolve("plain/2024"));

    try (RemoteCopy copy = RemoteCopy.of("viewfs", folder)) {
      assertThat(CommandRun.refusal(copy.with(sum(copy.root() + "today/"))))
          .contains("Delta table");
      assertThat(CommandRun.succeeding(copy.with(sum(copy.root() + "plain"))).out())
          .endsWith("\na,5\n");
    }
  }

  @Test
  void anExportInATableIsReadButNoPartOfItIsReplaced() throws IOException {
    write("t/export.csv", "t/day=1/a.parquet", "t/_delta_log/0.json");

    assertThat(
            CommandRun.refusal(
                "count",
                "--input=" + folder + "/t/export.csv",
                "--by=k",
                "--output=" + folder + "/t/day=1/",
                "--overwrite"))
        .contains("Delta table", "will not replace");
  }

  /** Laid out as Databricks describes its commit protocol, and not written by it. */
  @Test
  void aFileThatDatabricksReplacedOrNeverCommittedIsRefused() throws IOException {
    write("t/part-00000-tid-2-x.csv", "t/_started_2");
    assertThat(CommandRun.refusal(sum(folder + "/t"))).contains("never committed");

    Files.writeString(
        folder.resolve("t/_committed_2"),
        "{\"added\":[\"part-00000-tid-2-x.csv\"],\"removed\":[\"part-00000-tid-1-x.csv\"]}");
    assertThat(CommandRun.succeeding(sum(folder + "/t")).out()).endsWith("\na,5\n");

    write("t/part-00000-tid-1-x.csv");
    assertThat(CommandRun.refusal(sum(folder + "/t"))).contains("tid-1-x.csv was replaced");
  }

  @Test
  void anEmptyMarkerFolderIsEnough() throws Exception {
    write("t/old.csv", "t/new.csv");
    Files.createDirectory(folder.resolve("t/.hoodie"));

    try (RemoteCopy copy = RemoteCopy.of("viewfs", folder)) {
      for (String table : List.of(folder + "/t", "viewfs:///files/t", "viewfs:/files/t")) {
        assertThat(CommandRun.refusal(copy.with(sum(table)))).contains("Hudi table");
      }
    }
  }

  @Test
  void theOutputOfASparkStreamIsReadUnlessAFailedTaskLeftAFile() throws IOException {
    Path written = WRITTEN_BY.resolve("spark-streaming/orders");
    Path part = written.resolve(firstParquet(written));
    Files.createDirectory(folder.resolve("_spark_metadata"));
    Files.copy(written.resolve("_spark_metadata/0"), folder.resolve("_spark_metadata/0"));
    Files.copy(part, folder.resolve(part.getFileName()));

    assertThat(CommandRun.succeeding(sum(folder)).out().lines()).contains("Nîmes,256");

    Files.copy(part, folder.resolve("part-00000-failed.snappy.parquet"));

    assertThat(CommandRun.refusal(sum(folder))).contains("part-00000-failed", "Spark stream");
  }

  private static String path(Table table, String way) throws IOException {
    String file = firstParquet(WRITTEN_BY.resolve(table.tool()).resolve(table.data()));
    return table.tool() + "/" + way.replace("FILE", "DATA/" + file).replace("DATA", table.data());
  }

  private static String firstParquet(Path parent) throws IOException {
    try (Stream<Path> files = Files.list(parent)) {
      return files
          .map(file -> file.getFileName().toString())
          .filter(name -> name.endsWith(".parquet"))
          .min(String::compareTo)
          .orElseThrow();
    }
  }

  private void write(String... names) throws IOException {
    for (String name : names) {
      Files.createDirectories(folder.resolve(name).getParent());
      Files.writeString(folder.resolve(name), "k,v\na,5\n");
    }
  }

  private static String[] sum(Object input) {
    return new String[] {"aggregate", "--input=" + input, "--by=k", "--agg=sum:v", "--output=-"};
  }
}
