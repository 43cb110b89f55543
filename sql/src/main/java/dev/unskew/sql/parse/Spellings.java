package dev.unskew.sql.parse;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Rewrites tokens for Calcite's parser. That parser reserves words which DuckDB and Spark leave
 * free, such as {@code date}, and gives some functions a grammar of their own. In double quotes,
 * such a word is a plain name.
 */
final class Spellings {
  /** The words that are never taken for a name, unless they follow a dot. */
  private static final Set<String> RESERVED =
      words(
          "all and any array as asc between by case cast cross desc distinct else end except false fetch for from full group having in inner intersect into is join"
              + " lateral left like limit natural not null offset on or order outer qualify right select some table then true union using when where window with");

  /**
   * Before a bracket, these are syntax, and every other word is the name of a function or a table.
   */
  private static final Set<String> OPEN_SYNTAX =
      words(
          "exists values row rows range rollup cube sets grouping filter over interval escape ilike rlike to exclude unnest extract try_cast match_condition leading trailing both"
              + " decimal numeric dec varchar char character timestamp time binary varbinary tablesample pivot unpivot materialized replace_columns");

  /** These functions may have FROM or IN among their arguments. */
  private static final Set<String> WITH_KEYWORDS = words("substring trim position");

  private static final Set<String> OF_CONDITIONS =
      words("and or not in is like escape between null true false current_date current_timestamp");

  private static final Set<String> WITHIN_TYPES = words("precision with time zone");

  /** The parser does not know these in a constant such as {@code INTERVAL '1 day'}. */
  private static final Set<String> TYPES_BEFORE_TEXT = words("interval timestamptz");

  private static final String UNITS = "(?i)(year|quarter|month|week|day|hour|minute|second)s?";

  /** The parser has no intervals of these. */
  private static final String SMALL_UNITS = "(?i)(milli|micro)seconds?";

  private static final Set<String> TIME_TYPES = words("date time timestamp");

  /** What may follow ALL where it stands for every column. */
  private static final Set<String> AFTER_ALL =
      words(" ) ; having order limit offset union except intersect asc desc nulls");

  private static final Set<String> KINDS_OF_JOIN = words("semi anti asof positional");
  private static final Set<String> JOIN_STARTS = words("join inner left right full");
  private static final Set<String> JOIN_WORDS = words("join inner left right full outer semi anti");
  private static final Set<String> NULL_TREATMENTS = words("ignore respect");
  private static final Set<String> ENDS_OF_BOUND = words("preceding following row");
  private static final Set<String> BEFORE_VALUE = words("( [ , = select then else");
  private static final Set<String> BEFORE_NAME = words("as from join , . = on");

  private Spellings() {}

  static Set<String> words(String list) {
    return Set.of(list.split(" ", -1));
  }

  /** What the parser is given for each token. */
  static String[] of(List<Token> tokens) {
    String[] spelt =
        IntStream.range(0, tokens.size()).mapToObj(at -> of(tokens, at)).toArray(String[]::new);
    for (int at = 0; at < tokens.size(); at++) {
      Token after = tokenAt(tokens, at + 1);
      if (tokens.get(at).is("::") && after.isWord()) {
        int end = endOfType(tokens, at + 1);
        spelt[at] =
            castTo(tokens.subList(at + 1, end).stream().map(Token::text).collect(joining(" ")));
        Arrays.fill(spelt, at + 1, end, "");
      } else if (tokens.get(at).is("interval")
          && !after.isWord()
          && tokenAt(tokens, at + 2).text().matches(SMALL_UNITS)) {
        spelt[at] = "(" + after.text() + " || ' " + tokens.get(at + 2).text() + "')";
        spelt[at + 1] = castTo("interval");
        spelt[at + 2] = "";
      } else if (tokens.get(at).isAmong(TYPES_BEFORE_TEXT)
          && after.isText()
          && !tokenAt(tokens, at + 2).text().matches(UNITS)) {
        spelt[at] = after.text();
        spelt[at + 1] = castTo(tokens.get(at).text());
      } else if (tokens.get(at).is("[") && startsValue(tokens, at)) {
        spelt[at] = " ARRAY[";
      } else if (tokens.get(at).is("asof") && isKindOfJoin(tokens, at)) {
        spellAsOf(tokens, at, spelt);
      } else if (tokens.get(at).isAmong(NULL_TREATMENTS)
          && after.is("nulls")
          && tokenAt(tokens, at + 2).is(")")) {
        // DuckDB has IGNORE NULLS inside the brackets, and the parser wants it after them.
        spelt[at] = ") " + spelt[at];
        spelt[at + 2] = "";
      }
    }
    return spelt;
  }

  /**
   * Makes an ordinary join of {@code ASOF JOIN b MATCH_CONDITION c ON d}, as {@code JOIN b ON c AND
   * d}. DuckDB's as-of join has that form, so both are then read alike.
   */
  private static void spellAsOf(List<Token> tokens, int asOf, String[] spelt) {
    spelt[asOf] = "";
    boolean hasMatch = false;
    int joins = 0;
    for (int at = asOf + 1, depth = 0; at < tokens.size() && depth >= 0 && joins < 2; at++) {
      Token token = tokens.get(at);
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      joins += depth == 0 && token.is("join") ? 1 : 0;
      if (depth == 0 && token.is("on")) {
        spelt[at] = hasMatch ? "AND" : spelt[at];
        return;
      } else if (depth == 0 && token.is("match_condition")) {
        spelt[at] = "ON";
        hasMatch = true;
      }
    }
  }

  /** Whether a bracket opens a list, as in {@code [0.5, 0.9]}, and not a subscript. */
  private static boolean startsValue(List<Token> tokens, int at) {
    return tokenAt(tokens, at - 1).isAmong(BEFORE_VALUE) && !tokenAt(tokens, at - 2).is(".");
  }

  /** Whether GROUPS and a frame's first bound, such as {@code 1 PRECEDING}, begin here. */
  static boolean isGroupsFrame(List<Token> tokens, int at) {
    int bound = at + (tokenAt(tokens, at + 1).is("between") ? 2 : 1);
    return tokens.get(at).is("groups") && tokenAt(tokens, bound + 1).isAmong(ENDS_OF_BOUND);
  }

  /** Whether ASOF is among the words that end at this JOIN. */
  static boolean isAsOf(List<Token> tokens, int join) {
    int at = join;
    while (tokenAt(tokens, at).isAmong(JOIN_WORDS)) {
      at--;
    }
    return at < join && tokenAt(tokens, at).is("asof") && isKindOfJoin(tokens, at);
  }

  /**
   * The parser would take {@code 1 + a::int} for {@code (1 + a)::int}. A subscript binds as tightly
   * as a cast should.
   */
  private static String castTo(String type) {
    return "[\"" + Syntax.CAST_SIGN + "\"('" + type + "')]";
  }

  private static int endOfType(List<Token> tokens, int start) {
    int end = start + 1;
    while (tokenAt(tokens, end).isAmong(WITHIN_TYPES)) {
      end++;
    }
    if (tokenAt(tokens, end).is("(")) {
      int closing = end + (tokenAt(tokens, end + 2).is(",") ? 4 : 2);
      boolean hasNumbers =
          tokenAt(tokens, closing).is(")")
              && tokens.subList(end + 1, closing).stream()
                  .allMatch(token -> token.text().matches("\\d+|,"));
      return hasNumbers ? closing + 1 : end;
    }
    return end;
  }

  private static String of(List<Token> tokens, int at) {
    Token token = tokens.get(at);
    if (token.is("==")) {
      return "=";
    }
    if (isKindOfJoin(tokens, at)
        && (token.is("semi") || token.is("anti"))
        && !tokenAt(tokens, at - 1).is("left")) {
      return "LEFT " + token.text();
    }
    if (isNullTest(tokens, at)) {
      return token.is("isnull") ? "IS NULL" : "IS NOT NULL";
    }
    return token.text().startsWith("`")
            || token.text().startsWith("\"")
            || (token.isWord() && isName(tokens, at))
        ? token.quoted()
        : token.text();
  }

  /**
   * Whether a word such as ANTI or ASOF stands before a join, where it must not be taken for a
   * table's alias.
   */
  static boolean isKindOfJoin(List<Token> tokens, int at) {
    return tokens.get(at).isAmong(KINDS_OF_JOIN)
        && tokenAt(tokens, at + 1).isAmong(JOIN_STARTS)
        && !tokenAt(tokens, at - 1).isAmong(BEFORE_NAME);
  }

  static boolean isNameInSimpleCondition(List<Token> tokens, int at) {
    Token token = tokens.get(at);
    Token after = tokenAt(tokens, at + 1);
    return token.isWord()
        && !token.isAmong(OF_CONDITIONS)
        && !isNullTest(tokens, at)
        && !after.is("(")
        && !after.is("[")
        && !after.isText();
  }

  /** PostgreSQL's {@code a ISNULL} and {@code a NOTNULL}. */
  private static boolean isNullTest(List<Token> tokens, int at) {
    Token before = tokenAt(tokens, at - 1);
    boolean followsValue =
        before.isWord()
            ? !before.isAmong(OF_CONDITIONS)
                && !before.is("select")
                && !before.is("as")
                && !before.is("where")
                && !before.is("by")
            : before.text().matches("(?s)[\"`').\\]\\d].*") && !before.is(".");
    return followsValue
        && (tokens.get(at).is("isnull") || tokens.get(at).is("notnull"))
        && !tokenAt(tokens, at + 1).is("(");
  }

  /** Whether a word at which the parser has stumbled could be meant as a name. */
  static boolean mayBeName(List<Token> tokens, int at) {
    Token token = tokenAt(tokens, at);
    return token.isWord() && (!token.isAmong(RESERVED) || tokenAt(tokens, at - 1).is("as"));
  }

  static Token tokenAt(List<Token> tokens, int at) {
    return at >= 0 && at < tokens.size() ? tokens.get(at) : Token.NONE;
  }

  private static boolean isName(List<Token> tokens, int at) {
    Token token = tokens.get(at);
    Token before = tokenAt(tokens, at - 1);
    Token after = tokenAt(tokens, at + 1);
    if (before.is(".") || !token.text().matches("\\w+")) {
      return true;
    }
    if (token.isAmong(RESERVED)) {
      return token.is("all")
          ? before.is("by") && after.isAmong(AFTER_ALL)
          : after.is("(") && (token.is("left") || token.is("right"));
    }
    if (after.is("(")) {
      // In INTERVAL '90' DAY (3), the number is a precision.
      return !token.isAmong(OPEN_SYNTAX)
          && !before.isText()
          && !(token.isAmong(WITH_KEYWORDS) && hasKeywords(tokens, at + 1));
    }
    return token.isAmong(TIME_TYPES)
        ? !after.isText() && !after.is("with") && !after.is("zone") && !after.is("without")
        : token.is("unknown") && !before.is("is") && !before.is("not");
  }

  /** Whether FROM or IN stands directly within the brackets that open here. */
  private static boolean hasKeywords(List<Token> tokens, int opening) {
    int depth = 1;
    for (int at = opening + 1; depth > 0 && at < tokens.size(); at++) {
      Token token = tokens.get(at);
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth == 1 && (token.is("from") || token.is("in"))) {
        return true;
      }
    }
    return false;
  }
}
