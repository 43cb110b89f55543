package dev.unskew.benchmarks;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.RunnerProfile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.beam.sdk.Pipeline;

/**
 * A runner's class data archive, like the launcher's. It holds the classes of every contender, so
 * ours and the peers start equally fast.
 */
public final class ClassArchive {
  private static final int ROWS = 1000;
  private static final Set<String> RECORDED = new HashSet<>();

  private ClassArchive() {}

  /** The JVM flag that loads the archive, which the first call records. */
  static String flag(String runner) throws IOException, InterruptedException {
    Path archive = Path.of("benchmarks", "target", runner + ".jsa");
    if (RECORDED.add(runner)) {
      Files.deleteIfExists(archive);
      List<String> flags = List.of(TransformSuite.HEAP, "-XX:ArchiveClassesAtExit=" + archive);
      Jvm.run(runner, flags, ClassArchive.class, List.of());
      check(archive);
    }
    return "-XX:SharedArchiveFile=" + archive;
  }

  /** The JVM would pass over a missing archive in silence. */
  static void check(Path archive) throws IOException {
    if (!Files.exists(archive)) {
      throw new IOException("This JVM wrote no class data archive to " + archive);
    }
  }

  /** Runs every contender that shares the one classpath, on a few rows. */
  public static void main(String[] args) throws IOException {
    RunnerProfile profile = RunnerProfile.load(null);
    Console console = new Console(System.out, System.err);
    try (Engine engine = new Engine(profile, List.of(), console)) {
      for (Contender contender : Contender.values()) {
        if (contender.needsBeamSql()) {
          continue;
        }
        Pipeline pipeline = engine.newPipeline(contender.beamArguments(profile.name()));
        contender.build(pipeline, Workload.HOT_KEY, ROWS);
        engine.run(pipeline, contender.name());
      }
    }
    System.exit(0);
  }
}
