package dev.unskew.pipelines.faults;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.gaul.s3proxy.AuthenticationType;
import org.gaul.s3proxy.S3Proxy;
import org.jclouds.ContextBuilder;
import org.jclouds.blobstore.BlobStore;
import org.jclouds.blobstore.BlobStoreContext;
import org.jclouds.blobstore.domain.PageSet;
import org.jclouds.blobstore.domain.StorageMetadata;
import org.jclouds.blobstore.options.ListContainerOptions;
import org.jclouds.blobstore.util.ForwardingBlobStore;
import org.jclouds.rest.AuthorizationException;

/** A local folder's files, under {@code root} on a remote file system that the flags reach. */
record RemoteCopy(String root, List<String> flags, Runnable stop) implements AutoCloseable {
  static RemoteCopy of(String scheme, Path folder) throws Exception {
    return scheme.equals("s3") ? onS3(folder, "") : onHadoop(folder);
  }

  private static RemoteCopy onHadoop(Path folder) {
    String mount =
        """
        --hdfsConfiguration=[{"fs.defaultFS": "viewfs:///", "fs.viewfs.impl.disable.cache": "true",
          "fs.viewfs.mounttable.default.link./files": "%s"}]"""
            .formatted(folder.toUri());
    return new RemoteCopy("viewfs:///files/", List.of(mount), () -> {});
  }

  /** Only keys with the prefix may be listed. */
  static RemoteCopy onS3(Path folder, String prefix) throws Exception {
    BlobStore store =
        ContextBuilder.newBuilder("transient")
            .credentials("dummy", "dummy")
            .build(BlobStoreContext.class)
            .getBlobStore();
    store.createContainerInLocation(null, "files");
    try (Stream<Path> paths = Files.walk(folder)) {
      for (Path file : paths.filter(Files::isRegularFile).toList()) {
        String key = folder.relativize(file).toString();
        store.putBlob("files", store.blobBuilder(key).payload(Files.readAllBytes(file)).build());
      }
    }
    S3Proxy server =
        S3Proxy.builder()
            .blobStore(listingOnly(prefix, store))
            .awsAuthentication(AuthenticationType.AWS_V2_OR_V4, "dummy", "dummy")
            .endpoint(URI.create("http://127.0.0.1:0"))
            .build();
    server.start();
    List<String> flags =
        List.of(
            "--endpoint=http://127.0.0.1:" + server.getPort(),
            "--awsRegion=us-east-1",
            """
            --awsCredentialsProvider={"@type": "StaticCredentialsProvider",
              "accessKeyId": "dummy", "secretAccessKey": "dummy"}""");
    return new RemoteCopy("s3://files/", flags, () -> stop(server, store));
  }

  private static BlobStore listingOnly(String prefix, BlobStore store) {
    return new ForwardingBlobStore(store) {
      @Override
      public PageSet<? extends StorageMetadata> list(String bucket, ListContainerOptions options) {
        if (!Objects.toString(options.getPrefix(), "").startsWith(prefix)) {
          throw new AuthorizationException();
        }
        return super.list(bucket, options);
      }
    };
  }

  private static void stop(S3Proxy server, BlobStore store) {
    try {
      server.stop();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
    store.getContext().close();
  }

  /** A command line, with the flags that reach the files. */
  String[] with(String... command) {
    return Stream.concat(Stream.of(command), flags.stream()).toArray(String[]::new);
  }

  @Override
  public void close() {
    stop.run();
  }
}
