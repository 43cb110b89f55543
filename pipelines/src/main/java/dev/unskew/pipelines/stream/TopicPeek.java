package dev.unskew.pipelines.stream;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;

/** Looks at a few records of a topic, apart from its readers. Calls throw if the broker is away. */
final class TopicPeek implements AutoCloseable {
  static final Duration TIMEOUT = Duration.ofSeconds(2);

  private static final Duration POLL = Duration.ofMillis(20);

  private final Consumer<byte[], byte[]> consumer;
  private final String topic;

  TopicPeek(KafkaClients clients) {
    consumer = clients.newConsumer();
    topic = clients.topic().name();
  }

  /** Where each partition ends, or its oldest open transaction begins. */
  Map<TopicPartition, Long> ends() {
    return consumer.endOffsets(
        consumer.partitionsFor(topic, TIMEOUT).stream()
            .map(info -> new TopicPartition(topic, info.partition()))
            .toList(),
        TIMEOUT);
  }

  /**
   * Shows records from the first or the last {@code offsets} before each end, until the visitor has
   * seen enough and returns true.
   */
  boolean anyOf(
      Map<TopicPartition, Long> ends,
      boolean last,
      int offsets,
      Predicate<ConsumerRecord<byte[], byte[]>> visitor) {
    Map<TopicPartition, Long> stops = new HashMap<>();
    consumer.assign(ends.keySet());
    consumer
        .beginningOffsets(ends.keySet(), TIMEOUT)
        .forEach(
            (partition, first) -> {
              long end = requireNonNull(ends.get(partition));
              long start = last ? Math.max(first, end - offsets) : first;
              consumer.seek(partition, start);
              stops.put(partition, Math.min(end, start + offsets));
            });
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    try {
      while (stops.entrySet().stream()
          .anyMatch(stop -> consumer.position(stop.getKey(), TIMEOUT) < stop.getValue())) {
        if (System.nanoTime() - deadline > 0) {
          throw new TimeoutException("The records did not come");
        }
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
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
