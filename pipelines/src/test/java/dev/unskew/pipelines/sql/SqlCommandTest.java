package dev.unskew.pipelines.sql;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The flags of {@code unskew sql}, its refusals, and the expressions of the other commands. */
class SqlCommandTest {
  @TempDir Path folder;
  private Path sales;

  @BeforeEach
  void writeTable() throws IOException {
    sales =
        Files.writeString(
            folder.resolve("sales.csv"),
            """
        id,zip,price,qty,day
        1,00501,2.50,4,2024-01-31
        2,00501,0.10,3,2024-02-01
        3,10001,1.00,,2024-02-29
        """);
  }

  @Test
  void infersTypesAndKeepsCodes() {
    assertThat(
            rows(
                "select ZIP, sum(price * qty) as total, max(day) + 1 as next from Sales group by 1 order by 1;"))
        .containsExactly("zip,total,next", "00501,10.30,2024-02-02", "10001,,2024-03-01");
  }

  @Test
  void takesGivenTypes() {
    assertThat(
            rows(
                "select zip + 1 as zip, id || 'x' as id from sales where qty = 4",
                "--types=sales.zip:int,id:varchar"))
        .containsExactly("zip,id", "502,1x");
    assertThat(CommandRun.refusal(command("select id from sales", "--types=zap:int")))
        .contains("zap");
  }

  @Test
  void aLaterCellThatDoesNotFitIsABadRow() throws IOException {
    Files.writeString(sales, "id\n" + "1\n".repeat(1_200_000) + "1.5\n");
    assertThat(
            CommandRun.refusal(
                command("select sum(id) from sales", "--output=" + folder.resolve("out.csv"))))
        .contains("1.5", "--types");

    Path rejects = folder.resolve("rejects.txt");
    assertThat(rows("select sum(id) as total from sales", "--rejects=" + rejects))
        .containsExactly("total", "1200000");
    assertThat(rejects).content().contains("1.5");
  }

  @Test
  void aSubqueryOfSeveralRowsStopsAJobThatMayRejectRows() {
    assertThat(
            CommandRun.refusal(
                command(
                    "select id from sales where id > (select qty from sales)",
                    "--rejects=" + folder.resolve("rejects.txt"),
                    "--output=" + folder.resolve("out.csv"))))
        .contains("more than one row");
  }

  @Test
  void aBadValueInAWindowStopsAJobThatMayRejectRows() {
    assertThat(
            CommandRun.refusal(
                command(
                    "select id, sum(nullif(zip || 'x', '00501x')::int) over (partition by zip) from sales",
                    "--rejects=" + folder.resolve("rejects.txt"),
                    "--output=" + folder.resolve("out.csv"))))
        .contains("10001x");
  }

  @Test
  void aNullGuardKeepsABadCastOutOfCase() {
    assertThat(
            rows(
                "select count(*) filter (where qty > 9 and (zip || 'x')::int > 0) as n from sales"))
        .containsExactly("n", "0");
  }

  @Test
  void printsTheFirstRowsAndTheirNumber() throws IOException {
    Files.writeString(
        sales, IntStream.range(0, 100).mapToObj(id -> id + "\n").collect(joining("", "id\n", "")));
    CommandRun run = CommandRun.succeeding(command("select id from sales order by id desc"));
    assertThat(run.out().lines().map(String::strip))
        .startsWith("id", "99", "98")
        .doesNotContain("0");
    assertThat(run.out() + run.err()).contains("100 rows");
  }

  @Test
  @Tag("slow")
  void aLargeSortWritesPartsInOrder() throws Exception {
    Path table = folder.resolve("large.parquet");
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = duckDb.createStatement()) {
      statement.execute(
          "COPY (SELECT CASE WHEN i % 10 < 7 THEN 500000 ELSE hash(i) % 1000000 END::BIGINT AS k, i FROM range(1500000) t(i)) TO '"
              + table
              + "'");
    }
    Path output = folder.resolve("sorted");
    CommandRun.succeeding(
        "sql",
        "--table=t=" + table,
        "--query=select k, i from t order by k",
        "--output=" + output + "/",
        "--unskewCellBytes=1000000");

    List<Long> keys = new ArrayList<>();
    List<Path> parts;
    try (Stream<Path> files = Files.list(output)) {
      parts = files.filter(file -> file.toString().endsWith(".csv")).sorted().toList();
    }
    for (Path part : parts) {
      List<String> lines = Files.readAllLines(part);
      assertThat(lines.size()).as("the hot key is cut into ranges too").isLessThan(700_000);
      lines.stream()
          .skip(1)
          .forEach(line -> keys.add(Long.valueOf(line.substring(0, line.indexOf(',')))));
    }
    assertThat(keys.size()).isEqualTo(1_500_000);
    assertThat(keys.equals(keys.stream().sorted().toList())).isTrue();
  }

  @Test
  void opensOnlyTheTablesThatAreNamed() throws IOException {
    Files.writeString(folder.resolve("broken.parquet"), "PAR1 and no more");
    Path query =
        Files.writeString(
            folder.resolve("query.sql"),
            "-- How many?\nselect count(*) as n /* all */ from sales;\n");
    assertThat(
            CommandRun.succeeding("sql", "--tables=" + folder, "--queryFile=" + query, "--output=-")
                .out()
                .lines())
        .containsExactly("n", "3");
  }

  @Test
  void explainsAndReports() throws IOException {
    String query =
        "select a.zip, count(*) from sales a left join sales b on a.zip = b.zip and a.id < b.id where a.price > 1 group by 1 order by 2";
    assertThat(CommandRun.succeeding(command(query, "--explain")).out())
        .contains("Sort", "Group by zip", "left, on zip", "pushed to the table");
    Path json = folder.resolve("report.json");
    Path html = folder.resolve("report.html");
    rows(query, "--report=" + json);
    rows("select 1", "--report=" + html);
    assertThat(new ObjectMapper().readTree(json.toFile()).at("/joins/0/rows/left").asInt())
        .isEqualTo(1);
    assertThat(html).content().contains("A query");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      select prize from sales                                        | column 8  | price
      select id from sale                                            | column 16 | sales
      select uper(zip) from sales                                    | column 8  | upper
      select id from sales where                                     | column 22 | from here on: where
      select id, count(*) from sales                                 | column 8  | GROUP BY
      select id from sales a, sales b                                | column 8  | could be a.id or b.id
      select day + price from sales                                  | column 8  | date
      select id from sales where rank() over (order by id) = 1       | column 28 | QUALIFY
      select sum(rank() over (order by id)) from sales               | column 12 | not inside an aggregate
      select rank() from sales                                       | column 8  | needs OVER
      select abs(id) over () from sales                              | column 8  | no aggregate
      select rank() over v from sales window w as (order by id)      | column 20 | no window 'v'
      select lag(id, qty) over (order by id) from sales              | column 16 | constant whole number
      select ntile(0) over (order by id) from sales                  | column 8  | at least 1
      select nth_value(id, 10001) over (order by id) from sales      | column 8  | between 1 and 10000
      select sum(id) over (order by zip range 1 preceding) from sales | line 1   | one number, date or timestamp
      select sum(id) over (order by id range -1 preceding) from sales | line 1   | not negative
      select sum(id) over (order by id rows 1 preceding exclude current row) from sales | line 1 | EXCLUDE
      select sum(id) over (order by id groups 1 preceding) from sales | line 1   | GROUPS
      select percentile_cont(1.5) within group (order by id) from sales | column 8 | from 0 to 1
      select percentile_cont(0.5) within group (order by zip) from sales | column 8 | varchar
      select 1; select 2                                             | column 9  | one statement
      select * from sales a asof right join sales b using (id)       | line 1    | inner or left
      select * from sales a asof join sales b on a.id = b.id         | line 1    | exactly one comparison
      select * from sales a asof join sales b on a.id > b.id and b.qty = 1 | line 1 | filter a side
      select id from sales where zip > 9                             | column 28 | Cast the text
      "select id + 1 || '0' from sales"                              | column 8  | in brackets
      select id a, id b from sales group by rollup (a, b)            | line 1    | grouping sets
      select id x, qty x from sales order by x                       | column 40 | Two selected columns
      select day::timestamp(0), 1::float(53) from sales              | column 8  | precision
      select day + interval '1.5' day from sales                     | line 1    | different ways
      select 'open                                                   | column 8  | not closed
      delete from sales                                              | column 1  | line 1
      with recursive r as (select 1 union all select 1 from r) select * from r | line 1 | RECURSIVE
      select * from sales tablesample bernoulli(5)                   | line 1    | bernoulli
      select * from sales pivot (sum(qty) for zip in ('a'))          | line 1    | not supported
      select json_object('a': 1)                                     | line 1    | line 1
      select * from sales match_recognize (pattern (a) define a as true) | line 1 | line 1
      select _utf8'a' collate x, u&'a', x'f', date '2024-13-01'      | line 1    | line 1
      """)
  void refusesByPlace(String query, String place, String cause) {
    assertThat(CommandRun.refusal(command(query))).contains(place, cause);
  }

  @Test
  void refusesWhatIsTooLongOrTooDeep() throws IOException {
    Path file = Files.writeString(folder.resolve("long.sql"), "select 1" + " ".repeat(1 << 20));
    assertThat(CommandRun.refusal("sql", "--queryFile=" + file)).contains("over 1 MB");
    for (String deep :
        List.of(
            "(".repeat(201) + "1" + ")".repeat(201),
            "1" + " + 1".repeat(5000),
            "not ".repeat(30_000) + "true",
            "case when true then ".repeat(3000) + "1" + " end".repeat(3000))) {
      assertThat(CommandRun.refusal(command("select " + deep))).contains("200 deep");
    }
    assertThat(rows("select id from sales where " + "id + 1 = 9 or ".repeat(5000) + "id = 2"))
        .containsExactly("id", "2");
    assertThat(rows("select " + "abs(".repeat(150) + "-1" + ")".repeat(150) + " as n"))
        .containsExactly("n", "1");
  }

  @Test
  void aFailedCastNamesTheExpressionAndTheValue() {
    assertThat(
            CommandRun.refusal(
                command("select cast(zip as tinyint) from sales where id = 3", "--output=-")))
        .containsIgnoringCase("cast(zip as tinyint)")
        .contains("10001");
    assertThat(
            CommandRun.refusal(
                "count", "--input=" + sales, "--by=zip", "--where=id in (select 1)", "--output=-"))
        .contains("use the command sql");
    assertThat(rows("select try_cast(zip as tinyint) is null as failed from sales where id = 3"))
        .containsExactly("failed", "true");
  }

  @Test
  void theReleasedCommandsTakeExpressions() throws IOException {
    Path copy = Files.copy(sales, folder.resolve("copy.csv"));
    assertThat(
            CommandRun.succeeding(
                    "aggregate",
                    "--input=" + sales,
                    "--input=" + copy,
                    "--inferTypes",
                    "--where=qty % 2 = 0 or id = 2",
                    "--by=year(day) as year",
                    "--agg=sum:price * qty as revenue,count",
                    "--output=-")
                .out()
                .lines())
        .containsExactly("year,revenue,count", "2024,20.60,4");
    assertThat(
            CommandRun.succeeding(
                    "join",
                    "--left=" + sales,
                    "--right=" + sales,
                    "--on=id",
                    "--where=id=1and qty=4",
                    "--select=1 as one,zip,price * qty_right as total,coalesce(day, 'none') as day",
                    "--output=-")
                .out()
                .lines())
        .containsExactly("one,zip,total,day", "1,00501,10.00,2024-01-31");
  }

  private List<String> rows(String query, String... flags) {
    return CommandRun.succeeding(
            Stream.concat(Stream.of(command(query, flags)), Stream.of("--output=-"))
                .toArray(String[]::new))
        .out()
        .lines()
        .toList();
  }

  private String[] command(String query, String... flags) {
    return Stream.concat(
            Stream.of("sql", "--table=sales=" + sales, "--query=" + query), Stream.of(flags))
        .toArray(String[]::new);
  }
}
