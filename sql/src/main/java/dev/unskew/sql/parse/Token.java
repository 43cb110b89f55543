package dev.unskew.sql.parse;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A word, a number, a quoted piece or a sign.
 *
 * @param start its offset in the user's text
 */
record Token(String text, int start) {
  private static final Pattern PATTERN =
      Pattern.compile(
          "(?Us)\\s++|--[^\\r\\n]*+|/\\*.*?(?:\\*/|\\z)"
              + "|('(?:[^']++|'')*+'|\"(?:[^\"]++|\"\")*+\"|`(?:[^`]++|``)*+`|[\\p{L}_]\\w*+"
              + "|(?:[0-9]+\\.?[0-9]*|\\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:(?!(?i:and|or)\\b)\\w++)?|<=>|<>|<=|>=|!=|==|\\|\\||::|//|\\*\\*|->|.)");

  static final Token NONE = new Token("", 0);

  /** The tokens of a text, without its comments. A comment that is not closed is a token. */
  static List<Token> all(String text) {
    return PATTERN
        .matcher(text)
        .results()
        .filter(
            found ->
                found.group(1) != null
                    || (found.group().startsWith("/*")
                        && !found.group().substring(2).endsWith("*/")))
        .map(found -> new Token(found.group(1) == null ? "/*" : found.group(), found.start()))
        .toList();
  }

  int end() {
    return start + text.length();
  }

  boolean isWord() {
    return !text.isEmpty() && (Character.isLetter(text.codePointAt(0)) || text.charAt(0) == '_');
  }

  /** Whether this is one of some signs or words, which are in lower case. */
  boolean isAmong(Set<String> texts) {
    return texts.contains(text.toLowerCase(Locale.ROOT));
  }

  boolean is(String other) {
    return text.equalsIgnoreCase(other);
  }

  boolean isText() {
    return text.startsWith("'");
  }

  /**
   * A word or a quoted name, as the parser takes any name. It takes a line's end only as an escape.
   */
  String quoted() {
    String quote = text.substring(0, 1);
    String name =
        isWord() ? text : text.substring(1, text.length() - 1).replace(quote + quote, quote);
    if (name.contains("\n") || name.contains("\r")) {
      return "U&\""
          + name.replace("\\", "\\005C")
              .replace("\n", "\\000A")
              .replace("\r", "\\000D")
              .replace("\"", "\"\"")
          + '"';
    }
    return '"' + name.replace("\"", "\"\"") + '"';
  }
}
