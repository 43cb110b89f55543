package dev.unskew.pipelines.sql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;

/**
 * A seeded sample of SQLite's logic tests, spread evenly over their files. No query may give rows
 * that are neither SQLite's nor DuckDB's. It runs under {@code -Psql-logic}, and {@code
 * -Dunskew.queries} is the sample's size.
 */
@EnabledIf("hasCorpus")
class SqliteLogicTest {
  private enum Outcome {
    SQLITES_ROWS,
    DUCKDBS_ROWS,
    REFUSED,
    FAILED_ON_A_VALUE,
    WRONG
  }

  private final Map<Outcome, Integer> outcomes = new TreeMap<>();
  private final Random random = new Random(Integer.getInteger("unskew.seed", 0));
  @TempDir Path folder;

  static boolean hasCorpus() {
    return corpus() != null;
  }

  private static URL corpus() {
    return SqliteLogicTest.class.getResource("/test/select1.test");
  }

  @Test
  void noQueryGivesWrongRows() throws Exception {
    int left = Integer.getInteger("unskew.queries", 5000);
    JarFile jar = ((JarURLConnection) corpus().openConnection()).getJarFile();
    List<JarEntry> files =
        new ArrayList<>(jar.stream().filter(file -> file.getName().endsWith(".test")).toList());
    Collections.shuffle(files, random);
    for (int file = 0; file < files.size() && left > 0; file++) {
      try (InputStream in = jar.getInputStream(files.get(file))) {
        int share = (int) Math.ceil((double) left / (files.size() - file));
        left -= run(LogicScript.parse(new String(in.readAllBytes(), UTF_8)), share);
      }
    }
    System.out.println(outcomes);
    assertThat(outcomes).containsKey(Outcome.SQLITES_ROWS).doesNotContainKey(Outcome.WRONG);
  }

  /** DuckDB runs the statements, and its tables are written out for each chosen query. */
  private int run(List<LogicScript.Entry> script, int share) throws Exception {
    List<Integer> queries =
        new ArrayList<>(
            IntStream.range(0, script.size())
                .filter(at -> script.get(at).types() != null)
                .boxed()
                .toList());
    Collections.shuffle(queries, random);
    TreeSet<Integer> chosen = new TreeSet<>(queries.subList(0, Math.min(share, queries.size())));
    int checked = 0;
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      for (int at = 0; !chosen.isEmpty() && at <= chosen.last(); at++) {
        LogicScript.Entry entry = script.get(at);
        if (entry.types() == null && !succeeds(duckDb, entry.sql())) {
          break;
        }
        if (chosen.contains(at)) {
          outcomes.merge(outcomeOf(entry, duckDb), 1, Integer::sum);
          checked++;
        }
      }
    }
    return checked;
  }

  private static boolean succeeds(Connection duckDb, String sql) {
    try (Statement statement = duckDb.createStatement()) {
      // An index changes no answer, and SQLite's FLOAT and REAL have 64 bits.
      statement.execute(
          sql.matches("(?s)(CREATE|DROP) (UNIQUE )?INDEX.*")
              ? "SELECT 1"
              : sql.replaceAll("\\b(FLOAT|REAL)\\b", "DOUBLE"));
      return true;
    } catch (SQLException onlyInSqlite) {
      return false;
    }
  }

  private Outcome outcomeOf(LogicScript.Entry query, Connection duckDb) throws Exception {
    Path output = folder.resolve("out.parquet");
    List<String> command =
        new ArrayList<>(
            List.of("sql", "--query=" + query.sql(), "--output=" + output, "--overwrite"));
    command.addAll(tablesOf(query.sql(), duckDb));
    CommandRun run = CommandRun.asIfEmbedded(command.toArray(String[]::new));
    if (run.exitCode() != 0) {
      String error =
          run.err()
              .lines()
              .filter(line -> line.startsWith("error: "))
              .findFirst()
              .orElse(run.err());
      System.out.println(error + "\n  in " + query.sql());
      return error.contains("line ") ? Outcome.REFUSED : Outcome.FAILED_ON_A_VALUE;
    }
    List<String> ours = valuesOf(query, "FROM '" + output + "'", duckDb);
    if (ours != null && query.isAnsweredBy(ours)) {
      return Outcome.SQLITES_ROWS;
    }
    if (ours != null && ours.equals(valuesOf(query, query.sql(), duckDb))) {
      return Outcome.DUCKDBS_ROWS;
    }
    System.out.println("WRONG " + ours + ", not " + query.expected() + "\n  in " + query.sql());
    return Outcome.WRONG;
  }

  private List<String> tablesOf(String query, Connection duckDb) throws SQLException {
    List<String> flags = new ArrayList<>();
    try (Statement names = duckDb.createStatement();
        Statement copy = duckDb.createStatement();
        ResultSet tables = names.executeQuery("SHOW TABLES")) {
      while (tables.next()) {
        String name = tables.getString(1);
        if (Pattern.compile("(?i)\\b" + name + "\\b").matcher(query).find()) {
          Path file = folder.resolve(name + ".parquet");
          copy.execute("COPY (FROM %s) TO '%s'".formatted(name, file));
          flags.add("--table=" + name + "=" + file);
        }
      }
    }
    return flags;
  }

  private static List<String> valuesOf(LogicScript.Entry query, String sql, Connection duckDb) {
    try (Statement statement = duckDb.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      return query.valuesIn(result);
    } catch (SQLException refused) {
      return null;
    }
  }
}
