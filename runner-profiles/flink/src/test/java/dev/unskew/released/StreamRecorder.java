package dev.unskew.released;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Writes the fixtures of this module's tests, under config/record-release. */
class StreamRecorder {
  @RegisterExtension static final ReleaseFolder FOLDER = new ReleaseFolder();

  @TempDir Path scratch;

  @ParameterizedTest
  @EnumSource
  void commandCheckpoint(StreamJob job) throws Exception {
    try (ReleaseBroker broker = new ReleaseBroker(scratch)) {
      List<String> records = StreamJob.BEFORE.stream().map(StreamJob.Sale::toJson).toList();
      String input = "--input=" + broker.topic(job.topic(), records);
      JobProcess.runAndKill(
          scratch, "dev.unskew.pipelines.Main", job.command(input, JobProcess.INTERVAL));
    }
    ReleaseFolder.save(job.fixture());
  }

  @Test
  void libraryCheckpoint() throws Exception {
    JobProcess.runAndKill(scratch, LibraryJob.class.getName());
    ReleaseFolder.save(LibraryJob.FIXTURE);
  }

  @Test
  void factsAndReport() throws Exception {
    try (ReleaseBroker broker = new ReleaseBroker(scratch)) {
      CommandStateTest.facts(broker, scratch).record();
      Path fixture = ReleasedReport.file(CommandStateTest.REPORT);
      Files.createDirectories(fixture.getParent());
      Files.copy(CommandStateTest.report(broker, scratch), fixture);
    }
  }
}
