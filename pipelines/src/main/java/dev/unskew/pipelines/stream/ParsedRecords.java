package dev.unskew.pipelines.stream;

import static java.util.Objects.requireNonNullElse;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Evaluator;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.expr.Values;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.jsonl.JsonRecordParser;
import dev.unskew.tables.jsonl.MalformedJsonException;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.rows.Vector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** What a {@link TopicQuery} makes of some records. One thread reuses one instance. */
final class ParsedRecords {
  private static final Pattern FILE_ADVICE =
      Pattern.compile(
          " (If it stands for no value|Set --(decimalMark|currency|dateOrder)|Mend it).*");

  /** A schema registry's serializer puts a zero byte and the schema's id before the JSON. */
  private static final int FRAME_BYTES = 5;

  private static final Values NO_VALUES = new Values(Vector.of(new byte[0], new int[0]), null);

  private final JsonRecordParser parser;
  private final int fieldCount;
  private final Evaluator condition;

  private final Evaluator time;

  /** The grouping's expressions but for the last, which is the time. */
  private final List<Evaluator> expressions;

  private final RowCursor cursor;
  private final ByteSink row = new ByteSink(256);
  private final FrameBuilder fields = new FrameBuilder();
  private final List<@Nullable String> malformed = new ArrayList<>();

  /** The condition's and the time's values, for every record. */
  private Values truths = NO_VALUES;

  private Values times = NO_VALUES;

  /** Each expression's values, for only the records that pass the condition. */
  private List<Values> values = List.of();

  /** By record, its row in {@link #values}. */
  private int[] rows = {};

  ParsedRecords(TopicQuery query) {
    parser = JsonRecordParser.picking(Symbol.schemaOf(query.fields()));
    fieldCount = query.fields().size();
    condition =
        Evaluator.ofCondition(
            requireNonNullElse(query.condition(), Call.junction(true, List.of())), query.fields());
    List<Evaluator> all =
        query.grouping().expressions().stream()
            .map(expr -> Evaluator.of(expr, query.fields()))
            .toList();
    expressions = all.subList(0, all.size() - 1);
    time = all.get(all.size() - 1);
    cursor = new RowCursor(all.size());
  }

  /** Replaces the records that the other methods number. */
  void parse(List<ConsumerRecord<byte[], byte[]>> records) {
    malformed.clear();
    for (ConsumerRecord<byte[], byte[]> record : records) {
      int start = fields.fields().size();
      String fault = parse(record.value());
      if (fault != null) {
        fields.fields().truncate(start);
        fields.fields().write(new byte[fieldCount]);
      }
      fields.endRow();
      malformed.add(fault);
    }
    Frame frame = fields.build();
    truths = condition.evaluate(frame, null);
    times = time.evaluate(frame, null);
    int[] passing =
        IntStream.range(0, records.size()).filter(record -> truths.is(true, record)).toArray();
    int[] asked = passing.length == records.size() ? null : passing;
    values = expressions.stream().map(each -> each.evaluate(frame, asked)).toList();
    rows = new int[records.size()];
    for (int index = 0; index < passing.length; index++) {
      rows[passing[index]] = index;
    }
  }

  /**
   * False for a record that fails the condition. It is no row and no reject, but its time counts.
   */
  boolean isWanted(int record) {
    return malformed.get(record) != null || truths.fault(record) != null || truths.is(true, record);
  }

  /** What is wrong with a record, or null. Of a record that is not wanted, only the time can be. */
  @Nullable String faultOf(int record) {
    if (malformed.get(record) != null) {
      return malformed.get(record);
    }
    BadInputException bad = truths.fault(record);
    for (int index = 0; bad == null && truths.is(true, record) && index < values.size(); index++) {
      bad = values.get(index).fault(rows[record]);
    }
    bad = bad == null ? times.fault(record) : bad;
    return bad == null ? null : withoutAdvice(bad);
  }

  /** For a record that has no fault. */
  long millisOf(int record) {
    return new Field().at(times.vector().bytes(), times.vector().start(record)).asLong();
  }

  /** A wanted record's value of each expression, until the next call. */
  RowCursor rowOf(int record) {
    row.clear();
    for (Values column : values) {
      column.vector().copyField(rows[record], row);
    }
    times.vector().copyField(record, row);
    return cursor.onRow(row.array(), 0);
  }

  private @Nullable String parse(byte @Nullable [] json) {
    if (json == null) {
      return "The record has no value.";
    }
    boolean framed = json.length > FRAME_BYTES && json[0] == 0;
    if (framed && json[FRAME_BYTES] != '{' && !Character.isWhitespace(json[FRAME_BYTES])) {
      return "The record starts like a schema registry's, but holds no JSON object. Avro and Protobuf are not read.";
    }
    try {
      byte[] text = framed ? Arrays.copyOfRange(json, FRAME_BYTES, json.length) : json;
      parser.parse(text, 0, text.length, fields.fields());
      return null;
    } catch (MalformedJsonException | BadInputException e) {
      return withoutAdvice(e);
    }
  }

  /** The advice after the cause names flags that are for files. */
  private static String withoutAdvice(Exception fault) {
    return FILE_ADVICE.matcher(String.valueOf(fault.getMessage())).replaceFirst("");
  }
}
