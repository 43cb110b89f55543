package dev.unskew.expansion;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the page's own commands with Beam's Python SDK, on a skewed table. */
class ExamplesIT {
  private static final String PYTHON = System.getProperty("unskew.python", "python3");

  @TempDir Path folder;

  private Path examples;

  @BeforeEach
  void copyExamplesAndMakeTables() throws IOException, SQLException {
    examples = Files.createDirectories(folder.resolve("examples/data")).getParent();
    for (String file : List.of("providers.yaml", "totals.yaml", "totals.py")) {
      Files.copy(Page.EXAMPLES.resolve(file), examples.resolve(file));
    }
    Files.createSymbolicLink(folder.resolve("expansion-service"), Path.of("").toAbsolutePath());
    sql(
        """
        COPY (SELECT id, 'c' || if(id % 10 < 7, 1, id % 523) AS customer, id * 7 % 200 AS amount FROM range(50000) t(id))
        TO 'DATA/orders.csv'""");
    sql(
        "COPY (SELECT 'c' || id % 500 AS customer, 'n' || id % 7 AS country FROM range(502) t(id)) TO 'DATA/customers.csv'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"totals.yaml", "totals.py"})
  void givesDuckDbsRows(String example) throws Exception {
    String printed =
        run(
            Page.blocks("sh").stream()
                .filter(block -> block.startsWith("python ") && block.contains(example))
                .findAny()
                .orElseThrow());

    assertThat(
            sql(
                "SELECT country, count, spent, distinct_customer FROM read_json('DATA/totals.json*')"))
        .hasSize(8)
        .containsExactlyInAnyOrderElementsOf(
            sql(
                """
                SELECT country, count(*), sum(amount), count(DISTINCT customer)
                FROM 'DATA/orders.csv' LEFT JOIN 'DATA/customers.csv' USING (customer) GROUP BY country"""));
    if (example.endsWith(".py")) {
      assertThat(printed)
          .contains(
              sql(
                  "SELECT 'c1 has ' || count(*) || ' of 50000' FROM 'DATA/orders.csv' WHERE customer = 'c1'"));
    }
  }

  @Test
  void takesTwinInputsAndNamesThoseThatJavaCannotRead() throws Exception {
    assertThat(run("python ../expansion-service/src/test/python/odd_inputs.py"))
        .contains(
            "joined [1, 'old', 'new']",
            "The field note of the input 'left' has the type Any",
            "The input 'left' has no schema");
  }

  private String run(String command) throws IOException, InterruptedException {
    Path log = folder.resolve("log");
    Process process =
        new ProcessBuilder(
                "bash",
                "-c",
                command.replaceFirst("python", "exec \"\\$0\" \"\\$1\""),
                PYTHON,
                Path.of("src/test/python/on_loopback.py").toAbsolutePath().toString())
            .directory(examples.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(process.waitFor(5, TimeUnit.MINUTES) && process.exitValue() == 0)
          .as(Files.readString(log))
          .isTrue();
      return Files.readString(log);
    } finally {
      process.descendants().forEach(ProcessHandle::destroy);
      process.destroy();
    }
  }

  private List<String> sql(String query) throws SQLException {
    List<String> rows = new ArrayList<>();
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = duckDb.createStatement()) {
      ResultSet result =
          statement.execute(query.replace("DATA", examples.resolve("data").toString()))
              ? statement.getResultSet()
              : null;
      while (result != null && result.next()) {
        List<String> values = new ArrayList<>();
        for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
          values.add(result.getString(column));
        }
        rows.add(String.join(" ", values));
      }
    }
    return rows;
  }
}
