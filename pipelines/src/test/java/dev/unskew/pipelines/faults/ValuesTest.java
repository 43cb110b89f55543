package dev.unskew.pipelines.faults;

import static dev.unskew.pipelines.faults.Folder.rows;
import static dev.unskew.pipelines.faults.Folder.warnings;
import static dev.unskew.pipelines.testing.CommandRun.refusal;
import static dev.unskew.pipelines.testing.CommandRun.succeeding;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Dates, money and booleans in text are read by value, and keys in two spellings are noticed. */
class ValuesTest {
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "31.01.2024|06.03.2024",
        "12/25/2023|1/2/2024",
        "31/12/99|01/01/00",
        "9 Feb 2024|10 Apr 2024",
        "Sep 9, 2023|Wednesday, April 10th, 2024",
        "31. Oktober 2023|1. März 2024",
        "2024/9/30|2024/10/1",
        "2024-01-31T12:00:00+05:30|2024-01-31 08:00:00Z",
        "1/31/2024 9:05 AM|1/31/2024 1:00 PM",
        "9:05|10:00",
        "$9.50|$120.00",
        "($120.00)|-$9.50",
        "$950|$1,200",
        "9,50 €|1.120,00 €",
        "USD 9.50|USD 120",
        "9%|12.5%",
        "false|TRUE"
      })
  void ordersByValueAndShowsTheCellAsItWasTyped(String least, String greatest) throws IOException {
    folder.write("t.tsv", "k\tv / a\t%s / a\t%s / a\t".formatted(greatest, least));

    assertThat(rows(folder.aggregate("t.tsv", "--agg=min:v,max:v", "--format=tsv")))
        .isEqualTo("a\t" + least + "\t" + greatest);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "$9.50|$120.00|129.50",
        "$1,200|0|1200",
        "(£9.50)|£ -|-9.50",
        "1.120,50 €|EUR 9,50-|1111.00",
        "(9.50)|10|0.50",
        "12.5%|10 %|22.5",
        "TRUE|false|1",
        "t|t|2",
        "yes|No|1"
      })
  void sumsByValue(String first, String second, String sum) throws IOException {
    folder.write("t.tsv", "k\tv / a\t%s / a\t%s".formatted(first, second));

    assertThat(rows(folder.aggregate("t.tsv"))).isEqualTo("a," + sum);
  }

  @Test
  void sumsTypedBooleans() throws Exception {
    folder.parquet("t.parquet", "SELECT 'a' k, i % 4 = 0 v FROM range(8) r(i)");

    assertThat(rows(folder.aggregate("t.parquet", "--agg=sum:v,mean:v,max:v")))
        .isEqualTo("a,2,0.25,true");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "min|01/02/2024|02/01/2024|--dateOrder=dayFirst|02/01/2024",
        "min|01/02/2024|02/01/2024|--dateOrder=monthFirst|01/02/2024",
        "min|01.02.2024|02.01.2024|--dateOrder=dayFirst|02.01.2024",
        "sum|€1.200|€5|--decimalMark=comma|1205",
        "min|$9|€10|--textColumns|$9"
      })
  void aDoubtIsARefusalThatNamesItsFlag(
      String function, String first, String second, String flag, String settled)
      throws IOException {
    folder.write("t.tsv", "k\tv / a\t%s / a\t%s".formatted(first, second));
    String aggregate = "--agg=" + function + ":v";

    assertThat(refusal(folder.aggregate("t.tsv", aggregate))).contains(flag);
    assertThat(rows(folder.aggregate("t.tsv", aggregate, flag.contains("=") ? flag : flag + "=v")))
        .isEqualTo("a," + settled);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "sum|$9.50|€120.00|mixes currencies",
        "sum|50%|0.5|other values are in %",
        "sum|5|5 kg|is not a number",
        "min|31/01/2024|31/02/2024|is not a date"
      })
  void refusesValuesThatDoNotGoTogetherAndAdvisesNoLoss(
      String function, String first, String second, String cause) throws IOException {
    folder.write("t.tsv", "k\tv / a\t%s / a\t%s".formatted(first, second));

    assertThat(refusal(folder.aggregate("t.tsv", "--agg=" + function + ":v")))
        .contains(cause)
        .doesNotContain("--nullValues");
  }

  @Test
  void refusesDatesInBothOrders() throws IOException {
    folder.write("t.csv", "k,v / a,31/01/2024 / a,01/31/2024 / a,01/02/2024");

    assertThat(refusal(folder.aggregate("t.csv", "--agg=min:v"))).contains("either order");
    assertThat(refusal(folder.aggregate("t.csv", "--agg=min:v", "--dateOrder=dayFirst")))
        .contains("'01/31/2024'", "the other way round");
  }

  @Test
  void judgesEveryRowAndNotOnlyTheFirst() throws IOException {
    folder.write(
        "t.csv",
        "k,v,day / a,$2,02/02/2024 / " + "a,$1,01/02/2024 / ".repeat(20_000) + "a,€1,13/01/2024");

    assertThat(refusal(folder.aggregate("t.csv"))).contains("€1", "mixed currencies");
    assertThat(rows(folder.aggregate("t.csv", "--agg=min:day"))).isEqualTo("a,13/01/2024");
  }

  @Test
  void comparesTextAsTextAndWarnsWhereItLooksLikeMore() throws IOException {
    folder.write("t.csv", "k,name,weight / a,pear,9 kg / a,apple,10 kg");

    CommandRun names = succeeding(folder.aggregate("t.csv", "--agg=min:name"));

    assertThat(rows(names)).isEqualTo("a,apple");
    assertThat(warnings(names)).isEmpty();
    assertThat(warnings(succeeding(folder.aggregate("t.csv", "--agg=min:weight"))))
        .contains("'weight' as text");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "RM9.50|RM120.00",
        "usd 9|usd 120",
        "Jan 31|Apr 2",
        "Wed, 31 Jan 2024 10:00:00 EST|Thu, 1 Feb 2024 10:00:00 EST",
        "12.2023|01.2024",
        "24-01-31|24-03-06",
        "59:30|1:02:00"
      })
  void warnsOfValuesThatItMayPutInTheWrongOrder(String first, String second) throws IOException {
    folder.write("t.tsv", "k\tv / a\t%s / a\t%s".formatted(first, second));

    assertThat(warnings(succeeding(folder.aggregate("t.tsv", "--agg=min:v")))).contains("'v'");
  }

  @Test
  void codesAreNoMoney() throws Exception {
    folder.write("left.csv", "k,v / ALL3,AMD64 / (4),ARM64 / 5,TOP4");
    folder.parquet("right.parquet", "SELECT unnest([3, -4, 5]) k, 'found' w");

    assertThat(rows(folder.join("left.csv", "right.parquet", "--type=semi"))).isEqualTo("5,TOP4");
    assertThat(rows(folder.aggregate("left.csv", "--agg=min:v"))).contains("AMD64");
  }

  @Test
  void windowsTakeTimesInAnySpelling() throws IOException {
    folder.write(
        "t.csv",
        "k,v,at,packed / a,1,31.01.2024 23:30,20240131233000 / a,2,01.02.2024 00:30 +01:00,20240131233000");

    assertThat(rows(folder.aggregate("t.csv", "--window=1d", "--timestamp=at")))
        .isEqualTo("2024-01-31T00:00:00Z,2024-02-01T00:00:00Z,a,3");
    assertThat(refusal(folder.aggregate("t.csv", "--window=1d", "--timestamp=packed")))
        .contains("run together");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "31.01.2024|DATE '2024-01-31'",
        "1/31/2024 1:05 PM|TIMESTAMP '2024-01-31 13:05:00'",
        "9:05|TIME '09:05:00'",
        "$1,209.50|1209.5",
        "1.234.567|1234567",
        "t|true"
      })
  void textMeetsATypedKeyByValue(String text, String typed) throws Exception {
    folder.write("left.tsv", "k\tv / " + text + "\t1");
    folder.parquet("right.parquet", "SELECT " + typed + " k, 'found' w");

    assertThat(rows(folder.join("left.tsv", "right.parquet", "--format=tsv")))
        .isEqualTo(text + "\t1\tfound");
  }

  @Test
  void warnsOfTextThatCanMatchNoTypedKey() throws Exception {
    folder.write("left.csv", "k,v / 45322,1");
    folder.parquet("right.parquet", "SELECT DATE '2024-01-31' k, 'found' w");

    assertThat(warnings(succeeding(folder.join("left.csv", "right.parquet"))))
        .contains("'45322'", "matches nothing");
  }

  @Test
  void aKeyInDoubtIsRefused() throws Exception {
    folder.write("left.csv", "k,v / 01/02/2024,1");
    folder.parquet("right.parquet", "SELECT DATE '2024-02-01' k, 'found' w");

    assertThat(refusal(folder.join("left.csv", "right.parquet"))).contains("--dateOrder");
    assertThat(rows(folder.join("left.csv", "right.parquet", "--dateOrder=left:dayFirst")))
        .endsWith("found");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "Acme|ACME|' Acme '|spaces or letter case|spaces,case|Acme",
        "501|00501|501.0|leading zeros|zeros|501",
        "1.5|1.50|+1.5|number format|numbers|1.5",
        "31.1.2024|2024-01-31|31 Jan 2024|date spelling|dates|31.1.2024"
      })
  void groupsInSeveralSpellingsStayApartWithAWarning(
      String one, String two, String three, String cause, String ways, String shown)
      throws IOException {
    folder.write("t.csv", "k,v / %s,1 / %s,2 / %s,4".formatted(two, one, three));

    CommandRun run = succeeding(folder.aggregate("t.csv"));

    assertThat(run.out().lines()).hasSize(4);
    assertThat(warnings(run))
        .contains("only because of " + cause + ",", "--looseKeys=" + ways + ".");
    assertThat(
            rows(folder.aggregate("t.csv", "--looseKeys=" + ways, "--agg=sum:v,distinct:v,count")))
        .isEqualTo(shown + ",7,3,3");
  }

  @Test
  void countMergesLooseKeysAndKeepsNullAGroup() throws IOException {
    Path table = folder.write("t.csv", "k,v / Acme,1 / ACME,1 /  Acme ,1 / ,1");

    CommandRun run = succeeding("count", "--input=" + table, "--by=k", "--looseKeys", "--output=-");

    assertThat(rows(run)).isEqualTo(",1 / Acme,3");
    assertThat(warnings(run)).isEmpty();
  }

  @Test
  void diagnoseWarnsOfSpellingsAndMergesThem() throws IOException {
    String input = "--input=" + folder.write("t.csv", "k,v / Acme,1 / ACME,1 / Bolt,1 / ,1");

    CommandRun merged = succeeding("diagnose", input, "--by=k", "--looseKeys=case");

    assertThat(warnings(succeeding("diagnose", input, "--by=k"))).contains("--looseKeys=case");
    assertThat(warnings(merged)).isEmpty();
    assertThat(merged.out()).contains("4 rows, 3 keys");
  }

  @Test
  void namesUnicodeFormAsTheCause() throws IOException {
    folder.write("left.csv", "k,v / N\u00eemes,1");
    folder.write("right.csv", "k,w / Ni\u0302mes,2");

    assertThat(warnings(succeeding(folder.join("left.csv", "right.csv"))))
        .contains("Unicode form", "--looseKeys=unicode")
        .doesNotContain("letter case");
    assertThat(rows(folder.join("left.csv", "right.csv", "--looseKeys=unicode"))).endsWith(",1,2");
  }

  @Test
  void warnsOfAWordForNullButNotOfNamibia() throws IOException {
    folder.write("t.csv", "k,v,country / NULL,1,NA / a,2,DE");

    assertThat(warnings(succeeding(folder.aggregate("t.csv")))).contains("--nullValues='NULL'");

    assertThat(warnings(succeeding(folder.join("t.csv", "t.csv")))).contains("--nullValues='NULL'");
    assertThat(warnings(succeeding(folder.aggregate("t.csv", "--by=country")))).isEmpty();
  }
}
