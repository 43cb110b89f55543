package dev.unskew.runners.dataflow;

import dev.unskew.pipelines.run.RunnerProfile;
import dev.unskew.pipelines.table.base.BadInputException;
import java.util.List;
import org.apache.beam.sdk.options.PipelineOptions;

/** Google Cloud Dataflow. Each pipeline of a command is one job. */
public final class DataflowProfile implements RunnerProfile {
  @Override
  public String name() {
    return "dataflow";
  }

  @Override
  public List<String> defaultArguments() {
    return List.of("--runner=DataflowRunner");
  }

  /** Left to itself, the runner would look for credentials and then make a bucket. */
  @Override
  public void check(PipelineOptions options) {
    String shared = options.getTempLocation();
    if (shared == null || !shared.startsWith("gs://")) {
      throw new BadInputException(
          "Dataflow needs --tempLocation=gs://BUCKET/FOLDER, with --project and --region.");
    }
  }
}
