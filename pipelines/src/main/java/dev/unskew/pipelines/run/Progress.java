package dev.unskew.pipelines.run;

import dev.unskew.pipelines.table.base.Activity;
import dev.unskew.pipelines.table.base.Wording;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/**
 * Shows a phase while it runs. Runners report metrics only when a batch job ends, so rows are
 * tallied in this JVM: an embedded run shows them, and a run on a cluster shows the time alone.
 */
public final class Progress implements AutoCloseable {

  /** A log gets a new line each time, so it gets few. */
  private static final long LOG_SECONDS = 10;

  private final Console console;
  private final String phase;
  private final long startNanos = System.nanoTime();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final ScheduledFuture<?> ticks;

  Progress(Console console, String phase) {
    this.console = console;
    this.phase = phase;
    Activity.ROWS_READ.reset();
    Activity.ROWS_WRITTEN.reset();
    console.say(phase + " ...");
    long period = console.isTerminal() ? 1 : LOG_SECONDS;
    ticks = timer.scheduleAtFixedRate(this::show, period, period, TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    ticks.cancel(false);
    timer.shutdown();
    console.clearStatus();
  }

  private void show() {
    long seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos);
    String line =
        "  "
            + phase
            + ": "
            + tally(Activity.ROWS_READ, " rows read, ")
            + tally(Activity.ROWS_WRITTEN, " written, ")
            + seconds
            + " s";
    if (console.isTerminal()) {
      console.status(line);
    } else {
      console.say(line);
    }
  }

  private static String tally(LongAdder rows, String label) {
    return rows.sum() == 0 ? "" : Wording.number(rows.sum()) + label;
  }
}
