package dev.unskew.pipelines.faults;

import static dev.unskew.pipelines.faults.Folder.rows;
import static dev.unskew.pipelines.faults.Folder.warnings;
import static dev.unskew.pipelines.testing.CommandRun.refusal;
import static dev.unskew.pipelines.testing.CommandRun.succeeding;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which files make a table, and how their headers and types go together. */
class PartsTest {
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @Test
  void readsPartsWhateverTheirNames() throws Exception {
    folder.parquet("t/000000_0", "SELECT 'a' k, 1 v");
    folder.parquet("t/000001_0.parquet", "SELECT 'a' k, 10 v");
    folder.parquet("t/000002_0.csv", "SELECT 'a' k, 100 v");
    folder.parquet("t/000003_0.parquet.gz", "SELECT 'a' k, 1000 v");

    CommandRun run = succeeding(folder.aggregate("t"));

    assertThat(rows(run)).isEqualTo("a,1111");
    assertThat(run.err()).contains("Parquet, by the content of");
  }

  @ParameterizedTest
  @ValueSource(strings = {"000000_0", "t.dat", "t.txt", "t.csv.1", "t.parquet"})
  void tellsTheFormatOfTextFromItsContent(String name) throws IOException {
    folder.write("csv/" + name, "k;v / a;1 / a;2");
    folder.write("json/" + name, "{\"k\":\"a\",\"v\":1} / {\"k\":\"a\",\"v\":2}");

    assertThat(rows(folder.aggregate("csv/" + name))).isEqualTo("a,3");
    assertThat(rows(folder.aggregate("json/" + name))).isEqualTo("a,3");
  }

  @Test
  void leavesOutOnlyWhatIsNoTable() throws IOException {
    folder.write("t/a.csv", "k,v / a,1");
    folder.write("t/b.txt", "k,v / a,2");
    folder.write("t/README.md", "# Orders / One row for each order.");
    folder.write("t/source.txt", "k,v / a,4");
    folder.write("t/export.log", "2024-01-31 10:00:00,123 start / 2024-01-31 10:00:01,456 done");
    folder.write("t/model.pkl", new byte[] {-128, 4, -107, 0, 0, 0, 0, 0, 0, 0});
    folder.write("t/notes.txt", "Exported on Monday / by hand, in a hurry, as ever");
    folder.write("t/manifest.json", "{\"k\":\"run\",\"v\":2}");
    folder.write("t/schema.json", "{ /   \"k\": \"text\" / }");
    folder.write("t/a.csv.metadata", new byte[] {10, 0, -3, 7});

    CommandRun run = succeeding(folder.aggregate("t"));

    assertThat(rows(run)).isEqualTo("a,7");
    assertThat(run.err()).contains("left out documents");
    assertThat(warnings(run)).contains("Left out", "The same goes for 4 more.");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "a.json|{\"k\":\"a\",\"v\":1} / {\"k\":\"a\",\"v\":2}|b.json|\"v\":3} / {\"k\":\"a\",\"v\":4}",
        "part-0|k,v / a,1 / b,2|part-1|a,10,x / b,20",
        "a.csv|k,v,city / a,1,Oslo|b.csv|b,city,Bern / c,2,Rome"
      })
  void neverLeavesOutAPartThatIsBroken(String first, String sound, String second, String broken)
      throws IOException {
    folder.write("t/" + first, sound);
    folder.write("t/" + second, broken);

    assertThat(refusal(folder.aggregate("t"))).contains(second);
  }

  @Test
  void takesNoDecimalMarkFromOneKindOfFileToAnother() throws IOException {
    folder.write("t/de.csv", "k;v / a;1,5");
    folder.write("t/us.csv", "k,v / a,1.250");

    assertThat(refusal(folder.aggregate("t"))).contains("'1.250'", "--decimalMark");
  }

  @Test
  void warnsOfBackupsTwinsAndHiddenTables() throws IOException {
    folder.write("t/a.csv", "k,v / a,1");
    folder.write("t/a.csv.bak", "k,v / a,10");
    folder.write("t/a.tsv", "k\tv / a\t100");
    folder.write("t/_2024.csv", "k,v / a,1000");

    CommandRun run = succeeding(folder.aggregate("t"));

    assertThat(rows(run)).isEqualTo("a,101");
    assertThat(warnings(run)).contains("a.csv.bak", "may hold the same rows", "_2024.csv");
  }

  @Test
  void readsAFileOnceThoughALinkLeadsToItToo() throws IOException {
    Path day = folder.write("t/k=monday/a.csv", "v / 1").getParent();
    Files.createSymbolicLink(day.resolveSibling("current"), day);

    CommandRun run = succeeding(folder.aggregate("t"));

    assertThat(rows(run)).isEqualTo("monday,1");
    assertThat(warnings(run)).contains("are one file");
  }

  @Test
  void refusesALinkToATableThatIsGone() throws IOException {
    Files.createSymbolicLink(
        folder.write("t/a.csv", "k,v / a,1").resolveSibling("b.csv"), Path.of("gone"));

    assertThat(refusal(folder.aggregate("t"))).contains("b.csv is a link that leads nowhere");
  }

  @Test
  void refusesDataThatItCannotRead() throws IOException {
    folder.write("t/a.csv", "k,v / a,1");
    folder.write("t/000000_0", new byte[] {'O', 'R', 'C', 17, 0, 0, 10});

    assertThat(refusal(folder.aggregate("t"))).contains("000000_0 is ORC");
  }

  @Test
  void readsAZipOfOneTable() throws IOException {
    zip("one.zip", "data/", "data/t.tsv", "README.txt", "__MACOSX/._t.tsv");
    zip("two.zip", "a.tsv", "b.tsv");

    assertThat(rows(folder.aggregate("one.zip"))).isEqualTo("a,3");
    assertThat(refusal(folder.aggregate("two.zip"))).contains("zip archive of 2 tables");
  }

  @Test
  void skipsAnEmptyPartWithANote() throws Exception {
    folder.parquet("t/a.parquet", "SELECT 'a' k, 1 v");
    folder.write("t/b.parquet", new byte[0]);
    folder.write("t/c.avro", new byte[0]);
    folder.write("t/d.csv.gz", new byte[0]);

    CommandRun run = succeeding(folder.aggregate("t"));

    assertThat(rows(run)).isEqualTo("a,1");
    assertThat(run.err()).contains("skipped empty files", "b.parquet");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"a,10 / b,20|a,11 / b,22", "k,10 / b,20|a,1 / b,22 / k,10", ",10|,10 / a,1 / b,2"})
  void refusesAPartWithNoHeaderUntilTold(String second, String expected) throws IOException {
    folder.write("t/part-0.csv", "k,v / a,1 / b,2");
    folder.write("t/part-1.csv", second);

    assertThat(refusal(folder.aggregate("t"))).contains("part-1.csv", "--header=first");
    assertThat(rows(folder.aggregate("t", "--header=first"))).isEqualTo(expected);
  }

  @Test
  void warnsOfAHeaderThatIsAsWideButDiffers() throws IOException {
    folder.write("t/a.csv", "k,v / a,1");
    folder.write("t/b.csv", "k,amount / a,2");

    assertThat(warnings(succeeding(folder.aggregate("t")))).contains("'k,amount'", "--header=each");
  }

  @Test
  void takesHeadersThatShareNoNameWhenTold() throws IOException {
    folder.write("t/a.csv", "k,v / a,1");
    folder.write("t/b.csv", "x,y / a,2");

    assertThat(rows(folder.aggregate("t", "--header=each"))).isEqualTo(",\"\" / a,1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"k,v", "\ufeffk,v", "\"k\",\"v\"", "\ufeff\"k\",\"v\""})
  void skipsARepeatedHeaderWithAWarning(String header) throws IOException {
    folder.write("t.csv", "k,v / a,1 / " + header + " / a,2");

    CommandRun run = succeeding(folder.aggregate("t.csv", "--agg=count"));

    assertThat(rows(run)).isEqualTo("a,2");
    assertThat(warnings(run)).contains("1 line repeating the header", "--repeatedHeader=keep");
  }

  @Test
  void keepsALineThatMayBeAValueUntilTold() throws IOException {
    folder.write("t.csv", "k / a / k / a");

    CommandRun run = succeeding(folder.aggregate("t.csv", "--agg=count"));

    assertThat(rows(run)).isEqualTo("a,2 / k,1");
    assertThat(warnings(run)).contains("repeated header");
    assertThat(rows(folder.aggregate("t.csv", "--agg=count", "--repeatedHeader=skip")))
        .isEqualTo("a,2");
  }

  @Test
  void refusesAHeaderThatComesAgainInAnotherOrder() throws IOException {
    folder.write("t.csv", "k,v / a,1 / v,k / 2,a");

    assertThat(refusal(folder.aggregate("t.csv", "--agg=count")))
        .contains("line 3", "another order");
    assertThat(rows(folder.aggregate("t.csv", "--agg=count", "--repeatedHeader=keep")))
        .isEqualTo("2,1 / a,1 / v,1");
  }

  @Test
  void refusesParquetFilesThatWereJoinedEndToEnd() throws Exception {
    Path both = folder.parquet("t.parquet", "SELECT 'a' k, 1 v");
    Files.write(
        both,
        Files.readAllBytes(folder.parquet("b.parquet", "SELECT 'a' k, 2 v")),
        StandardOpenOption.APPEND);

    assertThat(refusal(folder.aggregate("t.parquet"))).contains("joined end to end");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "1::BIGINT|2.5::DOUBLE|sum|3.5",
        "1.25::DECIMAL(9,2)|2.5::FLOAT|sum|3.75",
        "1::BIGINT|NULL::VARCHAR|sum|1",
        "NULL::DOUBLE|'x'|max|x",
        "DATE '2024-01-31'|TIMESTAMP '2024-01-30 10:00:00'|max|2024-01-31T00:00:00",
        "TIMESTAMP '2024-01-31 09:00:00'|TIMESTAMPTZ '2024-01-31 09:30:00+01'|max|2024-01-31T09:00:00Z",
        "[1, 2]|[1.0::DOUBLE, 2]|distinct|1",
        "{x: 1}|{y: NULL::INT, x: 1}|distinct|1"
      })
  void mergesTypesThatDrifted(String first, String second, String function, String expected)
      throws Exception {
    folder.parquet("t/a.parquet", "SELECT 'a' k, " + first + " v, 1 unused");
    folder.parquet("t/b.parquet", "SELECT 'a' k, " + second + " v, 'x' unused");

    assertThat(
            rows(
                folder.aggregate(
                    "t", "--agg=" + function + ":v", "--rejects=" + folder.root() + "/bad.csv")))
        .isEqualTo("a," + expected);
  }

  @Test
  void refusesAMergeThatChangesAValueAndAClashThatIsUsed() throws Exception {
    folder.parquet("t/a.parquet", "SELECT 'a' k, 9007199254740993 v, 1 other");
    folder.parquet("t/b.parquet", "SELECT 'a' k, 0.5::DOUBLE v, 'x' other");
    folder.write("keys.csv", "k / a / b");

    assertThat(refusal(folder.aggregate("t")))
        .contains("a.parquet", "cannot hold 9007199254740993");
    assertThat(refusal(folder.aggregate("t", "--agg=max:other"))).contains("'other' is text in");
    assertThat(refusal(folder.join("keys.csv", "t"))).contains("'other' is text in");
    assertThat(rows(folder.join("keys.csv", "t", "--type=semi"))).isEqualTo("a");
  }

  private void zip(String name, String... entries) throws IOException {
    try (ZipOutputStream zip =
        new ZipOutputStream(Files.newOutputStream(folder.root().resolve(name)))) {
      for (String entry : entries) {
        zip.putNextEntry(new ZipEntry(entry));
        zip.write("k\tv\na\t1\na\t2\n".getBytes(UTF_8));
      }
    }
  }
}
