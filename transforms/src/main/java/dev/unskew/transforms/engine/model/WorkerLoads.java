package dev.unskew.transforms.engine.model;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.engine.bytes.Bytes;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Predicts the rows that each worker reads and writes, if a runner places keys and cells by hash.
 * Keys that are not hot, and left rows that are joined in place, are taken to spread evenly.
 */
public final class WorkerLoads {
  private WorkerLoads() {}

  /** Under a plain join, which sends each key to one worker. */
  public static double[] withoutPlan(Plan plan, int workers) {
    double[] loads = new double[workers];
    Arrays.fill(loads, coldRows(plan) / workers);
    for (KeyPlan key : plan.hotKeys()) {
      loads[Bytes.bucket(Bytes.hash(key.key().bytes()), workers)] += rows(key);
    }
    return loads;
  }

  public static double[] withPlan(Plan plan, int workers) {
    double[] loads = new double[workers];
    double everyWorker = 0;
    if (plan.rest().strategy() == JoinStrategy.BROADCAST) {
      long hotRight = plan.hotKeys().stream().mapToLong(KeyPlan::rightRows).sum();
      double coldRight = Math.max(0, plan.forecast().rightRows() - hotRight);
      everyWorker += coldRight + (coldRows(plan) - coldRight) / workers;
    } else {
      spread(loads, 0, plan.sharedCells(), coldRows(plan) / plan.sharedCells());
    }
    for (KeyPlan key : plan.hotKeys()) {
      Route route = key.route();
      if (route.strategy() == JoinStrategy.BROADCAST) {
        everyWorker += key.rightRows() + ((double) key.leftRows() + key.outputRows()) / workers;
      } else if (route.firstCell() == Route.SHARED) {
        loads[Bytes.bucket(Bytes.hash(key.key().bytes()), workers)] += rows(key);
      } else {
        double cell =
            (double) key.leftRows() / route.leftSplits()
                + (double) key.rightRows() / route.rightSplits()
                + (double) key.outputRows() / route.cells();
        spread(loads, route.firstCell(), route.cells(), cell);
      }
    }
    for (int worker = 0; worker < workers; worker++) {
      loads[worker] += everyWorker;
    }
    return loads;
  }

  private static void spread(double[] loads, int firstCell, int cells, double rowsPerCell) {
    SplittableRandom placement = new SplittableRandom(firstCell);
    for (int cell = 0; cell < cells; cell++) {
      loads[placement.nextInt(loads.length)] += rowsPerCell;
    }
  }

  private static double coldRows(Plan plan) {
    Forecast forecast = plan.forecast();
    double all = (double) forecast.leftRows() + forecast.rightRows() + forecast.outputRows();
    return Math.max(0, all - plan.hotKeys().stream().mapToDouble(WorkerLoads::rows).sum());
  }

  private static double rows(KeyPlan key) {
    return (double) key.leftRows() + key.rightRows() + key.outputRows();
  }
}
