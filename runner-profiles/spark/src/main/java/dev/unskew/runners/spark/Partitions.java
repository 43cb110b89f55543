package dev.unskew.runners.spark;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;

/**
 * Keeps the number of partitions in step with the cluster's cores. Beam shuffles into Spark's
 * default parallelism, which is one partition a core: a slow task then holds up the job, and each
 * task has its whole share of the shuffle in memory.
 */
final class Partitions {
  private static final String PARALLELISM = "spark.default.parallelism";
  private static final int PER_CORE = 4;

  /**
   * Executors register one by one after the context starts. When none has for this long, all are
   * taken to be there.
   */
  private static final Duration LULL = Duration.ofSeconds(1);

  /** Limits the wait, because a busy cluster may grant no executors for a long time. */
  private static final int MAX_LULLS = 10;

  /**
   * The cores to assume when dynamic allocation has no limit. More partitions would slow every task
   * that writes to the shuffle.
   */
  private static final int MOST_CORES = 256;

  /** A guess. A standalone cluster's executor takes all of its worker's cores. */
  private static final int CORES_OF_A_MACHINE = 8;

  private final SparkContext context;
  private final boolean setByUser;

  /** The cores that the application asks for, or 0 if it takes whatever the cluster has. */
  private final int coresAskedFor;

  private boolean hasWaited;

  Partitions(SparkContext context) {
    this.context = context;
    this.setByUser = context.conf().contains(PARALLELISM);
    this.coresAskedFor = coresAskedFor(context.conf());
  }

  /** Call before each pipeline, as the cluster may have grown. */
  void fitToCluster() {
    if (!setByUser) {
      context.conf().set(PARALLELISM, Integer.toString(cores() * PER_CORE));
    }
  }

  /** Waits for executors only if the settings do not say how many cores there will be. */
  int cores() {
    if (setByUser) {
      return Math.max(coresAskedFor, (context.defaultParallelism() + PER_CORE - 1) / PER_CORE);
    }
    if (coresAskedFor == 0 && !context.isLocal() && !hasWaited) {
      hasWaited = true;
      awaitExecutors();
    }
    // Without the setting, Spark's default parallelism is the cores that it has now.
    context.conf().remove(PARALLELISM);
    return Math.max(context.defaultParallelism(), coresAskedFor);
  }

  static int coresAskedFor(SparkConf conf) {
    if (conf.get("spark.master").startsWith("local")) {
      return 0;
    }
    if (conf.getBoolean("spark.dynamicAllocation.enabled", false)) {
      return mostCores(conf);
    }
    if (!isStandalone(conf)) {
      return conf.getInt("spark.executor.instances", 0) * conf.getInt("spark.executor.cores", 1);
    }
    // A very high limit is probably a site's default, and says nothing of the cluster's size.
    int limit = conf.getInt("spark.cores.max", 0);
    return limit <= MOST_CORES ? limit : 0;
  }

  private static boolean isStandalone(SparkConf conf) {
    return conf.get("spark.master").startsWith("spark:");
  }

  /**
   * With dynamic allocation, the most cores that the cluster may grow to, since it has no executors
   * before the first job.
   */
  private static int mostCores(SparkConf conf) {

    long executors = conf.getInt("spark.dynamicAllocation.maxExecutors", Integer.MAX_VALUE);
    long cores =
        Math.min(
            executors
                * conf.getInt("spark.executor.cores", isStandalone(conf) ? CORES_OF_A_MACHINE : 1),
            conf.getInt("spark.cores.max", Integer.MAX_VALUE));
    return cores >= Integer.MAX_VALUE ? MOST_CORES : (int) Math.min(cores, 1 << 16);
  }

  private void awaitExecutors() {
    int before = 0;
    for (int lull = 0; lull < MAX_LULLS; lull++) {
      int executors = context.getExecutorIds().size();
      if (executors > 0 && executors == before) {
        return;
      }
      before = executors;
      LockSupport.parkNanos(LULL.toNanos());
    }
  }
}
