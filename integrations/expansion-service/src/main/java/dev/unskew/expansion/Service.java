package dev.unskew.expansion;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import org.apache.beam.fn.harness.ExternalWorkerService;
import org.apache.beam.runners.fnexecution.artifact.ArtifactRetrievalService;
import org.apache.beam.sdk.expansion.service.ExpansionServiceOptions;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.vendor.grpc.v1p69p0.io.grpc.netty.NettyServerBuilder;

/**
 * Beam's expansion service, on the loopback address alone. Beam's own main class listens on every
 * address, and runs whatever code a caller sends to its worker.
 */
public final class Service {
  private Service() {}

  /** Takes a port, then pipeline options, as Beam's SDKs pass them. */
  public static void main(String[] args) throws IOException, InterruptedException {
    if (args.length == 0 || !args[0].matches("\\d{1,5}")) {
      System.err.println(
          "Usage: java -jar unskew-expansion-service.jar PORT [--alsoStartLoopbackWorker] [OPTION...]");
      System.exit(2);
    }
    ExpansionServiceOptions options =
        PipelineOptionsFactory.fromArgs(Arrays.copyOfRange(args, 1, args.length))
            .as(ExpansionServiceOptions.class);
    int port = Integer.parseInt(args[0]);
    NettyServerBuilder server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
            .addService(new CheckedExpansion(options, "localhost:" + port))
            .addService(new ArtifactRetrievalService());
    if (options.getAlsoStartLoopbackWorker()) {
      server.addService(new ExternalWorkerService(options));
    }
    server.build().start().awaitTermination();
  }
}
