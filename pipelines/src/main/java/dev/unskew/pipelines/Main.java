package dev.unskew.pipelines;

import dev.unskew.pipelines.cli.Unskew;
import dev.unskew.pipelines.run.TemporaryFolder;
import java.util.List;
import java.util.logging.LogManager;

/** The entry point of every runner's bundle. */
public final class Main {
  private static final String LOG_LEVEL = "org.slf4j.simpleLogger.defaultLogLevel";

  private Main() {}

  public static void main(String[] args) {
    // The level is read once, when the first logger is made, so it cannot wait for the parser.
    boolean verbose = List.of(args).contains("--verbose");
    System.setProperty(LOG_LEVEL, System.getProperty(LOG_LEVEL, verbose ? "info" : "off"));
    if (!verbose) {
      LogManager.getLogManager().reset();
    }
    TemporaryFolder.install();
    // Embedded engines leave threads behind that would keep the JVM alive.
    System.exit(Unskew.run(System.out, System.err, args));
  }
}
