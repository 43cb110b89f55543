package dev.unskew.pipelines.stream;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;

/** Looks at a few records of a topic, apart from its readers. Calls throw if the broker is away. */
final class TopicPeek implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(20);

  private final Consumer<byte[], byte[]> consumer;
  private final String topic;
  private final Duration patience;

  TopicPeek(KafkaClients clients, Duration patience) {
    this.patience = patience;
    consumer = clients.newPromptConsumer();
    topic = clients.topic().name();
  }

  /** Where each partition ends, or its oldest open transaction begins. */
  Map<TopicPartition, Long> ends() {
    return consumer.endOffsets(
        consumer.partitionsFor(topic, patience).stream()
            .map(info -> new TopicPartition(topic, info.partition()))
            .toList(),
        patience);
  }

  /** Shows the records of the last {@code offsets} before each end, until the visitor says true. */
  boolean anyOf(
      Map<TopicPartition, Long> ends,
      long offsets,
      Predicate<ConsumerRecord<byte[], byte[]>> visitor) {
    consumer.assign(ends.keySet());
    consumer
        .beginningOffsets(ends.keySet(), patience)
        .forEach(
            (partition, first) ->
                consumer.seek(
                    partition, Math.max(first, requireNonNull(ends.get(partition)) - offsets)));
    long deadline = System.nanoTime() + patience.toNanos();
    try {
      while (ends.entrySet().stream()
          .anyMatch(stop -> consumer.position(stop.getKey(), patience) < stop.getValue())) {
        if (System.nanoTime() - deadline > 0) {
          throw new TimeoutException("The records did not come");
        }
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
          deadline = System.nanoTime() + patience.toNanos();
          if (visitor.test(record)) {
            return true;
          }
        }
      }
      return false;
    } finally {
      consumer.unsubscribe();
    }
  }

  @Override
  public void close() {
    consumer.close(Duration.ZERO);
  }
}
