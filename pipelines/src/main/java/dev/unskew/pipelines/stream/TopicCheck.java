package dev.unskew.pipelines.stream;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.pipelines.table.base.Wording;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Refuses a topic that holds only records to reject, which is a wrong format or a wrong flag. */
final class TopicCheck {
  private static final int OFFSETS_AT_EACH_END = 1000;

  /** Fewer may be someone's first tries, with good records still to come. */
  private static final int LEAST_OF_OPEN_TOPIC = 10;

  private final RecordSorter sorter;
  private final Set<String> rejected = new HashSet<>();
  private @Nullable String example;

  private TopicCheck(RecordSorter sorter) {
    this.sorter = sorter;
  }

  static void run(KafkaClients clients, RecordSorter sorter, boolean stopsAtEnd) {
    TopicCheck check = new TopicCheck(sorter);
    try (TopicPeek topic = new TopicPeek(clients)) {
      Map<TopicPartition, Long> ends = topic.ends();
      if (topic.anyOf(ends, false, OFFSETS_AT_EACH_END, check::isUsable)
          || topic.anyOf(ends, true, OFFSETS_AT_EACH_END, check::isUsable)) {
        return;
      }
    } catch (TimeoutException slowBroker) {
      // The job still warns of what it rejects.
      return;
    }
    if (check.rejected.size() >= (stopsAtEnd ? 1 : LEAST_OF_OPEN_TOPIC)) {
      throw new BadInputException(
          "No record of %s can be used: all %s from the start and the end of its partitions would be rejected. At %s"
              .formatted(clients.topic(), Wording.number(check.rejected.size()), check.example));
    }
  }

  private boolean isUsable(ConsumerRecord<byte[], byte[]> record) {
    String fault = sorter.faultOf(record, System.currentTimeMillis());
    if (fault != null) {
      rejected.add(RecordSorter.placeOf(record));
      example = example == null ? RecordSorter.placeOf(record) + ": " + fault : example;
    }
    return fault == null;
  }
}
