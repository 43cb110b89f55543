package dev.unskew.sql;

import org.apache.beam.sdk.options.StreamingOptions;
import org.apache.beam.sdk.transforms.windowing.DefaultTrigger;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.WindowFn;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.WindowingStrategy;

/** Why a step is left to Beam. It is thrown before the graph changes. */
final class Obstacle extends IllegalArgumentException {
  Obstacle(String reason) {
    super(reason);
  }

  static void refuseIf(boolean inexact, String reason) {
    if (inexact) {
      throw new Obstacle(reason);
    }
  }

  /** Refuses tables whose windows or panes depend on the key, and streams. */
  static void requireBatch(PCollectionList<Row> tables) {
    WindowFn<?, ?> windows = tables.get(0).getWindowingStrategy().getWindowFn();
    boolean streaming = tables.getPipeline().getOptions().as(StreamingOptions.class).isStreaming();
    for (PCollection<Row> table : tables.getAll()) {
      WindowingStrategy<?, ?> windowing = table.getWindowingStrategy();
      refuseIf(
          streaming || table.isBounded() == PCollection.IsBounded.UNBOUNDED,
          "the job is streaming");
      refuseIf(
          !windows.isNonMerging() || !windows.isCompatible(windowing.getWindowFn()),
          "the windows merge or differ");
      refuseIf(!(windowing.getTrigger() instanceof DefaultTrigger), "a table has a trigger");
    }
  }

  /** Also refuses a table that has windows. */
  static void requireTable(PCollectionList<Row> tables) {
    requireBatch(tables);
    refuseIf(
        !(tables.get(0).getWindowingStrategy().getWindowFn() instanceof GlobalWindows),
        "the table has windows");
  }
}
