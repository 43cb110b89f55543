package dev.unskew.released;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class LibraryCheckpointTest {
  @RegisterExtension static final ReleaseFolder FOLDER = new ReleaseFolder();

  /**
   * Minute 0 closed under the release, and minute 1 was open.
   *
   * <p>The job gets a new JVM, as a user's would: Beam names a side input's state by how many
   * TupleTags the JVM has made. So if look-ups lose their matches, the graph now makes more or
   * fewer collections before that side input.
   */
  @Test
  @Timeout(180)
  void aUsersJobResumesOnTodaysLibrary(@TempDir Path scratch) throws Exception {
    String output =
        JobProcess.runToEnd(
            scratch, LibraryJob.class.getName(), checkpoint(), "--unskewCheckpointVersion=1");

    assertThat(output.lines().filter(line -> line.contains(" in minute ")))
        .containsExactlyInAnyOrder(
            "count in minute 1: hot 4",
            "count in minute 1: cold 2",
            "count in minute 1: gone 1",
            "count in minute 1: new 1",
            "count in minute 2: hot 1",
            "join in minute 1: hot (a, A)",
            "join in minute 1: hot (a, C)",
            "join in minute 1: hot (b, A)",
            "join in minute 1: hot (b, A)",
            "join in minute 1: hot (b, C)",
            "join in minute 1: hot (b, C)",
            "join in minute 1: hot (e, A)",
            "join in minute 1: hot (e, C)",
            "join in minute 1: cold (c, D)",
            "join in minute 1: cold (f, D)",
            "join in minute 1: gone (d, -)",
            "join in minute 1: new (g, B)",
            "join in minute 2: hot (h, -)",
            "look-up in minute 1: hot (e, T)",
            "look-up in minute 1: cold (f, -)",
            "look-up in minute 1: new (g, U)",
            "look-up in minute 2: hot (h, T)",
            "diagnose in minute 1: 8 rows, 4 keys",
            "diagnose in minute 2: 1 rows, 1 keys");
  }

  /** The other way would be to restore a part, and give wrong rows. */
  @Test
  @Timeout(180)
  void withoutTheOptionItsCheckpointIsRefused(@TempDir Path scratch) throws Exception {
    assertThat(JobProcess.runToFailure(scratch, LibraryJob.class.getName(), checkpoint()))
        .contains("Cannot map checkpoint")
        .doesNotContain(" in minute ");
  }

  private static String checkpoint() throws Exception {
    ReleaseFolder.restore(LibraryJob.FIXTURE);
    try (Stream<Path> files = Files.walk(ReleaseFolder.PATH)) {
      return files.filter(file -> file.endsWith("_metadata")).findAny().orElseThrow().toUri() + "";
    }
  }
}
