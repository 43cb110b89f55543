package dev.unskew.pipelines.table.jsonl;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.row.FieldJson;
import dev.unskew.pipelines.table.text.RecordSyntax;
import dev.unskew.pipelines.table.text.TextFile;
import dev.unskew.pipelines.table.text.TextRecords;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How a text file begins, for telling JSON Lines from CSV and from a JSON document.
 *
 * @param fields those of the object on the first line; none if that line is no whole object
 * @param hasRecords whether it may hold several records: as lines, or in an array
 */
public record JsonStart(boolean isJson, List<String> fields, boolean hasRecords) {
  private static final Pattern ARRAY =
      Pattern.compile("\\s*\\[\\s*(\\{\\s*(\".*)?)?", Pattern.DOTALL);

  public static JsonStart of(TextFile text) throws IOException {
    try (TextRecords lines = TextRecords.from(text, RecordSyntax.LINES, text.start())) {
      String first = nextLine(lines);
      if (ARRAY.matcher(first).matches() || first.equals("{")) {
        return new JsonStart(true, List.of(), !first.equals("{"));
      }
      JsonNode object = objectOf(first);
      if (object == null) {
        return new JsonStart(false, List.of(), false);
      }
      boolean more = !nextLine(lines).isEmpty();
      if (!more && isColumnsByIndex(object)) {
        throw new BadInputException(
            text.file().name()
                + " holds one JSON object of columns, as pandas writes by default. Write JSON Lines, with orient='records' and lines=True.");
      }
      List<String> fields = new ArrayList<>();
      object.fieldNames().forEachRemaining(fields::add);
      return new JsonStart(true, fields, more);
    }
  }

  private static String nextLine(TextRecords lines) throws IOException {
    while (lines.next()) {
      if (!lines.isBlank()) {
        return lines.text().strip();
      }
    }
    return "";
  }

  private static @Nullable JsonNode objectOf(String line) {
    try {
      return line.startsWith("{") && line.endsWith("}")
          ? new ObjectMapper(FieldJson.FACTORY.copy())
              .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
              .readTree(line)
          : null;
    } catch (JsonProcessingException notJson) {
      return null;
    }
  }

  private static boolean isColumnsByIndex(JsonNode object) {
    for (JsonNode column : object) {
      if (!column.has("0")) {
        return false;
      }
    }
    return !object.isEmpty();
  }
}
