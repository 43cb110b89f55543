package dev.unskew.pipelines.faults;

import static dev.unskew.pipelines.faults.Meddler.during;
import static dev.unskew.pipelines.faults.Meddler.write;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.cli.Unskew;
import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.Tables;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.beam.runners.direct.DirectOptions;
import org.apache.beam.runners.direct.DirectRunner;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.PipelineRunner;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.util.Progressable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Hadoop's paths, with no server: hdfs is the local disk under a name node's address, and viewfs
 * mounts the test's folder both directly, as /wh, and through hdfs, as /far.
 */
@Timeout(120)
class HadoopPlacesTest {
  private static final String TABLE = "k,v\na,1\n";

  private static volatile Consumer<String> beforeChange = path -> {};
  private static volatile Consumer<Runnable> attempts = Runnable::run;

  @TempDir Path folder;

  /** Tells {@link #beforeChange} of each path that it is about to make. */
  public static final class LocalHdfs extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("hdfs://localhost:8020");
    }

    @Override
    protected void checkPath(org.apache.hadoop.fs.Path anyAuthority) {}

    @Override
    public FSDataOutputStream create(
        org.apache.hadoop.fs.Path path,
        boolean overwrite,
        int buffer,
        short copies,
        long block,
        Progressable progress)
        throws IOException {
      beforeChange.accept(path.toString());
      return super.create(path, overwrite, buffer, copies, block, progress);
    }

    @Override
    public boolean rename(org.apache.hadoop.fs.Path from, org.apache.hadoop.fs.Path to)
        throws IOException {
      beforeChange.accept(to.toString());
      return super.rename(from, to);
    }
  }

  /**
   * Lets {@link #attempts} run a job when and as often as it likes. DirectRunner rewrites the graph
   * when it starts, and walks it for each bundle. So each attempt has one thread: while that waits
   * in {@link #beforeChange}, the graph is free for another attempt.
   */
  public static final class RetryingRunner extends PipelineRunner<PipelineResult> {
    public static RetryingRunner fromOptions(PipelineOptions unused) {
      return new RetryingRunner();
    }

    @Override
    public PipelineResult run(Pipeline pipeline) {
      pipeline.getOptions().as(DirectOptions.class).setTargetParallelism(1);
      CompletableFuture<PipelineResult> first = new CompletableFuture<>();
      attempts.accept(
          () -> first.complete(DirectRunner.fromOptions(pipeline.getOptions()).run(pipeline)));
      return first.join();
    }
  }

  @BeforeEach
  void writeInput() throws IOException {
    write(folder.resolve("orders/a.csv"), TABLE);
  }

  /** Hadoop caches each mount table. */
  @AfterEach
  void reset() throws IOException {
    beforeChange = path -> {};
    attempts = Runnable::run;
    FileSystem.closeAll();
  }

  @ParameterizedTest
  @CsvSource({
    "viewfs:///wh/orders/, viewfs://localhost/wh/",
    "viewfs:///wh/orders/, viewfs:///wh/x/../orders/",
    "viewfs:///wh/orders/, @/",
    "@/orders/, viewfs:///wh/orders/",
    "viewfs:///far/orders/a.csv, hdfs://localhost@/orders/a.csv",
    "hdfs://localhost@/orders/, hdfs://localhost:8020@/",
    "hdfs://localhost:8020@/orders/, hdfs://127.0.0.1:8020@//orders/",
  })
  void anInputIsNotReplacedUnderAnotherName(String input, String output) {
    CommandRun run = CommandRun.of(sum("--input=" + input, "--output=" + output, "--overwrite"));

    assertThat(folder.resolve("orders/a.csv")).hasContent(TABLE);
    assertThat(run.err()).contains("would replace the input");
  }

  @Test
  void readsAndWritesNamesThatHadoopEncodesOrExpands() throws IOException {
    for (String city : new String[] {"New York", "a%3Ab", "[x]", "{y,z}", "s*", "50%25"}) {
      write(folder.resolve("my t/city=" + city + "/part 0.csv"), TABLE);
    }

    CommandRun.succeeding(
        hadoop("count", "--input=viewfs:///wh/my t/", "--by=city", "--output=viewfs:///wh/o 1%/"));

    assertThat(Tables.lines(folder.resolve("o 1%")))
        .containsExactlyInAnyOrder(
            "city|count", "New York|1", "a:b|1", "[x]|1", "{y,z}|1", "s*|1", "50%|1");
  }

  @Test
  void aFolderWithASpaceIsNotSkipped() throws IOException {
    write(folder.resolve("t/city=Rome/a.csv"), TABLE);
    write(folder.resolve("t/city=New York/a.csv"), TABLE);

    assertThat(CommandRun.succeeding(sum("--input=viewfs:///wh/t/", "--output=-")).out())
        .contains("a,2");
  }

  @Test
  void aFileThatAppearsDuringTheJobSurvives() {
    Path notes = folder.resolve("out/notes.txt");

    CommandRun run =
        during(
            "Aggregating",
            () -> write(notes, "mine"),
            sum("--input=@/orders", "--output=viewfs:///wh/out/"));

    assertThat(run.err()).contains("out/notes.txt appeared");
    assertThat(folder.resolve("out").toFile().list()).containsExactly("notes.txt");
  }

  @Test
  void overwriteDoesNotDeleteThroughALink() throws IOException {
    Path elsewhere = write(folder.resolve("elsewhere/b.csv"), TABLE);
    Path out = Files.createDirectory(folder.resolve("out"));
    Files.createSymbolicLink(out.resolve("link"), elsewhere.getParent());

    CommandRun run =
        CommandRun.of(sum("--input=@/orders", "--output=viewfs:///wh/out/", "--overwrite"));

    assertThat(elsewhere).hasContent(TABLE);
    assertThat(run.err()).contains("through a link");
  }

  @Test
  void nothingStaysInTheTempLocation() throws IOException {
    Path temp = Files.createDirectory(folder.resolve("temp"));

    CommandRun run =
        CommandRun.succeeding(
            sum("--input=@/orders", "--output=-", "--tempLocation=viewfs:///wh/temp"));

    assertThat(run.out()).contains("a,1");
    assertThat(temp).isEmptyDirectory();
  }

  @ParameterizedTest
  @CsvSource({"out/, out/mine.csv", "out.csv, out.csv"})
  void aTemplatesJobSparesAFileThatCameAfterItsLaunch(String output, String name) {
    attempts =
        job -> {
          writeMine(name);
          job.run();
        };

    String said = launch("--output=@/" + output);

    assertThat(folder.resolve(name)).hasContent("mine");
    assertThat(said).contains(name + " appeared");
  }

  /** The slow attempt is about to move its shard when the other commits, and then it fails. */
  @Test
  void twoAttemptsAtOneCommitLeaveTheRowsOnce() throws IOException {
    CompletableFuture<Void> slowIsMoving = new CompletableFuture<>();
    CompletableFuture<Void> committed = new CompletableFuture<>();
    CompletableFuture<Void> slowHasEnded = new CompletableFuture<>();
    attempts =
        job -> {
          AtomicInteger starts = new AtomicInteger();
          beforeChange =
              path -> {
                if (path.endsWith("/started") && starts.incrementAndGet() == 1) {
                  slowHasEnded.completeAsync(
                      () -> {
                        job.run();
                        return null;
                      });
                  CompletableFuture.anyOf(slowIsMoving, slowHasEnded).join();
                } else if (path.contains("/out/part-") && slowIsMoving.complete(null)) {
                  committed.join();
                  throw new IllegalStateException("The slow worker fails");
                }
              };
          try {
            job.run();
          } finally {
            committed.complete(null);
          }
          slowHasEnded.exceptionally(expected -> null).join();
        };

    assertThat(launch("--output=hdfs://localhost@/out/")).contains("Handed the job");

    assertThat(slowIsMoving).isCompleted();
    assertThat(folder.resolve("out/_SUCCESS")).exists();
    assertThat(Tables.lines(folder.resolve("out"))).containsExactly("k|sum_v", "a|1");
  }

  private void writeMine(String name) {
    try {
      write(folder.resolve(name), "mine");
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  private String launch(String output) {
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    PrintStream err = new PrintStream(said, true, UTF_8);
    RunnerProfile retrying =
        new RunnerProfile() {
          @Override
          public String name() {
            return "direct";
          }

          @Override
          public List<String> defaultArguments() {
            return List.of("--runner=" + RetryingRunner.class.getName());
          }
        };
    Unskew.launch(retrying, err, err, sum("--input=@/orders", output));
    return said.toString(UTF_8);
  }

  private String[] sum(String... flags) {
    return hadoop(Meddler.sum(flags));
  }

  /** An @ stands for the test's folder. */
  private String[] hadoop(String... args) {
    String settings =
        """
        --hdfsConfiguration=[{"fs.defaultFS": "viewfs:///", "dfs.nameservices": "unused",
          "fs.hdfs.impl": "%s",
          "fs.viewfs.mounttable.default.link./wh": "file://@",
          "fs.viewfs.mounttable.default.link./far": "hdfs://localhost:8020@",
          "fs.viewfs.mounttable.localhost.link./wh": "file://@"}]"""
            .formatted(LocalHdfs.class.getName())
            .replace("\n", "");
    return Stream.concat(Stream.of(args), Stream.of(settings))
        .map(argument -> argument.replace("@", folder.toString()))
        .toArray(String[]::new);
  }
}
