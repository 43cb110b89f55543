package dev.unskew.sql.bind;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.query.expr.Evaluator;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.expr.Values;
import dev.unskew.query.functions.Casts;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every operator and function gives DuckDB's value as text, or an error where DuckDB has one. */
class ExpressionTest {
  private static final String ERROR = "error";
  private static final List<String> COLUMNS =
      List.of(
          "i integer",
          "b bigint",
          "d decimal(12,2)",
          "f double",
          "s varchar",
          "day date",
          "at timestamp",
          "p boolean");

  /** The values as text, and then a list. */
  private static final List<List<String>> ROWS =
      Stream.of(
              "7|7|12.5|2.5|Hello, World|2024-02-29|2024-03-31 13:45:56.789|true|array[1, null, 3]",
              "-7|-3|-0.25|-3.555| 42 |1999-12-31|1969-12-31 23:59:59.5|false|array[5]",
              "0|0|0|0||2021-01-03|2021-01-03 00:00:00|true|array[3, 3]",
              "2147483647|9223372036854775807|9999999999.99|nan|ÀÉ😀 100%|2024-12-30|2100-01-01 00:00:00.000001|false|array[0]",
              "?|?|?|?|?|?|?|?|array[cast(null as int)]")
          .map(row -> List.of(row.split("\\|", -1)))
          .toList();

  private static Connection duckDb;

  @BeforeAll
  static void fillTable() throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    try (Statement statement = duckDb.createStatement()) {
      statement.execute("SET TimeZone = 'UTC'");
      for (int row = 0; row < ROWS.size(); row++) {
        statement.execute(
            "CREATE TABLE t%d AS SELECT %s"
                .formatted(
                    row,
                    constants(ROWS.get(row)).entrySet().stream()
                        .map(each -> each.getValue() + " AS \"" + each.getKey() + '"')
                        .collect(joining(", "))));
      }
    }
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
  }

  static Stream<String> expressions() throws IOException {
    try (InputStream in = ExpressionTest.class.getResourceAsStream("expressions.sql")) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.isBlank() && !line.startsWith("--"));
    }
  }

  @ParameterizedTest
  @MethodSource("expressions")
  void givesDuckDbsValues(String line) {
    String[] spellings = line.split(" => ");
    List<String> expected =
        IntStream.range(0, ROWS.size())
            .mapToObj(row -> inDuckDb(spellings[spellings.length - 1], row))
            .toList();

    assertThat(ours(spellings[0]))
        .as(line)
        .usingElementComparator(ExpressionTest::compare)
        .isEqualTo(expected);
  }

  /** The last digit of a logarithm or a sine depends on the library. */
  private static int compare(String one, String other) {
    String inexact = "-?\\d+\\.\\d{10,}(e.*)?";
    boolean close =
        one.matches(inexact)
            && other.matches(inexact)
            && Math.abs(Double.parseDouble(one) / Double.parseDouble(other) - 1) < 1e-14;
    return close ? 0 : one.compareTo(other);
  }

  private static List<String> ours(String sql) {
    Map<String, Symbol> columns = new LinkedHashMap<>();
    FrameBuilder frame = new FrameBuilder();
    for (List<String> row : ROWS) {
      constants(row)
          .forEach(
              (name, constant) -> {
                Literal value =
                    (Literal) Expression.parse("a constant", constant).bind(columns::get);
                columns.putIfAbsent(name, Symbol.of(name, value.type()));
                frame.fields().write(value.encoded());
              });
      frame.endRow();
    }
    Expr text =
        Casts.implicit(Expression.parse("the test", sql).bind(columns::get), ColumnType.TEXT);
    Values values = Evaluator.of(text, List.copyOf(columns.values())).evaluate(frame.build(), null);
    return IntStream.range(0, ROWS.size())
        .mapToObj(
            row ->
                values.fault(row) != null
                    ? ERROR
                    : String.valueOf(
                        FieldText.format(
                            new Field().at(values.vector().bytes(), values.vector().start(row)),
                            ColumnType.TEXT)))
        .toList();
  }

  private static String inDuckDb(String sql, int row) {
    try (Statement statement = duckDb.createStatement();
        ResultSet result =
            statement.executeQuery(
                "SELECT (%s)::VARCHAR FROM t%d"
                    .formatted(sql.replaceAll("\\bat\\b", "\"at\""), row))) {
      assertThat(result.next()).isTrue();
      return String.valueOf(result.getString(1)).replace("-nan", "nan");
    } catch (SQLException e) {
      assertThat(e.getMessage())
          .as(sql)
          .doesNotContain("Parser Error", "Binder Error", "Catalog Error");
      return ERROR;
    }
  }

  private static Map<String, String> constants(List<String> row) {
    Map<String, String> constants = new LinkedHashMap<>();
    for (String column : COLUMNS) {
      String value = row.get(constants.size());
      constants.put(
          column.split(" ")[0],
          "cast(%s as %s)"
              .formatted(value.equals("?") ? "null" : "'" + value + "'", column.split(" ")[1]));
    }
    constants.put("numbers", row.get(COLUMNS.size()));
    return constants;
  }
}
