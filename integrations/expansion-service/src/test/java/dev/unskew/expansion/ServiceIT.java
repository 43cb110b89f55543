package dev.unskew.expansion;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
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
}
