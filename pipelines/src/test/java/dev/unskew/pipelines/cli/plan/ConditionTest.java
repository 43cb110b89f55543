package dev.unskew.pipelines.cli.plan;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.unskew.pipelines.testing.Plans;
import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.base.BadInputException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConditionTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '~',
      textBlock =
          """
          a=1.50 AND(("b" != -2e1))                 => a = 1.5 AND b <> -20
          not (a < 1 or 2 > b)                      => a >= 1 AND b >= 2
          a not between 1 and b                     => a < 1 OR a > b
          a in (1,2) and b=1 or c not in('x','y') and d => (a IN (1, 2) AND b = 1) OR (c NOT IN ('x', 'y') AND d = TRUE)
          not a in (1, -2) and not b                => a NOT IN (1, -2) AND b = FALSE
          a not in (1, b, 2, null)                  => a NOT IN (1, 2) AND a <> b AND a <> NULL
          'x' in (a, b) and c is not null           => (a = 'x' OR b = 'x') AND c IS NOT NULL
          "a ""b" = 'it\\''s' or "in" like '\\'       => "a ""b" = 'it\\''s' OR "in" LIKE '\\'
          not a like 'x!%' escape '!'               => a NOT LIKE 'x!%' ESCAPE '!'
          date>=date'2025-06-01' and größe = time '10:00' => date >= DATE '2025-06-01' AND "größe" = TIME '10:00'
          1 = 1 and a = '-- and (b'                 => a = '-- and (b'
          (a) in (1, 2) and b                       => a IN (1, 2) AND b = TRUE
          not null                                  => FALSE
          """)
  void isWrittenTidily(String typed, String tidy) {
    assertThat(Plans.where(typed)).hasToString(tidy);
    assertThat(Plans.where(tidy)).hasToString(tidy);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "year",
        "day",
        "date",
        "time",
        "timestamp",
        "user",
        "value",
        "order",
        "key",
        "group",
        "end",
        "from",
        "left",
        "case",
        "select",
        "interval",
        "index",
        "notes",
        "_1",
        "名前"
      })
  void takesKeywordsAsNames(String name) {
    String sql =
        "@ = 1 and not @ in (2, @) or x between @ and @ or @ is null or @ like @ or (@) or @";

    assertThat(Condition.parse(sql.replace("@", name)).columns()).containsExactly(name, "x");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '~',
      textBlock =
          """
          a in ()                              => from here on: )
          a = 1 limit 5                        => from here on: limit 5
          a = 1; b = 2                         => one statement
          a = 1 b                              => from here on: b
          a = 1 'x'                            => from here on: 'x'
          a = 4 // 2                           => write div(a, b)
          a(+) = b                             => --where
          first name = 'x'                     => from here on: name = 'x'
          a = 1 and                            => and
          (a = 1                               => --where
          a = 'x                               => not closed
          ~ ~                                  => There is no SQL
          """)
  void refusesWhatIsNoExpression(String sql, String message) {
    assertThatThrownBy(() -> Condition.parse(sql))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void splitsIntoConjunctsAndJoinsAgain() {
    Expr condition = Plans.where("(a between 1 and 2\n\n\n\nand (b or c)) and not (d or e)");
    List<Expr> parts = condition.conjuncts();

    assertThat(parts)
        .map(Expr::toString)
        .containsExactly("a >= 1", "a <= 2", "b = TRUE OR c = TRUE", "d = FALSE", "e = FALSE");
    assertThat(Call.junction(true, parts)).isEqualTo(condition);
    assertThat(
            Plans.where("a < b or a = 'a'").replacing(column -> column.named(column.name() + " 2")))
        .hasToString("\"a 2\" < \"b 2\" OR \"a 2\" = 'a'");
  }

  @ParameterizedTest
  @CsvSource({
    "a <> 1, true",
    "a is null, false",
    "not a is null, true",
    "not a is not null, false",
    "a = 1 or b is null, false",
    "a = 1 and b is null, true",
    "a = 1 or true, false",
    "a not like 'x' or b not in (1), true"
  })
  void knowsWhetherNullsCanPass(String sql, boolean rejects) {
    assertThat(Plans.where(sql).rejectsNulls()).isEqualTo(rejects);
  }

  @Test
  void takesLongChainsAndDeepBrackets() {
    String chain =
        IntStream.range(0, 5000).mapToObj(n -> "c" + n + " = 1").collect(joining(" or "));
    String deep = "(a = 1 or (b in (1, 2) and ".repeat(15) + "c" + "))".repeat(15);

    assertThat(Condition.parse(chain).columns()).hasSize(5000);
    assertThat(Condition.parse(deep).columns()).containsExactly("a", "b", "c");
  }
}
