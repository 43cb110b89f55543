package dev.unskew.pipelines.stream;

import dev.unskew.pipelines.Main;
import dev.unskew.pipelines.testing.TestJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Runs a command in a JVM of its own, for a test to kill. */
final class CommandProcess {
  private CommandProcess() {}

  static Process start(Path folder, String... command) throws IOException {
    Path temporary = Files.createDirectory(folder.resolve("tmp"));
    return TestJvm.of(
            temporary, List.of("-XX:TieredStopAtLevel=1"), Main.class.getName(), List.of(command))
        .redirectOutput(folder.resolve("log").toFile())
        .start();
  }

  static String log(Path folder) throws IOException {
    return Files.readString(folder.resolve("log"));
  }
}
