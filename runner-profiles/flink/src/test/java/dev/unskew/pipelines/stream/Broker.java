package dev.unskew.pipelines.stream;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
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
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Time;

/** A real single-node Kafka in KRaft mode, in this JVM and on loopback. */
public final class Broker implements AutoCloseable {
  private final String servers;
  private final KafkaRaftServer server;
  final Admin admin;

  Broker(Path folder) throws IOException {
    this(folder, 0);
  }

  /** Fails if the port is taken. With 0, it takes a free one. */
  public Broker(Path folder, int port) throws IOException {
    String controller;
    try (ServerSocket one = bind(port);
        ServerSocket other = bind(0)) {
      servers = "127.0.0.1:" + one.getLocalPort();
      controller = "127.0.0.1:" + other.getLocalPort();
    }
    Properties config = new Properties();
    config.put("process.roles", "broker,controller");
    config.put("node.id", "1");
    config.put("listeners", "PLAINTEXT://" + servers + ",CONTROLLER://" + controller);
    config.put("controller.listener.names", "CONTROLLER");
    config.put("controller.quorum.voters", "1@" + controller);
    config.put("log.dirs", folder.resolve("logs").toString());
    config.put("log.cleaner.enable", "false");
    config.put("auto.create.topics.enable", "false");
    config.put("transaction.state.log.replication.factor", "1");
    config.put("transaction.state.log.min.isr", "1");
    config.put("transaction.state.log.num.partitions", "1");
    Path file = folder.resolve("server.properties");
    try (OutputStream out = Files.newOutputStream(file)) {
      config.store(out, null);
    }
    StorageTool.execute(
        new String[] {"format", "--cluster-id=" + Uuid.randomUuid(), "--config=" + file},
        new PrintStream(OutputStream.nullOutputStream()));
    server = new KafkaRaftServer(KafkaConfig.fromProps(config), Time.SYSTEM);
    server.startup();
    admin = Admin.create(clientConfig());
  }

  Topic topic(String name) {
    return new Topic(servers, name);
  }

  Topic create(String name, int partitions) throws Exception {
    admin.createTopics(List.of(new NewTopic(name, partitions, (short) 1))).all().get();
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
    server.shutdown();
    server.awaitShutdown();
  }

  private Map<String, Object> clientConfig() {
    return new HashMap<>(Map.of("bootstrap.servers", servers));
  }

  private static ServerSocket bind(int port) throws IOException {
    return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
  }
}
