package dev.unskew.pipelines.faults;

import static dev.unskew.pipelines.faults.Folder.rows;
import static dev.unskew.pipelines.faults.Folder.warnings;
import static dev.unskew.pipelines.testing.CommandRun.refusal;
import static dev.unskew.pipelines.testing.CommandRun.succeeding;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Lines of a CSV file that are not plain rows: escapes, comments, units and totals. */
class OddLinesTest {
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  static Stream<Arguments> escapes() {
    return Stream.of(
        arguments(
            "k,v / \"3\\\" pipe\",2 / \"3\\\" pipe\",4", "\"3\"\" pipe\",6", "as Spark writes"),
        arguments("k;v / \"a\\\";b\\\\\";2", "\"a\"\";b\\\",2", "as Spark writes"),
        arguments(
            "k\tv / a\\\\b\\tc\t1 / \\N\t2 / \"q\\\\\t\\N",
            "\"\"\"q\\\", / ,2 / a\\b\tc,1",
            "as PostgreSQL"),
        arguments("k\tv / a\\\tb\t1", "a\tb,1", "as PostgreSQL"),
        arguments("k,v / \\N,1 / \"\\N\",2", "\"\\N\",2 / ,1", "\\N as null in 1 cell"),
        arguments(
            "k,v / \"C:\\dir,\\\",1 / C:\\new,2", "\"C:\\dir,\\\",1 / C:\\new,2", "2 rows in"),
        arguments("k\tv / C:\\new\t1", "C:\\new,1", "backslashes that may be escapes"));
  }

  @ParameterizedTest
  @MethodSource("escapes")
  void readsBackslashesAsTheirWriterMeantThem(String table, String expected, String said)
      throws IOException {
    folder.write("t.csv", table);

    CommandRun run = succeeding(folder.aggregate("t.csv"));

    assertThat(rows(run)).isEqualTo(expected);
    assertThat(run.err()).contains(said);
  }

  @Test
  void escapesThatOnePartShowsHoldForThoseThatDoNotTell() throws IOException {
    folder.write("t/a.csv", "k,v / \"a,\\\\\",1");
    folder.write("t/b.csv", "k,v / \"a,\\\\\",2 / \"\\\"\",4");

    folder.write("t/c.csv", "k,v / \"\\\\srv\\share\",8");

    assertThat(rows(folder.aggregate("t"))).isEqualTo("\"\"\"\",4 / \"a,\\\",3 / \\\\srv\\share,8");
  }

  @Test
  void namesTheFlagForAnEscapeFarIntoAFile() throws IOException {
    folder.write(
        "t.csv", "k,v / " + ("a".repeat(1000) + ",1 / ").repeat(1100) + "\"3\\\" pipe\",2");

    assertThat(refusal(folder.aggregate("t.csv"))).contains("line 1102", "--escapes=quoted");
    assertThat(rows(folder.aggregate("t.csv", "--escapes=quoted")))
        .startsWith("\"3\"\" pipe\",2 / a");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "# exported, by a tool",
        "#exported,today",
        "# one / # a, b / # a, b, c",
        "# a \"quote, open",
        "## x,y / #"
      })
  void skipsCommentsAboveTheHeader(String comments) throws IOException {
    folder.write("t.csv", comments + " / k,v / a,1 / a,2");

    CommandRun run = succeeding(folder.aggregate("t.csv"));

    assertThat(rows(run)).isEqualTo("a,3");
    assertThat(run.err()).contains("above the header");
  }

  @Test
  void skipsAnyNumberOfComments() throws IOException {
    folder.write("t.csv", "# a, b / ".repeat(300) + "k,v / a,1");

    assertThat(rows(folder.aggregate("t.csv"))).isEqualTo("a,1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "#,k,v / 1,a,1 / 2,a,2",
        "# a, b, c / #id,k,v / x,a,1 / y,a,2",
        "#id,k,v / #1,a,1 / x,a,2"
      })
  void aHeaderMayBeginWithAHash(String table) throws IOException {
    folder.write("t.csv", table);

    assertThat(rows(folder.aggregate("t.csv"))).isEqualTo("a,3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "k,v / a,1 / b,2 / c,4 / ,7|,7",
        "k,v / a,1 / b,2 / Grand Total,3|Grand Total,3",
        "k,v / a,$1.50 / b,$2.25 / TOTAL:,$3.75|TOTAL:,3.75",
        "k;v / a;1,5 / b;-2,25 / Summe;-0,75|Summe,-0.75",
        "k,v / a,1 / b,2 / Total sales,3 / Average,1.5|Total sales,3",
        "k,v / Total,3 / a,1 / b,2|Total,3",
        "k,v / a,1 / b,2 / -,3|-,3",
        "k,v / a,1 / b,2 / All,3|All,3"
      })
  void keepsALastRowOfTotalsWithAWarning(String table, String row) throws IOException {
    folder.write("t.csv", table);

    CommandRun run = succeeding(folder.aggregate("t.csv"));

    assertThat(run.out().lines()).contains(row);
    assertThat(warnings(run)).contains("looks like a row of totals");
  }

  @ParameterizedTest
  @ValueSource(strings = {"# id,k / x,a / y,a", "#id, k / x,a / y,a", "# of seats,k / NA,a / 4,a"})
  void aHeaderAboveTextMayBeginWithAHashToo(String table) throws IOException {
    folder.write("t.csv", table);

    assertThat(rows(folder.aggregate("t.csv", "--agg=count"))).isEqualTo("a,2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"k,amount|another file's header", "# rows,2|may be a comment"})
  void warnsOfOtherLinesThatMayBeNoRows(String line, String warning) throws IOException {
    folder.write("t.csv", "k,v / a,1 / " + line + " / a,2");

    assertThat(warnings(succeeding(folder.aggregate("t.csv", "--agg=count")))).contains(warning);
  }

  @Test
  void warnsOfARowOfUnits() throws IOException {
    folder.write("t.csv", "k,v / ,kg / a,1 / b,2");

    assertThat(warnings(succeeding(folder.aggregate("t.csv", "--agg=count"))))
        .contains("',kg', looks like a row of units");
  }

  @Test
  void findsTotalsInASmallParquetFile() throws Exception {
    folder.parquet("t.parquet", "SELECT * FROM (VALUES ('a', 1), ('b', 2), (NULL, 3)) t(k, v)");

    assertThat(warnings(succeeding(folder.aggregate("t.parquet")))).contains("row of totals");
  }

  @Test
  void findsTotalsBelowALongTableInAJoinToo() throws IOException {
    folder.write("t.csv", "k,v / " + "abcdefghij,3 / ".repeat(20_000) + ",60000");
    folder.write("keys.csv", "k / x");

    assertThat(warnings(succeeding(folder.join("keys.csv", "t.csv")))).contains("row of totals");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "k,v / a,1 / b,2 / ,4",
        "k,v / a,1 / b,2 / c,3",
        "k,v / a,5 / ,5",
        "k,v / a,0 / b,0 / ,0",
        "v,k,note / 1,a,x / 2,b,y / 3,c,",
        "k,v / a,0.1 / b,0.1 / ,0.3",
        "k,v / a,1 / b,2 / Summer,3",
        "k,v / a,1 / b,2 / Total Recall,9"
      })
  void anOrdinaryLastRowDrawsNoWarning(String table) throws IOException {
    folder.write("t.csv", table);

    assertThat(warnings(succeeding(folder.aggregate("t.csv")))).isEmpty();
  }
}
