package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.stages.Job;
import dev.unskew.pipelines.stages.JobResult;
import dev.unskew.pipelines.stages.Launcher;
import dev.unskew.tables.base.BadInputException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags on how a job with joins is run and reported. */
final class RunFlags {
  @Option(
      names = "--explain",
      description = "Print the job as a tree, with its plans, and write nothing.")
  boolean explain;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Write what was found and done, as .json or .html.")
  @Nullable String reportPath;

  @Option(
      names = "--tempOutputPath",
      paramLabel = "DIR",
      description = "Where finished batches are kept until the end. By default, beside the output.")
  @Nullable String tempOutputPath;

  @Option(names = "--waves", hidden = true)
  @Nullable Integer waves;

  /** Runs the job to its end, or only plans it. */
  JobResult run(Job job, Launcher launcher) throws IOException {
    if (waves != null) {
      throw new BadInputException(
          "--waves is for templates. Here, each batch is a job of its own.");
    }
    return explain ? launcher.explain(job) : launcher.run(job);
  }

  void launch(Job job, Launcher launcher) throws IOException {
    launcher.launch(job, FlagValues.waves(waves));
  }
}
