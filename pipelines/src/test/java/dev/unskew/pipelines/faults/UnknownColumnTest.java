package dev.unskew.pipelines.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The advice for a column that is not there fits the format and the cause. */
class UnknownColumnTest {
  @TempDir static Path root;

  @BeforeAll
  static void writeTables() throws IOException, SQLException {
    Folder folder = new Folder(root);
    folder.write("t.csv", "name,price,customer_id / a,1,c");
    folder.write("u.csv", "name,city / a,x");
    folder.write("t.jsonl", "{\"name\":\"a\",\"city\":\"x\"}");
    folder.write("bare.csv", "ann,2024-01-05,17 / bob,2024-01-06,18");
    folder.parquet("t.parquet", "SELECT 'a' AS name, 'x' AS city");
    folder.parquet("one.parquet", "SELECT 1 AS \"7\"");
    CommandRun.succeeding(
        CommandLines.in(root, "join --left=@u.csv --right=@t.csv --on=name --output=@t.avro"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          count --input=@t.parquet --by=nmae                      | Did you mean 'name'?
          count --input=@t.avro --by=cty                          | Did you mean 'city'?
          count --input=@t.jsonl --by=name --where=citty = 'x'    | Did you mean 'city'?
          count --input=@one.parquet --by=id                      | Its columns are 7.
          count --input=@t.csv --by=customer                      | Did you mean 'customer_id'?
          count --input=@t.csv --by=zone                          | Its columns are name, price, customer_id.
          count --input=@t.csv --by=upper(nmae)                   | Did you mean 'name'?
          aggregate --input=@t.csv --by=name --agg=sum:prize * 2   | Did you mean 'price'?
          join --left=@t.csv --right=@u.csv --on=upper(name)      | This flag takes no expression
          join --left=@t.csv --right=@u.csv --on=name --select=u.city | Did you mean 'city'?
          join --left=@t.csv --right=@u.csv --on=price            | write --on=price=COLUMN.
          join --left=@t.csv --right=@u.csv --on=name --type=anti --where=city is null | give only the left's columns
          join --left=@t.csv --right=@u.csv --on=name --by=city --select=count,price | Add it to --by
          join --left=@t.csv --right=@u.csv --on=name --by=city --select=price | Add it to --select
          """)
  void itNamesNoFlagForCsv(String line, String advice) {
    assertThat(refusal(line))
        .contains(advice)
        .doesNotContain("--noHeader", "--skipRows", "--delimiter");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          count --input=@bare.csv --by=user                    | see --noHeader
          count --input=@bare.csv --by=ann --where=age > 1     | see --noHeader
          count --input=@u.csv --by=column1                    | see --noHeader
          count --input=@u.csv --by=name --delimiter=;         | see --delimiter
          count --input=@u.csv --by=name --noHeader            | named by number
          """)
  void unlessTheHeaderIsInDoubt(String line, String advice) {
    assertThat(refusal(line)).contains(advice);
  }

  private static String refusal(String line) {
    return CommandRun.refusal(CommandLines.in(root, line + " --output=-"));
  }
}
