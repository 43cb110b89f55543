package dev.unskew.released;

import dev.unskew.pipelines.stream.Broker;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Kafka at the address that the checkpoints hold. Start it while holding a ReleaseFolder. */
final class ReleaseBroker implements AutoCloseable {
  /** Below the ports that systems hand out by themselves. */
  private static final int PORT = 19_573;

  private final Broker broker;

  ReleaseBroker(Path folder) throws IOException {
    broker = new Broker(folder, PORT);
  }

  /** Makes a topic of these records, and returns its address. */
  String topic(String name, List<String> records) throws Exception {
    return broker.fill(name, records);
  }

  @Override
  public void close() {
    broker.close();
  }
}
