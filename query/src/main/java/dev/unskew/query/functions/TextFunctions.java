package dev.unskew.query.functions;

import static dev.unskew.query.functions.Param.TEXT;
import static dev.unskew.query.functions.Param.WHOLE;
import static java.util.stream.Collectors.joining;

import dev.unskew.query.expr.Expr;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Functions on text. Positions count Unicode code points, from 1. */
final class TextFunctions {
  private static final ColumnType VARCHAR = ColumnType.TEXT;

  /** The longest text that a function may make by repeating. */
  private static final int MOST_CHARACTERS = 1 << 26;

  private TextFunctions() {}

  static void addTo(Functions table) {
    table
        .add("length len char_length character_length", TEXT)
        .gives(ColumnType.INT64, in -> (long) length(in.text(0)));
    table.add("octet_length strlen", Param.ANY).means(TextFunctions::byteLength);
    table.add("upper ucase", TEXT).gives(VARCHAR, in -> mapped(in.text(0), Character::toUpperCase));
    table.add("lower lcase", TEXT).gives(VARCHAR, in -> mapped(in.text(0), Character::toLowerCase));
    table.add("concat", TEXT).repeating().seeingNulls().gives(VARCHAR, in -> joined(in, 0, ""));
    table
        .add("concat_ws", TEXT, TEXT)
        .repeating()
        .seeingNulls()
        .gives(VARCHAR, in -> in.isNull(0) ? null : joined(in, 1, in.text(0)));
    table.add("||", TEXT, TEXT).gives(VARCHAR, in -> in.text(0) + in.text(1));
    table
        .add("substring substr", TEXT, WHOLE, WHOLE)
        .optional(1)
        .gives(
            VARCHAR,
            in ->
                substring(
                    in.text(0), in.count(1), in.size() > 2 ? in.count(2) : Integer.MAX_VALUE));
    table
        .add("left", TEXT, WHOLE)
        .gives(
            VARCHAR,
            in ->
                slice(
                    in.text(0),
                    0,
                    in.count(1) < 0 ? length(in.text(0)) + in.count(1) : in.count(1)));
    table
        .add("right", TEXT, WHOLE)
        .gives(
            VARCHAR,
            in ->
                slice(
                    in.text(0),
                    (in.count(1) < 0 ? 0 : length(in.text(0))) - (long) in.count(1),
                    Long.MAX_VALUE));
    table.add("trim btrim", TEXT, TEXT).optional(1).gives(VARCHAR, in -> trimmed(in, true, true));
    table.add("ltrim", TEXT, TEXT).optional(1).gives(VARCHAR, in -> trimmed(in, true, false));
    table.add("rtrim", TEXT, TEXT).optional(1).gives(VARCHAR, in -> trimmed(in, false, true));
    table
        .add("lpad", TEXT, WHOLE, TEXT)
        .optional(1)
        .gives(VARCHAR, in -> padding(in) + slice(in.text(0), 0, in.count(1)));
    table
        .add("rpad", TEXT, WHOLE, TEXT)
        .optional(1)
        .gives(VARCHAR, in -> slice(in.text(0), 0, in.count(1)) + padding(in));
    table.add("repeat", TEXT, WHOLE).gives(VARCHAR, in -> repeated(in.text(0), in.whole(1)));
    table
        .add("reverse", TEXT)
        .gives(VARCHAR, in -> new StringBuilder(in.text(0)).reverse().toString());
    table
        .add("replace", TEXT, TEXT, TEXT)
        .gives(
            VARCHAR,
            in -> in.text(1).isEmpty() ? in.text(0) : in.text(0).replace(in.text(1), in.text(2)));
    table.add("translate", TEXT, TEXT, TEXT).gives(VARCHAR, TextFunctions::translated);
    addSearches(table);
    addCodes(table);
  }

  private static void addSearches(Functions table) {
    table
        .add("strpos instr", TEXT, TEXT)
        .gives(ColumnType.INT64, in -> position(in.text(0), in.text(1)));
    table
        .add("position locate", TEXT, TEXT)
        .gives(ColumnType.INT64, in -> position(in.text(1), in.text(0)));
    table
        .add("contains", TEXT, TEXT)
        .gives(ColumnType.BOOLEAN, in -> in.text(0).contains(in.text(1)));
    table
        .add("starts_with startswith prefix", TEXT, TEXT)
        .gives(ColumnType.BOOLEAN, in -> in.text(0).startsWith(in.text(1)));
    table
        .add("ends_with endswith suffix", TEXT, TEXT)
        .gives(ColumnType.BOOLEAN, in -> in.text(0).endsWith(in.text(1)));
    table
        .add("string_split split str_split", TEXT, TEXT)
        .gives(ColumnType.list(VARCHAR), in -> split(in.text(0), in.text(1)));
    table
        .add("split_part", TEXT, TEXT, WHOLE)
        .gives(VARCHAR, in -> part(split(in.text(0), in.text(1)), in.whole(2)));
  }

  private static void addCodes(Functions table) {
    table
        .add("ascii", TEXT)
        .gives(ColumnType.INT32, in -> in.text(0).isEmpty() ? 0 : in.text(0).codePointAt(0));
    table.add("chr", WHOLE).gives(VARCHAR, in -> Character.toString(in.count(0)));
    Map.of("md5", "MD5", "sha1", "SHA-1", "sha256", "SHA-256")
        .forEach(
            (name, algorithm) ->
                table
                    .add(name, Param.ANY)
                    .means(
                        arguments ->
                            Builtin.computing(name, false, in -> digest(algorithm, in.field(0)))
                                .on(bytesOf(arguments), VARCHAR)));
  }

  private static int length(String text) {
    return text.codePointCount(0, text.length());
  }

  private static Expr byteLength(List<Expr> arguments) {
    return Builtin.computing("octet_length", false, in -> (long) in.field(0).length())
        .on(bytesOf(arguments), ColumnType.INT64);
  }

  /** A blob as it is, and any other value as text. */
  private static List<Expr> bytesOf(List<Expr> arguments) {
    Expr value = arguments.get(0);
    return List.of(value.type().kind() == Kind.BINARY ? value : Casts.implicit(value, VARCHAR));
  }

  /** Each character by itself, so that a change of case keeps the length. */
  private static String mapped(String text, IntUnaryOperator change) {
    StringBuilder changed = new StringBuilder(text.length());
    text.codePoints().map(change).forEach(changed::appendCodePoint);
    return changed.toString();
  }

  private static String joined(Inputs in, int first, String separator) {
    return IntStream.range(first, in.size())
        .filter(at -> !in.isNull(at))
        .mapToObj(in::text)
        .collect(joining(separator));
  }

  /** A negative start counts from the end, and a negative length goes backwards. */
  private static String substring(String text, long start, long length) {
    long from = start < 0 ? length(text) + start : start - 1;
    return slice(text, Math.min(from, from + length), Math.max(from, from + length));
  }

  /**
   * The code points from one position up to another, counted from 0. Either may lie outside the
   * text.
   */
  private static String slice(String text, long from, long to) {
    int length = length(text);
    int start = (int) Math.max(0, Math.min(from, length));
    int end = (int) Math.max(start, Math.min(to, length));
    return text.substring(text.offsetByCodePoints(0, start), text.offsetByCodePoints(0, end));
  }

  private static String trimmed(Inputs in, boolean atStart, boolean atEnd) {
    String text = in.text(0);
    String listed = in.size() > 1 ? in.text(1) : null;
    IntPredicate drops =
        point ->
            listed == null
                ? Character.getType(point) == Character.SPACE_SEPARATOR
                : listed.indexOf(point) >= 0;
    int start = 0;
    int end = text.length();
    while (atStart && start < end && drops.test(text.codePointAt(start))) {
      start = text.offsetByCodePoints(start, 1);
    }
    while (atEnd && start < end && drops.test(text.codePointBefore(end))) {
      end = text.offsetByCodePoints(end, -1);
    }
    return text.substring(start, end);
  }

  private static String padding(Inputs in) {
    String filler = in.size() > 2 ? in.text(2) : " ";
    long missing = (long) in.count(1) - length(in.text(0));
    if (missing > 0 && filler.isEmpty()) {
      throw new IllegalArgumentException("the padding is empty");
    }
    return missing <= 0 ? "" : slice(repeated(filler, missing / length(filler) + 1), 0, missing);
  }

  private static String repeated(String text, long times) {
    if (times > MOST_CHARACTERS / Math.max(1, text.length())) {
      throw new IllegalArgumentException("the text would be too long");
    }
    return text.repeat((int) Math.max(0, times));
  }

  private static String translated(Inputs in) {
    List<Integer> from = in.text(1).codePoints().boxed().toList();
    int[] to = in.text(2).codePoints().toArray();
    StringBuilder text = new StringBuilder();
    for (int point : in.text(0).codePoints().toArray()) {
      int at = from.indexOf(point);
      if (at < to.length) {
        text.appendCodePoint(at < 0 ? point : to[at]);
      }
    }
    return text.toString();
  }

  private static long position(String text, String wanted) {
    int at = text.indexOf(wanted);
    return at < 0 ? 0 : text.codePointCount(0, at) + 1;
  }

  private static List<String> split(String text, String separator) {
    if (separator.isEmpty()) {
      return text.isEmpty()
          ? List.of("")
          : text.codePoints().mapToObj(Character::toString).toList();
    }
    List<String> parts = new ArrayList<>();
    int start = 0;
    for (int end = text.indexOf(separator); end >= 0; end = text.indexOf(separator, start)) {
      parts.add(text.substring(start, end));
      start = end + separator.length();
    }
    parts.add(text.substring(start));
    return parts;
  }

  private static String part(List<String> parts, long number) {
    long at = number < 0 ? parts.size() + number : number - 1;
    return at < 0 || at >= parts.size() ? "" : parts.get((int) at);
  }

  private static String digest(String algorithm, Field text) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance(algorithm).digest(text.asBytes()));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
