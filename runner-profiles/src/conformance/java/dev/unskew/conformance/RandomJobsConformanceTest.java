package dev.unskew.conformance;

import dev.unskew.pipelines.testing.JobOracle;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A sample of random whole jobs, on this module's runner. */
class RandomJobsConformanceTest {
  static LongStream seeds() {
    return JobOracle.seeds(2000, 8);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void givesDuckDbsRows(long seed, @TempDir Path folder) throws Exception {
    JobOracle.checkCommand(seed, folder);
  }
}
