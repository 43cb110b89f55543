package dev.unskew.released;

import static dev.unskew.released.ReleaseFolder.PATH;
import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.pipelines.testing.CommandRun;
import dev.unskew.pipelines.testing.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BatchFolderTest {
  @RegisterExtension static final ReleaseFolder FOLDER = new ReleaseFolder();

  @ParameterizedTest
  @EnumSource
  void joinFinishesWhatTheReleaseBegan(BatchedJob job) throws IOException {
    ReleaseFolder.restore(job.fixture());
    Path left = PATH.resolve("left.csv");
    Path right = PATH.resolve(job.right);
    String join =
        job == BatchedJob.PLAIN ? "LEFT JOIN " + Sql.csv(right) : "FULL JOIN '" + right + "'";
    String expected =
        Sql.digest(
            "SELECT COLUMNS(*)::VARCHAR FROM (FROM %s AS l %s USING (k))"
                .formatted(Sql.csv(left), join));
    // The size stays, so the join sees no change; but only the batch folder has the right values.
    Files.writeString(left, Files.readString(left).replace("kept", "lost"));
    job.dateInputs();

    CommandRun.succeeding(job.command());

    assertThat(Sql.digest(PATH.resolve("out.csv"))).isEqualTo(expected);
    try (Stream<Path> remains = Files.walk(PATH)) {
      assertThat(remains.filter(Files::isRegularFile))
          .containsExactlyInAnyOrder(left, right, PATH.resolve("out.csv"));
    }
  }
}
