package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.aggregate.CountInOneJob;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.transforms.engine.model.KeyFilter;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.options.ValueProvider;
import org.apache.beam.sdk.options.ValueProvider.NestedValueProvider;
import picocli.CommandLine;

/**
 * The graphs of commands whose flags are known only when the job runs. A worker then parses them,
 * and inspects the files, as the launcher would.
 */
public final class ClassicJobs {
  @FunctionalInterface
  private interface Inspection<T> extends Serializable {
    T apply(List<String> flags, Console console) throws IOException;
  }

  private ClassicJobs() {}

  public static void join(
      Pipeline pipeline, ValueProvider<List<String>> flags, String type, int waves) {
    List<String> fixed = List.of("--type=" + type, "--waves=" + waves);
    // The required flags come later, and do not shape the graph.
    parse(new JoinCommand(), fixed, List.of("--left=?", "--right=?", "--on=?"))
        .inOneJob(KeyFilter.everyKey())
        .addTo(
            pipeline,
            onWorker(
                flags,
                (given, console) -> {
                  JoinCommand command = parse(new JoinCommand(), fixed, given);
                  return command.setup(command.inspect(console));
                }));
  }

  public static void count(Pipeline pipeline, ValueProvider<List<String>> flags) {
    CountInOneJob.addTo(
        pipeline,
        onWorker(flags, (given, console) -> count(given).setup(console)),
        onWorker(flags, (given, console) -> count(given).salting()));
  }

  private static CountCommand count(List<String> flags) {
    return parse(new CountCommand(), List.of(), flags);
  }

  private static <T> ValueProvider<T> onWorker(
      ValueProvider<List<String>> flags, Inspection<T> inspection) {
    return NestedValueProvider.of(
        flags,
        given -> {
          try {
            return inspection.apply(given, new Console(System.out, System.out));
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }

  private static <C extends PipelineCommand> C parse(
      C command, List<String> fixed, List<String> given) {
    try {
      new CommandLine(command)
          .setExpandAtFiles(false)
          .parseArgs(Stream.concat(fixed.stream(), given.stream()).toArray(String[]::new));
    } catch (CommandLine.ParameterException e) {
      throw new BadInputException(String.valueOf(e.getMessage()), e);
    }
    return command;
  }
}
