package dev.unskew.released;

import dev.unskew.pipelines.cli.Unskew;
import dev.unskew.pipelines.run.RunnerProfile;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;
import org.apache.beam.sdk.options.PipelineOptions;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** All that the release's tests know of the commands' classes. When those move, edit only this. */
final class CommandInternals {
  private CommandInternals() {}

  static CommandSpec commands() {
    return new CommandLine(Unskew.class).getCommandSpec();
  }

  static int run(PrintStream console, String... args) {
    return Unskew.run(console, console, args);
  }

  /** Launches a stream as the module's profile would, but hands its graph to another runner. */
  static int launchOn(Class<?> runner, String... args) {
    RunnerProfile real = RunnerProfile.load(null);
    RunnerProfile diverted =
        new RunnerProfile() {
          @Override
          public String name() {
            return real.name();
          }

          @Override
          public List<String> defaultArguments() {
            return List.of("--runner=" + runner.getName());
          }

          @Override
          public List<String> streamArguments() {
            return real.streamArguments();
          }

          @Override
          public void prepare(PipelineOptions options, Path localFolder) throws IOException {
            real.prepare(options, localFolder);
          }
        };
    return Unskew.launch(diverted, System.out, System.err, args);
  }
}
