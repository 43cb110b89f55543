package dev.unskew.runners.dataflow;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.unskew.pipelines.cli.Unskew;
import dev.unskew.pipelines.testing.Sql;
import dev.unskew.pipelines.testing.TestProfile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The Flex Template's jobs on DirectRunner, whose {@code run} returns when the job has ended. */
class FlexTemplateTest {
  @RegisterExtension final NoNetwork noNetwork = new NoNetwork();
  @TempDir Path folder;
  private Inputs inputs;
  private Path output;

  @BeforeEach
  void writeInputs() throws IOException {
    inputs = Inputs.writeTo(folder);
    output = folder.resolve("out.csv");
  }

  @Test
  void join() {
    launch(0, joinParameters(), "--hotKey=customer=c0", "--overwrite=true", "--format=");

    assertThat(Sql.digest(output)).isEqualTo(Sql.digest(inputs.joined()));
  }

  @Test
  void aChainWhoseParametersComeInAnyOrder() throws IOException {
    Path kept = Files.writeString(folder.resolve("kept.csv"), "id\nc0\n");

    launch(
        0,
        List.of(
            "--type2=semi",
            "--on2=customer=id",
            "--by=customer",
            "--right2=" + kept,
            "--right3=",
            "--where=customer is not null"),
        joinParameters().toArray(String[]::new));

    assertThat(Sql.digest(output))
        .startsWith("1 rows")
        .isEqualTo(
            Sql.digest(
                "SELECT customer, count(*)::VARCHAR FROM ("
                    + inputs.joined()
                    + ") WHERE customer = 'c0' GROUP BY ALL"));
  }

  @Test
  void aQuery() {
    launch(
        0,
        List.of(
            "--table2=customers=" + inputs.customers(),
            "--command=sql",
            "--table=orders=" + inputs.orders(),
            "--table3=",
            "--query=select customer, count(*) as n from orders join customers using (customer) group by 1",
            "--output=" + output));

    assertThat(Sql.digest(output))
        .isEqualTo(
            Sql.digest(
                "SELECT customer, count(*)::VARCHAR FROM %s o JOIN %s c USING (customer) GROUP BY 1"
                    .formatted(Sql.csv(inputs.orders()), Sql.csv(inputs.customers()))));
  }

  @Test
  void aggregate() {
    launch(0, groupParameters("aggregate"), "--agg=sum:amount", "--output=" + output);

    assertThat(Sql.digest(output)).isEqualTo(Sql.digest(inputs.grouped("sum(amount::INT)")));
  }

  @Test
  void diagnoseOfATable() throws IOException {
    Path report = folder.resolve("report.html");

    launch(0, groupParameters("diagnose"), "--report=" + report);

    assertThat(Files.readString(report)).contains("customer=c0", "400");
  }

  @Test
  void diagnoseOfAJoin() throws IOException {
    Path report = folder.resolve("report.json");
    List<String> tables = List.of("--left=" + inputs.orders(), "--right=" + inputs.customers());

    launch(0, tables, "--command=diagnose", "--on=customer", "--report=" + report);

    assertThat(new ObjectMapper().readTree(report.toFile()).at("/join/outputRows").asInt())
        .isEqualTo(1400);
  }

  @Test
  void refusesACommandWhoseResultNobodyWouldSee() {
    assertThat(launch(2, groupParameters("diagnose"))).contains("needs a --report");
    assertThat(launch(2, List.of("--command=demo"))).contains("a template cannot run it");
  }

  @ParameterizedTest
  @CsvSource({
    "--explain=true, cannot take --explain",
    "--report=report.json, cannot take --report",
    "--rejects=rejects.csv, cannot take --rejects",
    "--tempOutputPath=batches, cannot take --tempOutputPath",
    "--on2=customer, Unknown flag --on2",
    "--waves=0, --waves must be 1 or more",
    "--saltFacter=2, Did you mean --saltFactor?"
  })
  void refusesAFlag(String flag, String message) {
    assertThat(launch(2, joinParameters(), flag)).contains(message);
    assertThat(output).doesNotExist();
  }

  @Test
  void refusesAnOutputThatNoWorkerCanCommit() {
    assertThat(launch(2, groupParameters("count"), "--output=-")).contains("cannot write to '-'");
  }

  private List<String> joinParameters() {
    return List.of(
        "--left=" + inputs.orders(),
        "--right=" + inputs.customers(),
        "--command=join",
        "--on=customer",
        "--output=" + output);
  }

  private List<String> groupParameters(String command) {
    return List.of("--command=" + command, "--input=" + inputs.orders(), "--by=customer");
  }

  private static String launch(int exitCode, List<String> parameters, String... more) {
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    PrintStream stream = new PrintStream(said, true, UTF_8);
    String[] all = Stream.concat(parameters.stream(), Stream.of(more)).toArray(String[]::new);
    int ended = Unskew.launch(new TestProfile(), stream, stream, FlexTemplate.commandLine(all));
    assertThat(ended).as(said.toString(UTF_8)).isEqualTo(exitCode);
    return said.toString(UTF_8);
  }
}
