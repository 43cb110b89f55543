package dev.unskew.clusters;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The distribution archive, unpacked away from the checkout. */
class ArchiveIT {
  private static final Path ARCHIVE =
      Command.ROOT.resolve("runner-profiles/flink/target/unskew.tar.gz");

  /** A JRE, as far as the launcher can tell: no compiler, and no other tool of the JDK. */
  private static final String JRE_MODULES =
      "java.se,jdk.unsupported,jdk.management,jdk.charsets,jdk.security.auth,jdk.security.jgss,jdk.net";

  @Test
  void joinsWithOnlyAJreAndThenStartsFromItsClassArchive(@TempDir Path folder) throws Exception {
    Command.run(List.of("tar", "-xzf", ARCHIVE.toString(), "-C", folder.toString()), Map.of());
    Tables tables = Tables.write(folder, 1000);
    Path output = folder.resolve("joined.parquet");
    List<String> words = new ArrayList<>(List.of(folder.resolve("unskew/unskew").toString()));
    words.addAll(tables.join(output));

    String said = Command.run(words, Map.of("UNSKEW_JAVA_OPTS", "--limit-modules=" + JRE_MODULES));

    assertThat(said).doesNotContain("Building").contains("on flink");
    tables.assertJoined(output);

    assertThat(said).contains("Recording");
    words.add("--overwrite");
    Path loaded = folder.resolve("loaded.log");
    assertThat(Command.run(words, Map.of("UNSKEW_JAVA_OPTS", "-Xlog:class+load:file=" + loaded)))
        .doesNotContain("Recording");
    assertThat(Files.readString(loaded))
        .contains("org.apache.beam.sdk.Pipeline source: shared objects file");
  }
}
