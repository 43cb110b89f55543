package dev.unskew.pipelines.cli;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.tables.base.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import picocli.CommandLine.Unmatched;

/** A command that runs pipelines. It takes {@code --runner}, and passes Beam's options through. */
abstract class PipelineCommand implements Callable<Integer> {
  /** These need a launcher that outlives the job, or a second job. */
  private static final Set<String> FLAGS_THAT_WAIT =
      Set.of("--explain", "--report", "--rejects", "--tempOutputPath", "--checkpointDir");

  @Spec CommandSpec spec;

  @Option(
      names = "--runner",
      paramLabel = "NAME",
      description =
          "flink (the default), spark, direct or dataflow. Beam's own options pass through.")
  @Nullable String runner;

  @Unmatched List<String> beamArguments = new ArrayList<>();

  /** Does the command's work. Bad arguments or input throw {@link BadInputException}. */
  abstract void run(Engine engine, Console console) throws IOException;

  /** Does the work as one job that finishes by itself, and does not wait for it. */
  void launch(Engine engine, Console console) throws IOException {
    throw new BadInputException(
        spec.name() + " shows its results in a terminal, so a template cannot run it.");
  }

  /** The paths of inputs that no flag names alone. */
  List<String> moreInputs() throws IOException {
    return List.of();
  }

  /** Whether {@link #launch} honours a flag. */
  boolean launchesWith(String flag) {
    return !FLAGS_THAT_WAIT.contains(flag);
  }

  /** The flags of some mixins, by their fields' names, that the command line gives. */
  final List<String> givenFlagsOf(String... mixins) {
    return Stream.of(mixins)
        .flatMap(mixin -> requireNonNull(spec.mixins().get(mixin)).options().stream())
        .map(OptionSpec::longestName)
        .filter(spec.commandLine().getParseResult()::hasMatchedOption)
        .toList();
  }

  @Override
  public final Integer call() throws IOException {
    Unskew root = (Unskew) spec.root().userObject();
    RunnerProfile launchesOn = root.launchesOn();
    RunnerProfile profile = launchesOn == null ? RunnerProfile.load(runner) : launchesOn;
    refuseUnknownFlags();
    try (Engine engine =
        new Engine(profile, inBoundedMemory(profile, root.console()), root.console())) {
      if (launchesOn != null) {
        refuseFlagsThatWait();
      }
      new PathFlags(
              spec.commandLine().getParseResult(), moreInputs(), engine.options().getTempLocation())
          .check(root.console());
      if (launchesOn == null) {
        run(engine, root.console());
      } else {
        launch(engine, root.console());
      }
    }
    return 0;
  }

  /** The user's Beam arguments, with the profile's in place of those that it must set. */
  private List<String> inBoundedMemory(RunnerProfile profile, Console console) {
    List<String> arguments = new ArrayList<>(beamArguments);
    for (String needed : profile.memoryArguments()) {
      String flag = needed.split("=", 2)[0];
      for (String given : beamArguments) {
        if (given.split("=", 2)[0].equals(flag)) {
          arguments.remove(given);
          if (!needed.equalsIgnoreCase(given.equals(flag) ? flag + "=true" : given)) {
            console.warn(
                given
                    + " is ignored, because the runner would hold a whole partition in memory. Leave it out.");
          }
        }
      }
      arguments.add(needed);
    }
    return arguments;
  }

  private void refuseFlagsThatWait() {
    for (OptionSpec flag : spec.commandLine().getParseResult().matchedOptions()) {
      if (!launchesWith(flag.longestName())) {
        throw new BadInputException(
            "A template does not wait for its job, so it cannot take %s. ./unskew --runner=dataflow can."
                .formatted(flag.longestName()));
      }
    }
  }

  private void refuseUnknownFlags() {
    if (beamArguments.isEmpty()) {
      return;
    }
    Set<String> known = new TreeSet<>(spec.optionsMap().keySet());
    // Beam describes its options in snake case.
    PipelineOptionsFactory.describe(PipelineOptionsFactory.getRegisteredOptions())
        .forEach(option -> known.add("--" + FlagValues.camelCase(option.getName())));
    for (String argument : beamArguments) {
      if (!argument.startsWith("-")) {
        throw new BadInputException(
            "Unexpected argument '" + argument + "'. Flags are written --name=value.");
      }
      String flag = argument.split("=", 2)[0];
      if (known.stream().noneMatch(flag::equalsIgnoreCase)) {
        throw new BadInputException(Suggestions.unknown("flag", flag, known));
      }
    }
  }
}
