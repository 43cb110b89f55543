package dev.unskew.benchmarks;

import java.io.BufferedWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongToIntFunction;

/** A tiny {@code join} command against a pipeline that does nothing, as whole processes. */
final class FileSuite {
  private static final String OURS = "flink";
  private static final String EMPTY_JOB = "Flink's empty job";
  private static final String ARCHIVED_EMPTY_JOB = "the same, with a class data archive";
  private static final ClassArchive ARCHIVE =
      new ClassArchive(FileJob.FOLDER.resolve("empty-job.jsa"));
  private static final int SMALL_ROWS = 1000;
  private static final double SMALL_TARGET = 1.3;

  private FileSuite() {}

  static Results small(Benchmarks settings) throws Exception {
    Files.createDirectories(FileJob.FOLDER);
    writeTable("left", row -> Workload.HOT_KEY.leftKey(row) % SMALL_ROWS);
    writeTable("right", Workload.HOT_KEY::rightKey);
    emptyJobSeconds(TransformSuite.HEAP, ARCHIVE.recording());
    Function<String, Timings> timings =
        compare(List.of(OURS, EMPTY_JOB, ARCHIVED_EMPTY_JOB), settings.repeats);
    Timings join = timings.apply(OURS);
    Results results = new Results("Peer", "1,000-row join, s", "Peer, s", "Ratio");
    for (String tool : List.of(EMPTY_JOB, ARCHIVED_EMPTY_JOB)) {
      Timings empty = timings.apply(tool);
      results.add(tool, join.toString(), empty.toString(), join.asMultipleOf(empty, SMALL_TARGET));
    }
    FileJob.delete(FileJob.FOLDER);
    return results;
  }

  private static Function<String, Timings> compare(List<String> tools, int repeats)
      throws Exception {
    String query = "select * from left_rows left join right_rows using (key)";
    List<String> files = List.of("left_rows.csv", "right_rows.csv");
    FileJob job =
        new FileJob(
            List.of(
                "join",
                "--left=left_rows.csv",
                "--right=right_rows.csv",
                "--on=key",
                "--output=result.csv"),
            query,
            files,
            "csv",
            Answer.exactly(FileJob.over(files, query)));
    job.warmUp(OURS);
    return Timings.alternate(
        tools,
        repeats,
        tool ->
            switch (tool) {
              case EMPTY_JOB -> emptyJobSeconds(TransformSuite.HEAP);
              case ARCHIVED_EMPTY_JOB -> emptyJobSeconds(TransformSuite.HEAP, ARCHIVE.loading());
              default -> job.seconds(tool, TransformSuite.HEAP);
            });
  }

  private static double emptyJobSeconds(String... jvmFlags) throws Exception {
    long start = System.nanoTime();
    Jvm.run("flink", List.of(jvmFlags), EmptyJob.class, List.of("benchmarks/flink"));
    return (System.nanoTime() - start) / 1e9;
  }

  private static void writeTable(String side, LongToIntFunction keyOf) throws Exception {
    Path csv = FileJob.FOLDER.resolve(side + "_rows.csv");
    try (BufferedWriter out = Files.newBufferedWriter(csv)) {
      out.write("key," + side + "_value\n");
      char letter = Character.toUpperCase(side.charAt(0));
      for (long row = 0; row < SMALL_ROWS; row++) {
        out.write(Workload.key(keyOf.applyAsInt(row)) + "," + Workload.value(letter, row) + "\n");
      }
    }
  }
}
