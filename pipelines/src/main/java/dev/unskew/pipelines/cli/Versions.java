package dev.unskew.pipelines.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.run.RunnerProfile;
import java.io.IOException;
import java.io.InputStream;
import org.apache.beam.sdk.util.ReleaseInfo;
import picocli.CommandLine.IVersionProvider;

/** The lines of {@code --version}. The build writes Unskew's, and the jars in use give the rest. */
final class Versions implements IVersionProvider {
  @Override
  public String[] getVersion() throws IOException {
    try (InputStream version = Versions.class.getResourceAsStream("version.txt")) {
      return new String[] {
        "Unskew " + new String(version.readAllBytes(), UTF_8).strip(),
        "Beam " + ReleaseInfo.getReleaseInfo().getVersion(),
        RunnerProfile.load(null).engineVersion()
      };
    }
  }
}
