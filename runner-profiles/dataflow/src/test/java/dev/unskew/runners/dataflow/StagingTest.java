package dev.unskew.runners.dataflow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.cli.Unskew;
import dev.unskew.pipelines.testing.CommandRun;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** DataflowRunner translates each graph, and writes it to a file in place of starting a job. */
class StagingTest {
  @RegisterExtension final NoNetwork noNetwork = new NoNetwork();
  @TempDir Path folder;

  @Test
  void joinTemplate() throws IOException {
    JoinTemplate.main(offline("--type=full", "--waves=2"));

    assertThat(steps("GroupByKey"))
        .contains("Join 1/Join/Shuffle/Group by cell", "Join 1/Join/Wave 2/Group by cell");
    assertThat(steps("ParallelDo"))
        .contains("Inspect files/Map", "Read table 1/Read splits", "Join 1/Plan/Map", "Commit");
    assertParametersAreOpen(Metadata.of("join"));
  }

  @Test
  void countTemplate() throws IOException {
    CountTemplate.main(offline());

    assertThat(steps("GroupByKey"))
        .contains(
            "Aggregate/Fold rows/Merge each salt/GroupByKey",
            "Aggregate/Fold rows/Merge each key/GroupByKey");
    assertThat(steps("ParallelDo"))
        .contains("Inspect files/Map", "Read table 1/Read splits", "Commit");
    assertParametersAreOpen(Metadata.of("count"));
  }

  /** Waiting for a staged job throws, so exit code 0 shows that the launcher did not wait. */
  @Test
  void flexTemplate() throws IOException {
    Inputs inputs = Inputs.writeTo(folder);
    Path output = folder.resolve("sums.csv");
    String[] parameters =
        offline(
            "--labels={\"goog-dataflow-provided-template-type\":\"flex\"}",
            "--input=" + inputs.orders(),
            "--by=customer",
            "--command=aggregate",
            "--agg=sum:amount,distinct:amount",
            "--output=" + output);

    int exitCode =
        Unskew.launch(
            new DataflowProfile(), System.out, System.err, FlexTemplate.commandLine(parameters));

    assertThat(exitCode).isZero();
    assertThat(steps("ParallelDo")).contains("Write shards", "Commit");
    assertThat(output).doesNotExist();
  }

  @Test
  void aCommandWithoutABucketIsRefusedBeforeAnyLookUp() {
    assertThat(CommandRun.refusal("count", "--runner=dataflow", "--input=a.csv", "--by=b"))
        .contains("--tempLocation=gs://");
  }

  @Test
  void theGuardSeesAConnection() throws IOException {
    try (ServerSocket own = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(() -> new Socket(own.getInetAddress(), own.getLocalPort()).close())
          .isInstanceOf(SecurityException.class);
      assertThat(noNetwork.takeAttempts()).contains("127.0.0.1:" + own.getLocalPort());
    }
  }

  /** The service fills in the options that were staged as null. */
  private void assertParametersAreOpen(Metadata metadata) throws IOException {
    JsonNode options = staged().at("/environment/sdkPipelineOptions/options");
    assertThat(metadata.names()).allMatch(name -> options.path(name).isNull());
  }

  private String[] offline(String... more) throws IOException {
    List<String> flags =
        new ArrayList<>(Files.readAllLines(Path.of("src/test/resources/offline-flags.txt")));
    flags.add("--templateLocation=" + folder.resolve("template.json"));
    // Hashing the whole classpath would take longer than all else.
    flags.add("--filesToStage=" + Files.writeString(folder.resolve("bundle.jar"), ""));
    flags.addAll(List.of(more));
    return flags.toArray(String[]::new);
  }

  private JsonNode staged() throws IOException {
    return new ObjectMapper().readTree(folder.resolve("template.json").toFile());
  }

  private List<String> steps(String kind) throws IOException {
    List<String> names = new ArrayList<>();
    for (JsonNode step : staged().get("steps")) {
      if (step.get("kind").asText().equals(kind)) {
        names.add(step.at("/properties/user_name/value").asText());
      }
    }
    return names;
  }
}
