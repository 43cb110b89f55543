package dev.unskew.transforms.typed;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.engine.model.PlanSettings;
import org.apache.beam.sdk.transforms.windowing.AfterWatermark;
import org.apache.beam.sdk.transforms.windowing.DefaultTrigger;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.Never;
import org.apache.beam.sdk.transforms.windowing.TimestampCombiner;
import org.apache.beam.sdk.transforms.windowing.Trigger;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.WindowingStrategy;

/** When rows meet, given how the inputs are windowed. Anything that cannot be exact is refused. */
enum JoinTiming {
  /** Both sides are bounded and windowed alike: each window is joined once. */
  BOUNDED,
  /** Both sides are windowed alike and one is unbounded: each window is joined when it closes. */
  WINDOW_CLOSE,
  /** The left is unbounded or windowed, and the right is one bounded table: row by row. */
  ARRIVAL;

  static JoinTiming of(PCollection<?> left, PCollection<?> right, PlanSettings settings) {
    if (isTable(right) && !isTable(left)) {
      checkLookUp(right, settings);
      return ARRIVAL;
    }
    refuseIf(
        !left.getWindowingStrategy()
            .getWindowFn()
            .isCompatible(right.getWindowingStrategy().getWindowFn()),
        "the sides have different windows. Window both alike, or leave a bounded right side in the"
            + " global window");
    checkFiresOnce("left", left);
    checkFiresOnce("right", right);
    if (isBounded(left) && isBounded(right)) {
      return BOUNDED;
    }
    refuseIf(
        settings.strategy() == JoinStrategy.BROADCAST
            || settings.strategy() == JoinStrategy.BATCHED,
        "windows of unbounded input can be salted, but not broadcast or batched");
    return WINDOW_CLOSE;
  }

  private static void checkLookUp(PCollection<?> right, PlanSettings settings) {
    String situation =
        "a windowed or unbounded left side looks its rows up in the right table, so ";
    refuseIf(
        settings.type().keepsUnmatchedRight(),
        situation + "no right row is ever known to be unmatched. Use a left or inner join");
    refuseIf(
        !settings.mayBroadcast(),
        situation + "the table must be broadcast, which the options rule out");
    refuseIf(
        !firesOnce(right.getWindowingStrategy().getTrigger()),
        situation + "the table must be complete, but its trigger can fire early");
  }

  private static void checkFiresOnce(String name, PCollection<?> side) {
    WindowingStrategy<?, ?> windowing = side.getWindowingStrategy();
    String subject = "the " + name + " side ";
    refuseIf(
        windowing.needsMerge(),
        subject + "has merging windows, which would merge by cell and not by key");
    refuseIf(
        !firesOnce(windowing.getTrigger()),
        subject
            + "has the trigger "
            + windowing.getTrigger()
            + ", and rows in different panes would never meet. Use the default trigger");
    refuseIf(
        windowing.getTimestampCombiner() != TimestampCombiner.END_OF_WINDOW,
        subject + "has a timestamp combiner that needs all of a key's rows in one place");
    if (!isBounded(side)) {
      refuseIf(
          windowing.getWindowFn() instanceof GlobalWindows,
          subject + "is unbounded in the global window, which never closes. Window both sides");
      refuseIf(
          windowing.getAllowedLateness().getMillis() > 0,
          subject + "allows lateness, and a late row would not meet the rows that came on time");
    }
  }

  private static boolean firesOnce(Trigger trigger) {
    return trigger instanceof DefaultTrigger
        || trigger instanceof AfterWatermark.FromEndOfWindow
        || trigger instanceof Never.NeverTrigger;
  }

  private static boolean isTable(PCollection<?> side) {
    return isBounded(side) && side.getWindowingStrategy().getWindowFn() instanceof GlobalWindows;
  }

  private static boolean isBounded(PCollection<?> side) {
    return side.isBounded() == PCollection.IsBounded.BOUNDED;
  }

  static void refuseIf(boolean impossible, String reason) {
    if (impossible) {
      throw new IllegalArgumentException("Cannot join exactly: " + reason + ".");
    }
  }
}
