package dev.unskew.clusters;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Sends events in transactions until it is closed, and keeps the right counts. Four in five are on
 * a key that changes every five seconds, and every seventh transaction is aborted.
 */
final class Clicks implements AutoCloseable {
  static final String TOPIC = "clicks";

  private static final int PARTITIONS = 3;
  private static final int PER_TRANSACTION = 150;
  private static final int WINDOW_SECONDS = 2;

  /** By "window_start,window_end,user". */
  private final Map<String, Long> counts = new ConcurrentHashMap<>();

  private final KafkaProducer<String, String> producer;
  private final FutureTask<?> sending = new FutureTask<>(this::sendUntilClosed);
  private volatile boolean closed;

  Clicks(String broker) throws Exception {
    try (Admin admin = Admin.create(Map.<String, Object>of("bootstrap.servers", broker))) {
      admin.createTopics(List.of(new NewTopic(TOPIC, PARTITIONS, (short) 1))).all().get();
    }
    producer =
        new KafkaProducer<>(
            Map.of(
                "bootstrap.servers",
                broker,
                "transactional.id",
                TOPIC,
                "transaction.timeout.ms",
                "300000",
                "max.in.flight.requests.per.connection",
                "1"),
            new StringSerializer(),
            new StringSerializer());
    producer.initTransactions();
    new Thread(sending, "Clicks").start();
  }

  /** The committed events, as lines of the output. */
  List<String> rows() {
    return counts.entrySet().stream().map(row -> row.getKey() + "," + row.getValue()).toList();
  }

  long events() {
    return counts.values().stream().mapToLong(count -> count).sum();
  }

  @Override
  public void close() throws ExecutionException, InterruptedException {
    closed = true;
    sending.get();
    producer.close();
  }

  private Void sendUntilClosed() throws InterruptedException {
    for (long transaction = 1; !closed; transaction++) {
      List<String> groups = new ArrayList<>();
      producer.beginTransaction();
      for (int event = 0; event < PER_TRANSACTION; event++) {
        long second = Instant.now().getEpochSecond();
        String user = event % 5 > 0 ? "hot" + second / 5 : "user" + (transaction + event) % 37;
        String json = "{\"user\": \"%s\", \"time\": %d}".formatted(user, second);
        producer.send(new ProducerRecord<>(TOPIC, event % PARTITIONS, null, json));
        Instant start = Instant.ofEpochSecond(second - second % WINDOW_SECONDS);
        groups.add(start + "," + start.plusSeconds(WINDOW_SECONDS) + "," + user);
      }
      Thread.sleep(200);
      if (transaction % 7 == 0) {
        retry(producer::abortTransaction);
      } else {
        retry(producer::commitTransaction);
        groups.forEach(group -> counts.merge(group, 1L, Long::sum));
      }
    }
    return null;
  }

  private static void retry(Runnable ending) {
    while (true) {
      try {
        ending.run();
        return;
      } catch (TimeoutException brokerAway) {
        System.out.println("The broker is away: " + brokerAway.getMessage());
      }
    }
  }
}
