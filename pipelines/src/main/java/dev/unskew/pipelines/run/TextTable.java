package dev.unskew.pipelines.run;

import java.util.ArrayList;
import java.util.List;

/** Lines up fields in columns, for the terminal. */
public final class TextTable {
  private TextTable() {}

  /** A column of numbers is aligned right, and any other left. The first row is the header. */
  public static List<String> lines(List<List<String>> rows) {
    List<StringBuilder> lines = rows.stream().map(row -> new StringBuilder()).toList();
    for (int column = 0; column < rows.get(0).size(); column++) {
      List<String> fields = new ArrayList<>();
      for (List<String> row : rows) {
        fields.add(row.get(column));
      }
      int width = fields.stream().mapToInt(String::length).max().orElseThrow();
      boolean numbers =
          fields.stream().skip(1).allMatch(field -> field.matches("-?[\\d,.%]+|NULL"));
      for (int row = 0; row < rows.size(); row++) {
        String field = fields.get(row);
        String padding = " ".repeat(width - field.length());
        lines.get(row).append("  ").append(numbers ? padding + field : field + padding);
      }
    }
    return lines.stream().map(line -> line.toString().stripTrailing()).toList();
  }
}
