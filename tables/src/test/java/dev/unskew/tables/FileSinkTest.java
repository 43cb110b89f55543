package dev.unskew.tables;

import static dev.unskew.tables.Tables.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.unskew.tables.base.Setting;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.write.Destination;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.Create;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileSinkTest {
  private static final TableSchema SCHEMA = TableSchema.ofText(List.of("v"));

  @TempDir Path folder;
  @TempDir Path scratch;
  private final ByteArrayOutputStream standardOutput = new ByteArrayOutputStream();

  @Test
  void makesOneFileOrAFolderOfShardsInEveryFormatEvenWithNoRows() throws IOException {
    Pipeline pipeline = Pipeline.create();
    var full = pipeline.apply("Rows", Create.of(frames("a", "b", "c")).withCoder(Frame.coder()));
    var empty = pipeline.apply("None", Create.empty(Frame.coder()));
    Map<String, TableSink> outputs = new LinkedHashMap<>();
    for (String format : List.of("csv", "tsv.gz", "jsonl.zst", "parquet", "avro")) {
      for (String name : List.of("t." + format, format + "/", "none." + format)) {
        TableSink output = prepare(new WriteOptions(folder + "/" + name, format, false, false));
        output.write(Parts.of(name.startsWith("none") ? empty : full));
        outputs.put(folder + "/" + name, output);
      }
    }
    pipeline.run().waitUntilFinish();
    assertThat(names()).allMatch(name -> name.startsWith("."));

    for (String path : outputs.keySet()) {
      try (TableSink output = outputs.get(path)) {
        boolean none = path.contains("/none.");
        assertThat(output.commit()).isEqualTo(none ? 0 : 3);
        if (!path.endsWith("none.jsonl.zst")) {
          assertThat(Tables.lines(path))
              .containsExactlyInAnyOrderElementsOf(
                  none ? List.of("v") : List.of("v", "a", "b", "c"));
        }
      }
    }
    assertThat(names()).hasSize(outputs.size());
    assertThat(FileSink.isCommitted(folder + "/avro")).isTrue();
  }

  @Test
  void guardsFormulasButNotNumbers() throws IOException {
    try (TableSink output = prepare(new WriteOptions("-", null, false, true))) {
      run(output, "=1+1", "@x", "-1+2", "+cmd", "-1.5", "+7", "-1,5", "a-b");
      assertThat(output.commit()).isEqualTo(8);
    }

    assertThat(standardOutput.toString(UTF_8).lines())
        .containsExactlyInAnyOrder(
            "v", "\"'=1+1\"", "\"'@x\"", "\"'-1+2\"", "\"'+cmd\"", "-1.5", "+7", "\"-1,5\"", "a-b");
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  void leavesOutTheShardOfATaskThatDidNotCount() throws IOException {
    try (TableSink output = overwriting("t.csv")) {
      run(output, "a");
      Files.writeString(staging().resolve("shards/shard-of-a-failed-attempt"), "a\n");

      assertThat(output.commit()).isEqualTo(1);
    }
    assertThat(folder.resolve("t.csv")).hasContent("v\na\n");
  }

  @Test
  void publishesNoFolderThatHasLostAWindow() throws IOException {
    ColumnType time = ColumnType.INSTANT;
    TableSchema bounds =
        new TableSchema(List.of(new Column("start", time), new Column("end", time)));
    FrameBuilder rows = new FrameBuilder();
    rows.addRow(bounds.columns(), List.of(Instant.ofEpochSecond(0), Instant.ofEpochSecond(1)));
    rows.addRow(bounds.columns(), List.of(Instant.ofEpochSecond(1), Instant.ofEpochSecond(2)));
    WriteOptions options = new WriteOptions(folder + "/out/", null, false, false);
    try (TableSink output = FileSink.prepare(options, bounds, true, List.of())) {
      Pipeline pipeline = Pipeline.create();
      output.write(
          Parts.of(pipeline.apply(Create.of(List.of(rows.build())).withCoder(Frame.coder()))));
      pipeline.run().waitUntilFinish();
      Files.delete(staging().resolve("shards/window-19700101T000000Z-19700101T000001Z.csv"));

      assertThatThrownBy(output::commit).hasMessageContaining("shards are not in");
    }
    assertThat(names()).isEmpty();
  }

  @Test
  void keepsTheOldOutputWhenTheDiskIsFull() throws IOException {
    Path fullDisk = Path.of("/dev/full");
    assumeTrue(Files.exists(fullDisk));
    Path old = Files.writeString(folder.resolve("t.csv"), "old");

    try (TableSink output = overwriting("t.csv")) {
      run(output, "a");
      Files.createSymbolicLink(staging().resolve("whole"), fullDisk);

      assertThatThrownBy(output::commit).isInstanceOf(IOException.class);
    }
    assertThat(old).hasContent("old");
    assertThat(names()).containsExactly("t.csv");
  }

  @Test
  void keepsTheOldOutputWhenKilledAndClearsUpNextTime() throws Exception {
    Path old = Files.writeString(folder.resolve("t.csv"), "old");
    Process writer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                HalfWriter.class.getName(),
                old.toString())
            .start();
    try {
      assertThat(writer.inputReader().readLine()).isEqualTo("writing");
      overwriting("t.csv").close();
      assertThat(names()).as("a live run's files stay").hasSize(2);
    } finally {
      writer.destroyForcibly().waitFor();
    }

    assertThat(old).hasContent("old");
    assertThat(names()).hasSize(2);
    overwriting("t.csv").close();
    assertThat(names()).containsExactly("t.csv");
  }

  @Test
  void bringsBackAFolderThatAKilledRunHadMovedAsideAndThenReplacesIt() throws IOException {
    Path aside =
        Files.createDirectories(folder.resolve(".out.unskew-" + UUID.randomUUID() + "/replaced"));
    Files.createFile(aside.resolveSibling("lock"));
    Files.writeString(aside.resolve("old.csv"), "v\nold\n");

    try (TableSink output = overwriting("out/")) {
      assertThat(Tables.lines(folder + "/out/")).containsExactly("v", "old");
      run(output, "new");
      output.commit();
      assertThat(Tables.lines(folder + "/out/")).containsExactly("v", "new");
    }
    assertThat(names()).containsExactly("out");
  }

  @Test
  void refusesBeforeTheJob() throws IOException {
    Path input = Files.writeString(folder.resolve("in.csv"), "v\n1\n");
    Files.createSymbolicLink(folder.resolve("link.csv"), input);
    Files.writeString(Files.createDirectory(folder.resolve("papers")).resolve("thesis.tex"), "x");
    InputTable table = Tables.open(input);

    for (String name : List.of("in.csv", "link.csv", "papers/../in.csv", "")) {
      assertThatThrownBy(() -> overwriting(name, table)).hasMessageContaining("replace the input");
    }
    assertThatThrownBy(
            () ->
                overwriting("t.csv", Tables.open(input, given(Setting.REJECTS, input.toString()))))
        .hasMessageContaining("replace the input");
    assertThatThrownBy(() -> prepare(new WriteOptions(input.toString(), null, false, false)))
        .hasMessageContaining("Use " + Setting.OVERWRITE);
    assertThatThrownBy(() -> overwriting("papers/")).hasMessageContaining("holds thesis.tex");
    assertThatThrownBy(() -> overwriting("t.xlsx")).hasMessageContaining("must end in");
    assertThatThrownBy(() -> overwriting("in.csv/t.csv")).hasMessageContaining("Cannot write");
    assertThat(names()).containsExactlyInAnyOrder("in.csv", "link.csv", "papers");
  }

  /** Begins an output, and waits to be killed. */
  static final class HalfWriter {
    public static void main(String[] args) throws Exception {
      try (Destination destination = Destination.prepare(args[0], true, List.of())) {
        Files.writeString(Path.of(destination.staged("whole")), "half");
        System.out.println("writing");
        Thread.sleep(60_000);
      }
    }
  }

  private TableSink overwriting(String name, InputTable... inputs) throws IOException {
    return prepare(new WriteOptions(folder + "/" + name, null, true, false), inputs);
  }

  private TableSink prepare(WriteOptions options, InputTable... inputs) throws IOException {
    return options.isStandardOutput()
        ? FileSink.printing(
            options, SCHEMA, List.of(), scratch + "/output", new PrintStream(standardOutput))
        : FileSink.prepare(options, SCHEMA, false, List.of(inputs));
  }

  private static void run(TableSink output, String... values) {
    Pipeline pipeline = Pipeline.create();
    output.write(Parts.of(pipeline.apply(Create.of(frames(values)).withCoder(Frame.coder()))));
    pipeline.run().waitUntilFinish();
  }

  private static List<Frame> frames(String... values) {
    FrameBuilder rows = new FrameBuilder();
    List<Frame> frames = new ArrayList<>();
    for (String value : values) {
      rows.addRow(SCHEMA.columns(), List.of(value));
      frames.add(rows.build());
    }
    return frames;
  }

  private Path staging() throws IOException {
    return folder.resolve(names().stream().filter(name -> name.startsWith(".")).findAny().get());
  }

  private List<String> names() throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.map(entry -> entry.getFileName().toString()).toList();
    }
  }
}
