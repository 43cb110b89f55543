package dev.unskew.pipelines.sql;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * One file of SQLite's logic tests: statements that fill tables, and queries with their answers.
 */
final class LogicScript {
  /**
   * A statement, if {@code types} is null. Otherwise a query, with a letter for each column's type.
   */
  record Entry(String sql, String types, String sort, List<String> expected) {
    /** The values of a result, one after another, as the file spells and sorts them. */
    List<String> valuesIn(ResultSet result) throws SQLException {
      List<List<String>> rows = new ArrayList<>();
      while (result.next()) {
        List<String> row = new ArrayList<>();
        for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
          row.add(
              spelt(result.getObject(column), types.charAt(Math.min(column, types.length()) - 1)));
        }
        rows.add(row);
      }
      if (sort.equals("rowsort") || (sort.equals("nosort") && !sql.contains("ORDER BY"))) {
        rows.sort(Comparator.comparing(row -> String.join("\0", row)));
      }
      Stream<String> values = rows.stream().flatMap(List::stream);
      return (sort.equals("valuesort") ? values.sorted() : values).toList();
    }

    boolean isAnsweredBy(List<String> values) throws NoSuchAlgorithmException {
      MessageDigest md5 = MessageDigest.getInstance("MD5");
      values.forEach(value -> md5.update((value + "\n").getBytes(UTF_8)));
      String hash = values.size() + " values hashing to " + HexFormat.of().formatHex(md5.digest());
      return expected.equals(values) || expected.equals(List.of(hash));
    }
  }

  private LogicScript() {}

  /** The entries that apply to SQLite. */
  static List<Entry> parse(String script) {
    List<Entry> entries = new ArrayList<>();
    for (String paragraph : script.replace("\r", "").split("\n\n+")) {
      List<String> lines = paragraph.lines().filter(line -> !line.startsWith("#")).toList();
      List<String> guards =
          lines.stream().takeWhile(line -> line.matches("(skipif|onlyif) .*")).toList();
      if (lines.size() == guards.size()
          || guards.stream()
              .anyMatch(guard -> guard.startsWith("skipif") == guard.contains("if sqlite"))) {
        continue;
      }
      String[] head = lines.get(guards.size()).split(" ");
      List<String> body = lines.subList(guards.size() + 1, lines.size());
      int end = body.contains("----") ? body.indexOf("----") : body.size();
      String sql = String.join("\n", body.subList(0, end));
      if (head[0].equals("halt")) {
        break;
      } else if (head[0].equals("query")) {
        entries.add(
            new Entry(
                sql,
                head[1],
                head.length > 2 ? head[2] : "nosort",
                body.subList(Math.min(end + 1, body.size()), body.size())));
      } else if (head[0].equals("statement") && head[1].equals("ok")) {
        entries.add(new Entry(sql, null, null, List.of()));
      }
    }
    return entries;
  }

  private static String spelt(Object value, char type) {
    Object plain = value instanceof Boolean truth ? (Object) (truth ? 1 : 0) : value;
    if (plain == null) {
      return "NULL";
    }
    if (type != 'T' && plain instanceof Number number && Double.isFinite(number.doubleValue())) {
      return type == 'I'
          ? new BigDecimal(number.toString()).toBigInteger().toString()
          : String.format(Locale.ROOT, "%.3f", number.doubleValue());
    }
    return plain.toString().isEmpty() ? "(empty)" : plain.toString().replaceAll("[^ -~]", "@");
  }
}
