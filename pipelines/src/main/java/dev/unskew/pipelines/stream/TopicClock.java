package dev.unskew.pipelines.stream;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;

/**
 * Tells an idle partition what time it is, from the last records of the whole topic. The wall clock
 * would not do, since a topic may hold last year's events. Only once the whole topic has been quiet
 * for the idle timeout does its time move on at the wall clock's pace.
 */
final class TopicClock implements AutoCloseable {
  /** Short, since a runner takes checkpoints on the reader's thread. */
  static final Duration TIMEOUT = Duration.ofSeconds(2);

  /** Enough to get past transaction markers and a run of malformed records. */
  private static final int LAST_RECORDS = 100;

  private final TopicPeek committed;
  private final Consumer<byte[], byte[]> uncommitted;
  private final RecordSorter sorter;
  private final long idleMillis;
  private Map<TopicPartition, Long> ends = Map.of();
  private long newestMillis = Position.NO_TIME;
  private long quietSinceNanos = System.nanoTime();

  TopicClock(KafkaClients clients, RecordSorter sorter, long idleMillis) {
    this.committed = new TopicPeek(clients, TIMEOUT);
    this.uncommitted = clients.newUncommittedConsumer();
    this.sorter = sorter;
    this.idleMillis = idleMillis;
  }

  /**
   * Looks at the topic, and returns where its partitions end; none if the broker is away. That is
   * past any open transaction, which a reader cannot get by.
   */
  Map<TopicPartition, Long> look() {
    try {
      Map<TopicPartition, Long> readable = committed.ends();
      Map<TopicPartition, Long> written = uncommitted.endOffsets(readable.keySet(), TIMEOUT);
      if (!readable.equals(ends)) {
        readLastRecords(readable);
      }
      if (!readable.equals(ends) || !readable.equals(written)) {
        quietSinceNanos = System.nanoTime();
      }
      ends = readable;
      return written;
    } catch (TimeoutException brokerAway) {
      // Producers may be holding records back, so an outage is not quiet.
      quietSinceNanos = System.nanoTime();
      return Map.of();
    }
  }

  /** The watermark for a partition that was read to the end offset that {@link #look} saw. */
  long watermarkMillis(long atLeastMillis, long nowMillis) {
    long quietMillis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - quietSinceNanos);
    if (newestMillis == Position.NO_TIME) {
      newestMillis = atLeastMillis;
    }
    return newestMillis == Position.NO_TIME
        ? Position.NO_TIME
        : Math.min(nowMillis, newestMillis + Math.max(0, quietMillis - idleMillis));
  }

  @Override
  public void close() {
    try (committed) {
      uncommitted.close(Duration.ZERO);
    }
  }

  private void readLastRecords(Map<TopicPartition, Long> readable) {
    Map<TopicPartition, Long> changed = new HashMap<>(readable);
    changed.entrySet().removeAll(ends.entrySet());
    committed.anyOf(
        changed,
        LAST_RECORDS,
        record -> {
          long millis = sorter.watermarkOf(record, System.currentTimeMillis());
          newestMillis = Math.max(newestMillis, millis);
          return false;
        });
  }
}
