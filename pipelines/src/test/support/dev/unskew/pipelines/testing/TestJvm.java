package dev.unskew.pipelines.testing;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A JVM of its own, with the test's classpath and the flags of the module's runner. */
public final class TestJvm {
  private TestJvm() {}

  /** Its errors go where its output goes. */
  public static ProcessBuilder of(
      Path temporary, List<String> jvmFlags, String mainClass, List<String> arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("@jvm.options");
    command.addAll(jvmFlags);
    command.add("-Djava.io.tmpdir=" + temporary);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), mainClass));
    command.addAll(arguments);
    return new ProcessBuilder(command).redirectErrorStream(true);
  }
}
