package dev.unskew.benchmarks;

import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.apache.spark.TaskContext;
import org.apache.spark.executor.OutputMetrics;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerApplicationEnd;
import org.apache.spark.scheduler.SparkListenerTaskEnd;

/** Listens to Spark's own task metrics, to compare the busiest task of a join with the mean. */
public final class TaskLoads extends SparkListener {
  static final int PARTITIONS = 64;

  private static final Map<Integer, List<Load>> BY_STAGE = new HashMap<>();

  private record Load(long bytesRead, long rowsWritten) {}

  @Override
  public void onTaskEnd(SparkListenerTaskEnd task) {
    Load load =
        new Load(
            task.taskMetrics().shuffleReadMetrics().totalBytesRead(),
            task.taskMetrics().outputMetrics().recordsWritten());
    synchronized (BY_STAGE) {
      BY_STAGE.computeIfAbsent(task.stageId(), stage -> new ArrayList<>()).add(load);
    }
  }

  /** Prints the figure of the largest shuffle, for a command, which knows nothing of this class. */
  @Override
  public void onApplicationEnd(SparkListenerApplicationEnd end) {
    synchronized (BY_STAGE) {
      System.out.println("largestShuffle=" + peak(stageWithMost(Load::bytesRead), Load::bytesRead));
    }
  }

  /** Tells Spark what the running task wrote, as its file sinks do. */
  static void reportWritten(long rows) {
    OutputMetrics output = TaskContext.get().taskMetrics().outputMetrics();
    output.setRecordsWritten(output.recordsWritten() + rows);
  }

  /** Prints the figures of the stage that wrote the output. */
  static void print(PrintStream out) {
    synchronized (BY_STAGE) {
      List<Load> tasks = stageWithMost(Load::rowsWritten);
      out.println("bytesRead=" + peak(tasks, Load::bytesRead));
      out.println("rowsWritten=" + peak(tasks, Load::rowsWritten));
    }
  }

  private static List<Load> stageWithMost(ToLongFunction<Load> measure) {
    return BY_STAGE.values().stream()
        .max(Comparator.comparingLong(stage -> total(stage, measure)))
        .orElseThrow();
  }

  private static double peak(List<Load> tasks, ToLongFunction<Load> measure) {
    double mean = (double) total(tasks, measure) / PARTITIONS;
    return tasks.stream().mapToLong(measure).max().orElseThrow() / mean;
  }

  private static long total(List<Load> tasks, ToLongFunction<Load> measure) {
    return tasks.stream().mapToLong(measure).sum();
  }
}
