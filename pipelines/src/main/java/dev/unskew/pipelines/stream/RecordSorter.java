package dev.unskew.pipelines.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.aggregate.BoundQuery;
import dev.unskew.pipelines.aggregate.Query;
import dev.unskew.pipelines.aggregate.TimeWindows;
import dev.unskew.pipelines.table.RejectsFile;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.jsonl.JsonRecordParser;
import dev.unskew.pipelines.table.jsonl.MalformedJsonException;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.time.Instant;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Sorts records into prepared rows and rejects, and moves their partitions' watermarks.
 *
 * <p>A record is judged by its own partition's watermark, which is never behind the job's. So a
 * record that is accepted here cannot be dropped later, and a replay accepts the same records.
 */
final class RecordSorter {
  static final String TOO_LATE = "Too late";

  private static final Pattern FILE_ADVICE =
      Pattern.compile(
          " (If it stands for no value|Set --(decimalMark|currency|dateOrder)|Mend it).*");

  /** Far beyond the error of any clock. One record from the future would make all others late. */
  private static final long MOST_AHEAD_MILLIS = TimeUnit.DAYS.toMillis(1);

  private final Topic topic;
  private final TimeWindows windows;
  private final boolean eventTime;
  private final long latenessMillis;
  private final JsonRecordParser parser;
  private final BoundQuery.Preparer preparer;
  private final RowCursor cursor;
  private final ByteSink fields = new ByteSink(256);
  private final FrameBuilder rows = new FrameBuilder();
  private final FrameBuilder rejected = new FrameBuilder();
  private int late;
  private long earliestMillis = Long.MAX_VALUE;

  RecordSorter(Topic topic, Query query, long latenessMillis) {
    BoundQuery bound = BoundQuery.ofText(query);
    this.topic = topic;
    this.windows = Objects.requireNonNull(query.windows());
    this.eventTime = query.timestamp() != null;
    this.latenessMillis = latenessMillis;
    this.parser = JsonRecordParser.picking(bound.input());
    this.preparer = bound.new Preparer();
    this.cursor = new RowCursor(bound.input().size());
  }

  void add(ConsumerRecord<byte[], byte[]> record, Position position, long nowMillis) {
    String fault = read(record.value(), nowMillis);
    if (fault != null) {
      reject(record, fault);
      return;
    }
    long millis = eventTime ? preparer.millis() : Math.max(nowMillis, position.watermarkMillis);
    if (windows.isLate(millis, position.watermarkMillis)) {
      late++;
      reject(
          record,
          "%s: its time is %s, and windows were closed up to %s. See --allowedLateness."
              .formatted(
                  TOO_LATE,
                  Instant.ofEpochMilli(millis),
                  Instant.ofEpochMilli(position.watermarkMillis)));
      return;
    }
    preparer.addTo(rows, millis);
    earliestMillis = Math.min(earliestMillis, millis);
    position.advanceTo(Math.min(millis, nowMillis) - latenessMillis);
  }

  /** The watermark that a record would set, or {@link Position#NO_TIME} if it is malformed. */
  long watermarkOf(ConsumerRecord<byte[], byte[]> record, long nowMillis) {
    return read(record.value(), nowMillis) == null
        ? Math.min(preparer.millis(), nowMillis) - latenessMillis
        : Position.NO_TIME;
  }

  /** Of the rows that {@link #take} will give; {@code Long.MAX_VALUE} if there are none. */
  long earliestMillis() {
    return earliestMillis;
  }

  /** All that was added since the last call. */
  Fetched take() {
    Fetched fetched = new Fetched(rows.build(), rejected.build(), late);
    late = 0;
    earliestMillis = Long.MAX_VALUE;
    return fetched;
  }

  /** Leaves the record in the preparer, or says what is wrong with it. */
  private @Nullable String read(byte @Nullable [] json, long nowMillis) {
    if (json == null) {
      return "The record has no value.";
    }
    try {
      fields.clear();
      parser.parse(json, 0, json.length, fields);
      preparer.read(cursor.onRow(fields.array(), 0));
    } catch (MalformedJsonException | BadInputException e) {
      // The advice after the cause names flags that are for files.
      return FILE_ADVICE.matcher(String.valueOf(e.getMessage())).replaceFirst("");
    }
    return eventTime && preparer.millis() > nowMillis + MOST_AHEAD_MILLIS
        ? "Its time, " + Instant.ofEpochMilli(preparer.millis()) + ", is over a day in the future."
        : null;
  }

  private void reject(ConsumerRecord<byte[], byte[]> record, String cause) {
    rejected.addRow(
        RejectsFile.SCHEMA,
        Arrays.asList(
            topic.toString(),
            "partition " + record.partition() + ", offset " + record.offset(),
            cause,
            record.value() == null ? null : new String(record.value(), UTF_8)));
  }
}
