package dev.unskew.pipelines.stream;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A {@link KafkaServer} and its clients. */
public final class Broker implements AutoCloseable {
  private final String servers;
  private final KafkaServer server;
  final Admin admin;

  Broker(Path folder) throws IOException {
    this(folder, 0);
  }

  /** Fails if the port is taken. With 0, it takes a free one. */
  public Broker(Path folder, int port) throws IOException {
    server = new KafkaServer(folder, port);
    servers = server.address();
    admin = Admin.create(clientConfig());
  }

  Topic topic(String name) {
    return new Topic(servers, name);
  }

  Topic create(String name, int partitions) throws Exception {
    return create(name, partitions, Map.of());
  }

  Topic create(String name, int partitions, Map<String, String> config) throws Exception {
    admin
        .createTopics(List.of(new NewTopic(name, partitions, (short) 1).configs(config)))
        .all()
        .get();
    // A producer waits until the broker serves the topic.
    try (KafkaProducer<String, String> producer = producer(Map.of())) {
      producer.partitionsFor(name);
    }
    return topic(name);
  }

  /** Makes a topic of one partition with these records, and returns it as a flag names it. */
  public String fill(String name, List<String> values) throws Exception {
    create(name, 1);
    try (KafkaProducer<String, String> producer = producer(Map.of())) {
      values.forEach(value -> producer.send(new ProducerRecord<>(name, value)));
    }
    return "kafka://" + servers + "/" + name;
  }

  /** To the first partition. */
  void send(Topic topic, String... values) {
    try (KafkaProducer<String, String> producer = producer(Map.of())) {
      for (String value : values) {
        producer.send(new ProducerRecord<>(topic.name(), 0, null, value));
      }
    }
  }

  static String event(String user, Instant time) {
    return "{\"user\": \"%s\", \"time\": \"%s\"}".formatted(user, time);
  }

  KafkaProducer<String, String> producer(Map<String, String> extra) {
    Map<String, Object> config = clientConfig();
    config.put("linger.ms", "20");
    config.put("max.in.flight.requests.per.connection", "1");
    config.putAll(extra);
    return new KafkaProducer<>(config, new StringSerializer(), new StringSerializer());
  }

  long committedEnd(Topic topic) throws Exception {
    TopicPartition only = new TopicPartition(topic.name(), 0);
    return admin
        .listOffsets(
            Map.of(only, OffsetSpec.latest()),
            new ListOffsetsOptions(IsolationLevel.READ_COMMITTED))
        .partitionResult(only)
        .get()
        .offset();
  }

  /** Every record of a topic of one partition. */
  List<ConsumerRecord<String, String>> readAll(Topic topic) {
    TopicPartition only = new TopicPartition(topic.name(), 0);
    List<ConsumerRecord<String, String>> records = new ArrayList<>();
    try (KafkaConsumer<String, String> consumer =
        new KafkaConsumer<>(clientConfig(), new StringDeserializer(), new StringDeserializer())) {
      consumer.assign(List.of(only));
      consumer.seek(only, 0);
      long end = consumer.endOffsets(List.of(only)).get(only);
      while (consumer.position(only) < end) {
        consumer.poll(Duration.ofMillis(100)).forEach(records::add);
      }
    }
    return records;
  }

  @Override
  public void close() {
    admin.close();
    server.close();
  }

  private Map<String, Object> clientConfig() {
    return new HashMap<>(Map.of("bootstrap.servers", servers));
  }
}
