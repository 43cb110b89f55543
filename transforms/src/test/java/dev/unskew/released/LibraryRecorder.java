package dev.unskew.released;

import dev.unskew.transforms.JoinPlan;
import java.io.IOException;
import java.nio.file.Files;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.junit.jupiter.api.Test;

/** Writes the fixtures of this module's tests, under config/record-release. */
class LibraryRecorder {
  @Test
  void record() throws IOException {
    for (PlannedJoin join : PlannedJoin.values()) {
      Pipeline pipeline = Pipeline.create();
      pipeline
          .apply("Left", Create.of(PlannedJoin.LEFT))
          .apply(join.with(pipeline.apply("Right", Create.of(PlannedJoin.RIGHT))).plan())
          .apply(ParDo.of(new SaveFn(join)));
      pipeline.run().waitUntilFinish();
    }
    LibraryStateTest.facts().record();
  }

  private static final class SaveFn extends DoFn<JoinPlan, Void> {
    private final PlannedJoin join;

    SaveFn(PlannedJoin join) {
      this.join = join;
    }

    @ProcessElement
    public void save(@Element JoinPlan plan) throws IOException {
      Files.createDirectories(join.file(".bin").getParent());
      Files.write(join.file(".bin"), plan.toBytes());
      Files.write(join.file(".txt"), PlannedJoin.describe(plan));
    }
  }
}
