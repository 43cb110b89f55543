package dev.unskew.pipelines.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoCommandTest {
  @TempDir Path folder;

  @Test
  void joinsAndCountsAsSqlDoes() {
    String out = CommandRun.succeeding("demo", "--rows=300", "--keep=" + folder).out();

    Path orders = folder.resolve("orders.csv");
    List<String> key = List.of("customer");
    assertThat(Sql.digest(folder.resolve("joined.csv")))
        .startsWith("300 rows")
        .isEqualTo(Sql.digest(Sql.leftJoin(orders, folder.resolve("customers.csv"), key, key)));
    assertThat(Sql.digest(folder.resolve("counts.csv")))
        .isEqualTo(
            Sql.digest(
                "SELECT customer, count(*)::VARCHAR FROM " + Sql.csv(orders) + " GROUP BY ALL"));
    assertThat(Sql.digest(folder.resolve("totals.csv")))
        .isEqualTo(
            Sql.digest(
                "SELECT region, sum(amount::DECIMAL(9, 2))::VARCHAR, count(DISTINCT customer)::VARCHAR FROM %s o JOIN %s c USING (customer) JOIN %s n USING (country) WHERE segment <> 'public' GROUP BY ALL"
                    .formatted(
                        Sql.csv(orders),
                        Sql.csv(folder.resolve("customers.csv")),
                        Sql.csv(folder.resolve("countries.csv")))));
    assertThat(out)
        .contains(
            "$ ./unskew join --left=orders.csv", "Strategy: ", "$ ./unskew count", "$ ./unskew sql")
        .containsPattern("customer +count\\s+c4242 ")
        .doesNotContain(folder.toString());
  }

  @Test
  void leavesNothingInItsScratchFolder() {
    CommandRun.succeeding("demo", "--rows=1", "--tempLocation=" + folder);
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void runsAnExampleByName() {
    assertThat(CommandRun.succeeding("demo", "celebrity", "--rows=100").out())
        .containsPattern("100 events:\\s+celebrity \\d+");
  }

  @Test
  void refusesBadArgumentsAndReplacesNoFile() throws IOException {
    assertThat(CommandRun.refusal("demo", "loan")).contains("Did you mean loans?");
    assertThat(CommandRun.refusal("demo", "--rows=0")).contains("--rows must be 1 or more");

    Path mine = Files.writeString(folder.resolve("customers.csv"), "mine");
    assertThat(CommandRun.refusal("demo", "--keep=" + folder)).contains("customers.csv exists");
    assertThat(mine).hasContent("mine");
    assertThat(folder.toFile().list()).hasSize(1);
  }
}
