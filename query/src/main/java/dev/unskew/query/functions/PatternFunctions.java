package dev.unskew.query.functions;

import static dev.unskew.query.functions.Param.TEXT;
import static dev.unskew.query.functions.Param.WHOLE;
import static java.util.Objects.requireNonNullElse;

import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.List;

/**
 * LIKE, and regular expressions. Those have RE2's syntax, as in DuckDB, so no pattern can take
 * exponential time.
 */
final class PatternFunctions {
  private PatternFunctions() {}

  static void addTo(Functions table) {
    table.add("like", TEXT, TEXT, TEXT).optional(1).means(PatternFunctions::like);
    table
        .add("ilike", TEXT, TEXT, TEXT)
        .optional(1)
        .means(
            arguments ->
                like(arguments.stream().map(each -> Functions.call("lower", each)).toList()));
    table
        .add("regexp_matches regexp_like rlike", TEXT, TEXT, TEXT)
        .optional(1)
        .gives(ColumnType.BOOLEAN, in -> matcher(in, options(in, 2)).find());
    table
        .add("regexp_full_match", TEXT, TEXT, TEXT)
        .optional(1)
        .gives(ColumnType.BOOLEAN, in -> matcher(in, options(in, 2)).matches());
    table
        .add("regexp_extract", TEXT, TEXT, WHOLE, TEXT)
        .optional(2)
        .gives(
            ColumnType.TEXT,
            in -> {
              Matcher match = matcher(in, options(in, 3));
              return match.find() ? group(match, in.size() > 2 ? in.count(2) : 0) : "";
            });
    table
        .add("regexp_replace", TEXT, TEXT, TEXT, TEXT)
        .optional(1)
        .gives(ColumnType.TEXT, PatternFunctions::replaced);
  }

  private static Expr like(List<Expr> arguments) {
    if (arguments.stream()
        .anyMatch(each -> each instanceof Literal literal && literal.field().isNull())) {
      return Literal.of(null, ColumnType.BOOLEAN, "UNKNOWN");
    }
    if (arguments.size() > 2
        && !(arguments.get(2) instanceof Literal escape
            && escape.field().asText().codePoints().count() <= 1)) {
      throw new BadInputException(
          "ESCAPE takes one character in single quotes, not " + arguments.get(2) + ".");
    }
    Call call = new Call(SqlFunction.LIKE, arguments, ColumnType.BOOLEAN);
    // Refuses a bad pattern before any worker starts.
    call.function().newKernel(call);
    return Logic.folded(call);
  }

  private static String options(Inputs in, int at) {
    return in.size() > at ? in.text(at) : "";
  }

  private static Matcher matcher(Inputs in, String options) {
    return in.parsed(
            options + " " + in.text(1), Pattern.class, unused -> compile(in.text(1), options))
        .matcher(in.text(0));
  }

  private static Pattern compile(String pattern, String options) {
    if (!options.matches("[cisg]*")) {
      throw new IllegalArgumentException("the options are c, i, s and g");
    }
    try {
      return Pattern.compile(
          pattern,
          (options.lastIndexOf('i') > options.lastIndexOf('c') ? Pattern.CASE_INSENSITIVE : 0)
              | (options.contains("s") ? Pattern.DOTALL : 0));
    } catch (PatternSyntaxException invalid) {
      throw new IllegalArgumentException(
          "the pattern is not valid (" + invalid.getDescription() + ")", invalid);
    }
  }

  private static String group(Matcher match, int number) {
    if (number < 0 || number > match.groupCount()) {
      throw new IllegalArgumentException("the pattern has no group " + number);
    }
    return requireNonNullElse(match.group(number), "");
  }

  /**
   * Replaces the first match, or every match with the option g. An empty match right after another
   * is skipped.
   */
  private static String replaced(Inputs in) {
    String text = in.text(0);
    String options = options(in, 3);
    StringBuilder result = new StringBuilder();
    int end = -1;
    for (Matcher match = matcher(in, options);
        (end < 0 || options.contains("g")) && match.find(); ) {
      boolean splitsCharacter =
          match.start() < text.length() && Character.isLowSurrogate(text.charAt(match.start()));
      if (match.end() != end && !splitsCharacter) {
        appendReplacement(in.text(2), match, result.append(text, Math.max(0, end), match.start()));
        end = match.end();
      }
    }
    return result.append(text, Math.max(0, end), text.length()).toString();
  }

  /** A backslash and a digit stand for a group. */
  private static void appendReplacement(String replacement, Matcher match, StringBuilder result) {
    for (int at = 0; at < replacement.length(); at++) {
      if (replacement.charAt(at) != '\\') {
        result.append(replacement.charAt(at));
        continue;
      }
      char next = ++at < replacement.length() ? replacement.charAt(at) : ' ';
      if (next != '\\' && (next < '0' || next > '9')) {
        throw new IllegalArgumentException(
            "a backslash in the replacement needs a digit or a backslash after it");
      }
      result.append(next == '\\' ? "\\" : group(match, next - '0'));
    }
  }
}
