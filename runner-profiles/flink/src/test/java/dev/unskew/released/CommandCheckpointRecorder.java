package dev.unskew.released;

import java.nio.file.Path;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Writes the fixtures of {@link CommandCheckpointTest}, under config/record-release. */
class CommandCheckpointRecorder {
  @RegisterExtension static final ReleaseFolder FOLDER = new ReleaseFolder();

  @ParameterizedTest
  @EnumSource
  void record(StreamJob job, @TempDir Path scratch) throws Exception {
    try (ReleaseBroker broker = new ReleaseBroker(scratch)) {
      String input =
          broker.input(job.topic(), StreamJob.BEFORE.stream().map(StreamJob.Sale::toJson).toList());
      KilledJob.run(scratch, "dev.unskew.pipelines.Main", job.command(input, KilledJob.INTERVAL));
    }
    ReleaseFolder.save(job.fixture());
  }
}
