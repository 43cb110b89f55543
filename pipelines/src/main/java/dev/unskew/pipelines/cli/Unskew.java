package dev.unskew.pipelines.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.tables.base.AtExit;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.spi.LargestRead;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** Parses a command line, runs its command, and turns the outcome into an exit code. */
@Command(
    name = "unskew",
    description = "Exact joins and aggregations that hot keys cannot stall.",
    versionProvider = Versions.class,
    subcommands = {
      SqlCommand.class,
      JoinCommand.class,
      CountCommand.class,
      AggregateCommand.class,
      DiagnoseCommand.class,
      DemoCommand.class,
      CompletionCommand.class,
    })
public final class Unskew {
  private static final int FAILED = 1;
  private static final int BAD_INPUT = 2;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = "--verbose",
      scope = ScopeType.INHERIT,
      description = "Show engine logs and stack traces.")
  boolean verbose;

  @Option(
      names = "--version",
      versionHelp = true,
      description = "Show the versions of Unskew, Beam and the engine.")
  boolean version;

  private final Console console;
  private final @Nullable RunnerProfile launchesOn;

  private Unskew(Console console, @Nullable RunnerProfile launchesOn) {
    this.console = console;
    this.launchesOn = launchesOn;
  }

  /** Runs one command and returns its exit code. */
  public static int run(PrintStream out, PrintStream err, String... args) {
    return execute(new Unskew(new Console(out, err), null), out, err, args);
  }

  /** Hands one command to the runner as a single job, does not wait, and returns an exit code. */
  public static int launch(
      RunnerProfile profile, PrintStream out, PrintStream err, String... args) {
    return execute(new Unskew(new Console(out, err), profile), out, err, args);
  }

  private static int execute(Unskew root, PrintStream out, PrintStream err, String... args) {
    try {
      CommandLine commandLine = new CommandLine(root);
      HelpPage.install(commandLine);
      return commandLine
          .setOut(new PrintWriter(out, true, UTF_8))
          .setErr(new PrintWriter(err, true, UTF_8))
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .setParameterExceptionHandler((failure, unused) -> root.refuse(failure))
          .setExecutionExceptionHandler((failure, command, parsed) -> root.fail(failure))
          .execute(commandFirst(args, commandLine.getSubcommands().keySet()));
    } catch (OutOfMemoryError e) {
      return root.fail(e);
    }
  }

  Console console() {
    return console;
  }

  /** Null unless the command is only to be launched. */
  @Nullable RunnerProfile launchesOn() {
    return launchesOn;
  }

  /** Lets flags such as {@code --runner=spark} stand before the command too. */
  private static String[] commandFirst(String[] args, Set<String> commands) {
    int flags = (int) Stream.of(args).takeWhile(arg -> arg.startsWith("-")).count();
    String[] ordered = args.clone();
    if (flags < args.length && commands.contains(args[flags])) {
      Collections.rotate(Arrays.asList(ordered).subList(0, flags + 1), 1);
    }
    return ordered;
  }

  private int refuse(CommandLine.ParameterException failure) {
    String message = String.valueOf(failure.getMessage());
    CommandLine command = failure.getCommandLine();
    if (command.getParent() == null) {
      List<String> commands = List.copyOf(command.getSubcommands().keySet());
      String cause =
          failure instanceof CommandLine.UnmatchedArgumentException unmatched
                  && !unmatched.getUnmatched().get(0).startsWith("-")
              ? Suggestions.unknown("command", unmatched.getUnmatched().get(0), commands)
              : "Name a command.";
      message = cause + " The commands are " + String.join(", ", commands) + ".";
    }
    console.error(message);
    return BAD_INPUT;
  }

  private int fail(Throwable failure) {
    if (AtExit.hasBegun()) {
      // A signal has taken the job's files away, which is no news to whoever sent it.
      return FAILED;
    }
    if (verbose) {
      console.stackTrace(failure);
    }
    String badInput = BadInputException.findIn(failure);
    if (badInput != null) {
      console.error(badInput);
      return BAD_INPUT;
    }
    Throwable cause = failure;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    String summary = cause.toString().lines().findFirst().orElse("");
    if (!ranOutOfHeap(summary)) {
      console.error(summary + " (--verbose shows more)");
      return FAILED;
    }
    String tooLarge = LargestRead.explainOutOfMemory();
    console.error(tooLarge == null ? summary + " (" + largerHeap() + ")" : tooLarge);
    return tooLarge == null ? FAILED : BAD_INPUT;
  }

  /** A larger heap gives no more threads and no more room for classes. */
  private static boolean ranOutOfHeap(String failure) {
    return failure.contains("OutOfMemoryError")
        && !failure.matches(".*(native thread|Metaspace).*");
  }

  private static String largerHeap() {
    long gigabytes = Math.max(4, Math.round(2.0 * Runtime.getRuntime().maxMemory() / (1 << 30)));
    return "raise the heap, for example with UNSKEW_JAVA_OPTS=-Xmx" + gigabytes + "g";
  }
}
