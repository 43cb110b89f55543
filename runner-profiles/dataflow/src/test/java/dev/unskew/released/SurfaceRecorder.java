package dev.unskew.released;

import java.nio.file.Files;
import org.junit.jupiter.api.Test;

/** Writes the fixture of {@link SurfaceTest}, under config/record-release. */
class SurfaceRecorder {
  @Test
  void record() throws Exception {
    Files.createDirectories(Surface.RELEASED.getParent());
    Files.write(Surface.RELEASED, Surface.today());
  }
}
