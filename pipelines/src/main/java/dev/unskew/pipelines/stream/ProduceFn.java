package dev.unskew.pipelines.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.aggregate.RowJson;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.RowCursor;
import dev.unskew.pipelines.table.row.TableSchema;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Sends each row as a JSON record, at least once: a bundle ends only when the broker has all of it.
 * The record's key is the columns that identify the row, if any do, so a repeat replaces the first.
 */
final class ProduceFn extends DoFn<Frame, Void> {
  private final KafkaClients clients;
  private final TableSchema schema;
  private final int keyColumns;
  private transient Producer<byte[], byte[]> producer;
  private transient AtomicReference<@Nullable Exception> failure;

  /** Refuses a topic that cannot be written. */
  ProduceFn(String topic, @Nullable String kafkaConfig, TableSchema schema, int keyColumns) {
    this.clients = KafkaClients.of(Topic.parse(topic), kafkaConfig);
    this.schema = schema;
    this.keyColumns = keyColumns;
    clients.checkWritable();
  }

  @Setup
  public void connect() {
    failure = new AtomicReference<>();
    producer = clients.newProducer();
  }

  @ProcessElement
  @SuppressWarnings("FutureReturnValueIgnored") // The callback hears of a failure.
  public void send(@Element Frame frame) throws IOException {
    for (RowCursor row = new RowCursor(schema.size()).reset(frame); row.next(); ) {
      throwIfFailed();
      byte[] key = keyColumns == 0 ? null : RowJson.of(row, schema, keyColumns).getBytes(UTF_8);
      byte[] value = RowJson.of(row, schema, schema.size()).getBytes(UTF_8);
      producer.send(
          new ProducerRecord<>(clients.topic().name(), key, value),
          (sent, exception) -> failure.compareAndSet(null, exception));
    }
  }

  @FinishBundle
  public void flush() throws IOException {
    producer.flush();
    throwIfFailed();
  }

  @Teardown
  public void disconnect() {
    if (producer != null) {
      producer.close(Duration.ZERO);
    }
  }

  private void throwIfFailed() throws IOException {
    Exception exception = failure.get();
    if (exception != null) {
      throw new IOException(clients.topic() + " did not take a record", exception);
    }
  }
}
