package dev.unskew.pipelines.table.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.table.file.StoredFile;
import dev.unskew.pipelines.table.row.Column;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.FieldText;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The columns that folders named {@code key=value} stand for, as Hive and Spark write them. */
final class FolderColumns {
  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";

  private final Map<String, Map<StoredFile, String>> valuesByKey = new LinkedHashMap<>();

  void add(StoredFile file, List<String> folders) {
    for (String folder : folders) {
      int equals = folder.indexOf('=');
      if (equals > 0) {
        Map<StoredFile, String> values =
            valuesByKey.computeIfAbsent(
                unescape(folder.substring(0, equals)), unused -> new HashMap<>());
        String value = unescape(folder.substring(equals + 1));
        if (!value.isEmpty() && !value.equals(NULL)) {
          values.put(file, value);
        }
      }
    }
  }

  /**
   * The columns. In a table that has types, they are integers or dates where that changes the
   * spelling of no value, so 007 stays text.
   */
  List<Column> columns(boolean typed) {
    List<ColumnType> candidates = typed ? List.of(ColumnType.INT64, ColumnType.DATE) : List.of();
    List<Column> columns = new ArrayList<>();
    valuesByKey.forEach(
        (key, values) -> {
          ColumnType type =
              candidates.stream()
                  .filter(
                      candidate ->
                          values.values().stream().allMatch(text -> spells(text, candidate)))
                  .findFirst()
                  .orElse(ColumnType.TEXT);
          columns.add(new Column(key, type));
        });
    return columns;
  }

  /** By column, the encoded field that a file's folders give it. */
  Map<Integer, byte[]> fields(StoredFile file, TableSchema schema) {
    Map<Integer, byte[]> fields = new HashMap<>();
    valuesByKey.forEach(
        (key, values) -> {
          int column = schema.find(key);
          String value = values.get(file);
          ByteSink field = new ByteSink(16);
          if (value != null && FieldText.parse(value, schema.type(column), field)) {
            fields.put(column, field.toByteArray());
          }
        });
    return fields;
  }

  private static boolean spells(String text, ColumnType type) {
    ByteSink field = new ByteSink(16);
    return FieldText.parse(text, type, field)
        && text.equals(FieldText.format(new Field().at(field.array(), 0), type));
  }

  private static String unescape(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }
}
