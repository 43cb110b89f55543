package dev.unskew.expansion;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.math.BigDecimal;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import org.apache.beam.sdk.schemas.Schema;
import org.apache.beam.sdk.values.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class ServiceIT {
  @Test
  @Timeout(60)
  void listensOnLoopbackAlone() throws Exception {
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Process service =
        new ProcessBuilder(java, "-jar", "target/unskew-expansion-service.jar", "" + port).start();
    try {
      String sockets = "";
      while (sockets.isEmpty() && service.isAlive()) {
        Thread.sleep(200);
        sockets =
            new String(
                new ProcessBuilder("ss", "-Hltn", "sport = :" + port)
                    .start()
                    .getInputStream()
                    .readAllBytes(),
                UTF_8);
      }

      assertThat(sockets.lines()).singleElement().asString().contains("127.0.0.1");
    } finally {
      service.destroy();
    }
  }

  /** The jar lacks the libraries for files, which the other tests have. */
  @Test
  @Timeout(60)
  void theJarAloneRunsACondition() throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classpath =
        "target/unskew-expansion-service.jar" + File.pathSeparator + "target/test-classes";
    Process process =
        new ProcessBuilder(java, "-classpath", classpath, OneCondition.class.getName())
            .redirectErrorStream(true)
            .start();

    assertThat(new String(process.getInputStream().readAllBytes(), UTF_8).strip()).endsWith("true");
  }

  static final class OneCondition {
    public static void main(String[] args) {
      Schema schema = Schema.builder().addStringField("day").addDecimalField("price").build();
      Row row = Row.withSchema(schema).addValues("2024-01-31", BigDecimal.TEN).build();
      String sql =
          "month(day::date + 1) = 2 and regexp_matches(day_right, '31$') and price * 2 > '3.5' and price::varchar::double = 10";
      System.out.println(new RowCondition(sql, schema, schema).apply(row, row));
    }
  }
}
