package dev.unskew.transforms;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.engine.steps.CopyingFn;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.options.PipelineOptionsFactory;
import org.apache.beam.sdk.runners.TransformHierarchy.Node;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.Combine;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.joda.time.Duration;
import org.junit.jupiter.api.Test;

/** Under Flink's fasterCopy, a checkpoint that is being written shares the job's accumulators. */
class SharedStateTest {
  @Test
  @SuppressWarnings("unchecked")
  void noMergeChangesAnAccumulatorOfTheRunners() {
    PipelineOptions options = PipelineOptionsFactory.create();
    options.as(CopyingFn.Options.class).setFasterCopy(true);
    Pipeline pipeline = Pipeline.create(options);
    var events =
        pipeline
            .apply(
                TestStream.create(KvCoder.of(StringUtf8Coder.of(), StringUtf8Coder.of()))
                    .advanceWatermarkToInfinity())
            .apply(Window.into(FixedWindows.of(Duration.millis(10))));
    events.apply("Count", SaltedCountPerKey.create());
    events.apply("Diagnose", DiagnoseSkew.create());
    events.apply("Join", SkewedLeftJoin.with(events));
    Map<String, Object> merges = new HashMap<>();
    pipeline.traverseTopologically(
        new Pipeline.PipelineVisitor.Defaults() {
          @Override
          public void leaveCompositeTransform(Node node) {
            if (node.getTransform() instanceof Combine.PerKey<?, ?, ?> merge) {
              merges.put(node.getFullName(), merge.getFn());
            }
          }
        });

    assertThat(merges.values()).hasSize(6).allMatch(fn -> fn instanceof CopyingFn);
    var count = (Combine.CombineFn<long[], long[], Long>) merges.get("Count/Merge each key");
    long[] saved = {5};
    assertThat(count.addInput(saved, new long[] {1})).containsExactly(6);
    assertThat(count.mergeAccumulators(List.of(saved, new long[] {2}))).containsExactly(7);
    assertThat(saved).containsExactly(5);
  }
}
