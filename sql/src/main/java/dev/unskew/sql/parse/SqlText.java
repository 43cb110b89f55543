package dev.unskew.sql.parse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.values.FieldText;
import dev.unskew.tables.values.NumberText;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.calcite.avatica.util.Casing;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.parser.babel.SqlBabelParserImpl;
import org.apache.calcite.sql.validate.SqlConformanceEnum;
import org.jspecify.annotations.Nullable;

/**
 * Some SQL as the user wrote it. It is parsed by Calcite, and its nodes can be traced back to their
 * places.
 */
public final class SqlText {
  public static final int MOST_BYTES = 1 << 20;

  /** How deep brackets may lie within brackets, and operators within operators. */
  public static final int MOST_DEPTH = 200;

  /** The parser's time grows with the square of the tokens between two commas. */
  private static final int MOST_TOKENS_IN_A_ROW = 80_000;

  /** One bracket can add this many levels to the tree, as for a sorted subquery with an alias. */
  private static final int LEVELS_OF_A_QUERY = 6;

  /** Each costs one more parse. */
  private static final int MOST_RESERVED_NAMES = 50;

  private static final SqlParser.Config PARSER =
      SqlParser.config()
          .withParserFactory(SqlBabelParserImpl.FACTORY)
          .withConformance(SqlConformanceEnum.BABEL)
          .withUnquotedCasing(Casing.UNCHANGED)
          .withIdentifierMaxLength(MOST_BYTES);

  private final String text;
  private final List<Token> tokens;

  /** What the parser is given for each token. */
  private final String[] spelt;

  /** Where each token begins in the one line that the parser is given. */
  private final int[] starts;

  private String line = "";

  /**
   * Refuses text that is too long or too deep, or has a sign that engines read in different ways.
   */
  public SqlText(String text) {
    this.text = text;
    if (text.length() > MOST_BYTES || text.getBytes(UTF_8).length > MOST_BYTES) {
      throw new Refusal(1, 1, "The SQL is over 1 MB long.");
    }
    List<Token> all = Token.all(text.replace('\uFEFF', ' '));
    tokens =
        !all.isEmpty() && all.get(all.size() - 1).is(";") ? all.subList(0, all.size() - 1) : all;
    checkTokens();
    spelt = Spellings.of(tokens);
    starts = new int[tokens.size()];
  }

  public SqlNode parseQuery() {
    return parse(false);
  }

  /**
   * In a simple condition, any word but the condition's own may name a column, even {@code order}
   * or {@code end}.
   */
  public SqlNode parseExpression() {
    String[] usual = spelt.clone();
    IntStream.range(0, spelt.length)
        .filter(
            at ->
                spelt[at].equals(tokens.get(at).text())
                    && Spellings.isNameInSimpleCondition(tokens, at))
        .forEach(at -> spelt[at] = tokens.get(at).quoted());
    SqlNode simple = attempt(true).tree();
    if (simple != null) {
      return checkDepth(simple);
    }
    System.arraycopy(usual, 0, spelt, 0, usual.length);
    return parse(true);
  }

  /** Whether a word or a quoted name is anywhere in the text, in any case. */
  public Predicate<String> mentions() {
    Set<String> words =
        tokens.stream()
            .map(token -> token.text().replaceAll("[\"`]", "").strip().toLowerCase(Locale.ROOT))
            .collect(toSet());
    return name -> words.contains(name.replaceAll("[\"`]", "").strip().toLowerCase(Locale.ROOT));
  }

  /** Whether a star stands for columns anywhere in the text. */
  public boolean hasStar() {
    Set<String> before = Spellings.words("select distinct all , .");
    return IntStream.range(0, tokens.size())
        .anyMatch(
            at ->
                tokens.get(at).is("natural")
                    || (tokens.get(at).is("*")
                        && Spellings.tokenAt(tokens, at - 1).isAmong(before)));
  }

  /** Whether a join has the word ASOF, which the parser is not given. */
  public boolean isAsOf(SqlJoin join) {
    SqlParserPos place = join.getJoinTypeNode().getParserPosition();
    return Spellings.isAsOf(tokens, tokenAt(place.getEndLineNum(), place.getEndColumnNum()));
  }

  /** The text of a node, on one line. */
  public String sourceOf(SqlNode node) {
    SqlParserPos place = node.getParserPosition();
    int first = tokenAt(place.getLineNum(), place.getColumnNum());
    int last = Math.max(first, tokenAt(place.getEndLineNum(), place.getEndColumnNum()));
    return tokens.isEmpty()
        ? ""
        : text.substring(tokens.get(first).start(), tokens.get(last).end()).replaceAll("\\s+", " ");
  }

  public Refusal refusal(SqlNode node, String cause) {
    return refusal(
        Spellings.tokenAt(
                tokens,
                tokenAt(
                    node.getParserPosition().getLineNum(), node.getParserPosition().getColumnNum()))
            .start(),
        cause);
  }

  public Refusal unsupported(SqlNode node, String construct) {
    return refusal(node, construct + " is not supported.");
  }

  /** Does some work for a node, and gives any error that node's place. */
  public <T> T at(SqlNode node, Supplier<T> work) {
    try {
      return work.get();
    } catch (BadInputException failure) {
      throw refusal(node, String.valueOf(failure.getMessage()));
    }
  }

  private void checkTokens() {
    Deque<Integer> outerRuns = new ArrayDeque<>();
    int run = 0;
    for (Token token : tokens) {
      run = token.is(",") ? 0 : run + 1;
      if (token.is("(") || token.is("[")) {
        outerRuns.push(run);
        run = 0;
      } else if ((token.is(")") || token.is("]")) && !outerRuns.isEmpty()) {
        run = outerRuns.pop();
      }
      String fault =
          outerRuns.size() > MOST_DEPTH
              ? "Brackets are nested more than " + MOST_DEPTH + " deep."
              : run > MOST_TOKENS_IN_A_ROW
                  ? "This expression is too long. For many values, use IN."
                  : faultOf(token);
      if (fault != null) {
        throw refusal(token.start(), fault);
      }
    }
    for (int at = 0; at < tokens.size(); at++) {
      Token token = tokens.get(at);
      if (token.is("positional") && Spellings.isKindOfJoin(tokens, at)) {
        throw refusal(token.start(), "POSITIONAL JOIN is not supported.");
      } else if (Spellings.isGroupsFrame(tokens, at)) {
        throw refusal(token.start(), "A frame of GROUPS is not supported.");
      }
    }
    if (tokens.isEmpty()) {
      throw refusal(0, "There is no SQL.");
    }
  }

  private static @Nullable String faultOf(Token token) {
    return switch (token.text()) {
      case "'", "\"", "`" -> "This quote is not closed.";
      case "/*" -> "This comment is not closed.";
      case ";" -> "Only one statement can be run.";
      case "//" -> "The sign // is not supported. For the quotient of integers, write div(a, b).";
      case "^", "**" ->
          "The sign " + token.text() + " is not supported. For a power, write power(a, b).";
      case "->" -> "The sign -> is not supported.";
      default ->
          token.text().matches("(?U)[0-9.]+\\w+") && NumberText.parsePlain(token.text()) == null
              ? token.text() + " is neither a number nor a name. Put a name in double quotes."
              : null;
    };
  }

  /**
   * If the parser stumbles at or near a word that only it reserves, the word is quoted and tried as
   * a name.
   */
  private SqlNode parse(boolean isExpression) {
    Attempt best = attempt(isExpression);
    for (int tries = 0; best.tree() == null && tries < MOST_RESERVED_NAMES; tries++) {
      Attempt failed = best;
      Attempt better =
          IntStream.of(0, -1, 1, 2)
              .mapToObj(ahead -> withName(failed.stop() + ahead, failed, isExpression))
              .filter(Objects::nonNull)
              .findFirst()
              .orElse(null);
      if (better == null) {
        break;
      }
      best = better;
    }
    if (best.tree() != null) {
      return checkDepth(best.tree());
    }
    if (best.stop() >= tokens.size()) {
      throw refusal(tokens.get(tokens.size() - 1).end(), "The SQL ends too soon.");
    }
    int start = tokens.get(best.stop()).start();
    throw refusal(
        start,
        "The SQL cannot be read from here on: "
            + FieldText.shorten(text.substring(start).replaceAll("\\s+", " ").strip()));
  }

  /** Protects the later steps that recurse. The binder counts the exact depth. */
  private SqlNode checkDepth(SqlNode tree) {
    SqlNode tooDeep = Syntax.deeperThan(MOST_DEPTH * LEVELS_OF_A_QUERY, tree);
    if (tooDeep != null) {
      throw refusal(tooDeep, "The SQL is nested more than " + MOST_DEPTH + " deep.");
    }
    return tree;
  }

  /** The tree; or else the token at which the parser stopped. */
  private record Attempt(@Nullable SqlNode tree, int stop) {}

  /** Null unless the parser gets further with this token as a name. */
  private @Nullable Attempt withName(int at, Attempt failed, boolean isExpression) {
    if (!Spellings.mayBeName(tokens, at) || !spelt[at].equals(tokens.get(at).text())) {
      return null;
    }
    spelt[at] = tokens.get(at).quoted();
    Attempt attempt = attempt(isExpression);
    if (attempt.tree() != null || attempt.stop() > Math.max(at, failed.stop())) {
      return attempt;
    }
    spelt[at] = tokens.get(at).text();
    return null;
  }

  private Attempt attempt(boolean isExpression) {
    StringBuilder joined = new StringBuilder();
    for (int at = 0; at < spelt.length; at++) {
      // Touching tokens stay so, as X'ff' must. Two quoted names would become one, as would 1 and
      // AND.
      boolean touches =
          at == 0
              || (tokens.get(at - 1).end() == tokens.get(at).start()
                  && !spelt[at].startsWith("\"")
                  && !Character.isDigit(tokens.get(at - 1).text().charAt(0)));
      starts[at] = joined.append(touches ? "" : " ").length();
      joined.append(spelt[at].isEmpty() ? " " : spelt[at]);
    }
    line = joined.toString();
    try {
      SqlParser parser = SqlParser.create(line, PARSER);
      return new Attempt(
          DeepStack.parse(isExpression ? parser::parseExpression : parser::parseQuery), 0);
    } catch (SqlParseException failure) {
      SqlParserPos place = failure.getPos();
      if (failure.getCause() instanceof StackOverflowError) {
        throw refusal(0, "The SQL is nested more than " + MOST_DEPTH + " deep.");
      }
      if (failure.getCause() instanceof LinkageError broken) {
        throw broken;
      }
      boolean ended = String.valueOf(failure.getMessage()).matches("(?s)Encountered \"<EOF>\".*");
      return new Attempt(
          null,
          ended
              ? tokens.size()
              : place == null ? 0 : tokenAt(place.getLineNum(), place.getColumnNum()));
    }
  }

  /** The token at a place in the parser's text. Only a quoted piece can hold a line's end there. */
  private int tokenAt(int lineNumber, int column) {
    Matcher ends = Pattern.compile("\\r\\n|[\\r\\n]").matcher(line);
    int offset = 0;
    for (int number = 1; number < lineNumber && ends.find(); number++) {
      offset = ends.end();
    }
    int found = Arrays.binarySearch(starts, offset + Math.max(0, column - 1));
    return found >= 0 ? found : Math.max(0, -found - 2);
  }

  private Refusal refusal(int offset, String cause) {
    String before = text.substring(0, offset);
    return new Refusal(
        (int) before.chars().filter(character -> character == '\n').count() + 1,
        offset - before.lastIndexOf('\n'),
        cause);
  }
}
