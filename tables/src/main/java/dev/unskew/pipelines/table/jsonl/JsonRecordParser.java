package dev.unskew.pipelines.table.jsonl;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import dev.unskew.pipelines.table.row.ColumnType;
import dev.unskew.pipelines.table.row.Field;
import dev.unskew.pipelines.table.row.FieldJson;
import dev.unskew.pipelines.table.row.FieldText;
import dev.unskew.pipelines.table.row.Fields;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns one JSON object at a time into a row. An absent field is null. For one thread. */
public final class JsonRecordParser {
  private static final int ABSENT = -1;
  private static final int ESCAPE_LENGTH = 6;

  private final TableSchema schema;
  private final boolean[] wanted;
  private final boolean picksFields;
  private final Map<String, Integer> columnByName = new HashMap<>();
  private final ByteSink fields = new ByteSink(256);
  private final Field view = new Field();
  private final int[] starts;
  private @Nullable String misfit;

  JsonRecordParser(TableSchema schema, boolean[] wanted, boolean picksFields) {
    this.schema = schema;
    this.wanted = wanted;
    this.picksFields = picksFields;
    this.starts = new int[schema.size()];
    for (int column = 0; column < schema.size(); column++) {
      columnByName.put(schema.column(column).name(), column);
    }
  }

  /**
   * A parser that picks the schema's columns by name, as {@link TableSchema#find} does, and ignores
   * other fields. A text column takes any value, as its text, and a JSON column keeps it as JSON.
   */
  public static JsonRecordParser picking(TableSchema schema) {
    boolean[] all = new boolean[schema.size()];
    Arrays.fill(all, true);
    return new JsonRecordParser(schema, all, true);
  }

  /** Appends one field for each column, or nothing if this throws. */
  public void parse(byte[] json, int offset, int length, ByteSink row)
      throws MalformedJsonException {
    fields.clear();
    Arrays.fill(starts, ABSENT);
    misfit = null;
    try (JsonParser parser = FieldJson.FACTORY.createParser(json, offset, length)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw new MalformedJsonException("The record is not a JSON object.");
      }
      for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
        parser.nextToken();
        readField(name, parser);
      }
      if (parser.nextToken() != null) {
        throw new MalformedJsonException("More follows the JSON object on its line.");
      }
    } catch (IOException e) {
      throw new MalformedJsonException(describe(e));
    }
    if (hasLoneSurrogate(json, offset, offset + length)) {
      throw new MalformedJsonException(
          "The JSON is not valid: half of a surrogate pair is no character.");
    }
    if (picksFields && misfit != null) {
      throw new MalformedJsonException(misfit + ".");
    }
    for (int column = 0; column < starts.length; column++) {
      if (wanted[column] && starts[column] == ABSENT) {
        Fields.writeNull(row);
      } else if (wanted[column]) {
        view.at(fields.array(), starts[column]).copyTo(row);
      }
    }
  }

  /** How the last record, though sound, does not fit the schema; or null. */
  @Nullable String misfit() {
    return misfit;
  }

  static String describe(IOException failure) {
    if (failure instanceof StreamConstraintsException) {
      return "The JSON is nested over %d deep, or has a number of over 1,000 digits."
          .formatted(ColumnType.MAX_DEPTH);
    }
    String detail =
        failure instanceof JsonProcessingException json
            ? json.getOriginalMessage()
            : failure.getMessage();
    return "The JSON is not valid: "
        + String.valueOf(detail)
            .replaceFirst("(?s)( \\((start marker|for \\w+ starting)|\\n).*", "")
        + ".";
  }

  /** Whether valid JSON escapes half a character, which UTF-8 cannot hold. */
  private static boolean hasLoneSurrogate(byte[] json, int from, int to) {
    int pairEndsAt = ABSENT;
    for (int index = from; index < to; index++) {
      if (json[index] == '\\' && json[++index] == 'u') {
        char unit = (char) HexFormat.fromHexDigits(new String(json, index + 1, 4, US_ASCII));
        if (pairEndsAt == ABSENT
            ? Character.isLowSurrogate(unit)
            : index != pairEndsAt || !Character.isLowSurrogate(unit)) {
          return true;
        }
        pairEndsAt = Character.isHighSurrogate(unit) ? index + ESCAPE_LENGTH : ABSENT;
      }
    }
    return pairEndsAt != ABSENT;
  }

  private void readField(String name, JsonParser parser)
      throws IOException, MalformedJsonException {
    int column = columnByName.getOrDefault(name, ABSENT);
    boolean exact = column != ABSENT;
    if (!exact && picksFields) {
      column = schema.find(name);
    }
    if (column == ABSENT || (!exact && starts[column] != ABSENT)) {
      if (!picksFields) {
        misfit = "The field '" + FieldText.shorten(name) + "' is new";
      }
      parser.skipChildren();
      return;
    }
    if (starts[column] != ABSENT && !picksFields) {
      throw new MalformedJsonException("The field '" + name + "' occurs twice.");
    }
    starts[column] = fields.size();
    ColumnType type = schema.type(column);
    if (!wanted[column]) {
      parser.skipChildren();
    } else if (!JsonValues.read(parser, type, picksFields, fields)) {
      misfit = "The value of '" + name + "' is not " + type;
    }
  }
}
