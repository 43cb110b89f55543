package dev.unskew.transforms.plan;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Size;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Says why a plan is as it is, without naming a key. */
final class Reasons {
  private Reasons() {}

  static List<String> of(Plan plan, Workload workload, PlanSettings settings) {
    List<String> reasons = new ArrayList<>();
    JoinStrategy forced = settings.strategy();
    if (forced != JoinStrategy.AUTO) {
      reasons.add("The " + forced.label() + " strategy was asked for.");
    }
    reasons.add(broadcast(plan, workload, settings));
    long grids = count(plan, JoinStrategy.SALTED) + count(plan, JoinStrategy.BATCHED);
    if (settings.rule().equals(HotKeyRule.ALL) && plan.uses(JoinStrategy.SALTED)) {
      reasons.add("Every key is salted, so " + copies(plan, settings));
    } else if (grids > 0) {
      reasons.add("Salting " + keys(grids) + " means that " + copies(plan, settings));
    }
    if (plan.filter() != null) {
      reasons.add(
          "Many left rows have no match, so a Bloom filter of the right's keys keeps those out of the shuffle.");
    }
    if (plan.batches() > 0) {
      reasons.add("Hot keys are joined " + settings.batchSize() + " at a time, in batches.");
    }
    if (plan.hotKeys().isEmpty()
        && plan.headline() == JoinStrategy.STANDARD
        && plan.filter() == null) {
      reasons.add("No key is hot, so every row is shuffled once.");
    }
    reasons.removeIf(String::isEmpty);
    return reasons;
  }

  private static String broadcast(Plan plan, Workload workload, PlanSettings settings) {
    String side = "The right side (" + Size.describe(workload.right().keyed().weight()) + ")";
    String threshold =
        (settings.room() < settings.broadcastThreshold()
                ? "what a worker's heap can hold of a broadcast ("
                : "the broadcast threshold (")
            + Size.describe(settings.broadcastLimit())
            + ")";
    long keys = count(plan, JoinStrategy.BROADCAST);
    if (settings.strategy() != JoinStrategy.AUTO) {
      if (settings.strategy() == JoinStrategy.BROADCAST && plan.uses(JoinStrategy.SALTED)) {
        return "Not every hot key's right rows fit in a worker's heap.";
      }
      return plan.rest().equals(Route.BROADCAST) ? side + " is broadcast whole." : "";
    }
    if (!settings.mayBroadcast()) {
      return settings.asksForSalt() ? "Salting was asked for." : "Broadcasting is off.";
    }
    if (BroadcastBudget.multiplies(workload)) {
      return "The output is far larger than the input, so a shuffle spreads the work of making it.";
    }
    if (plan.rest().equals(Route.BROADCAST)) {
      return plan.broadcastsEveryKey()
          ? side + " fits " + threshold + ", so left rows are joined where they are."
          : side + " fits " + threshold + ", but some keys multiply too many rows for one worker.";
    }
    return keys > 0
        ? side + " exceeds " + threshold + ", but the right rows of " + keys(keys) + " fit."
        : side + " exceeds " + threshold + ".";
  }

  private static String copies(Plan plan, PlanSettings settings) {
    long copied = plan.forecast().copiedBytes();
    return Size.describe(copied)
        + " is copied, "
        + (copied > settings.maxExplosion() ? "more than" : "within")
        + " the limit of "
        + Size.describe(settings.maxExplosion())
        + ".";
  }

  private static long count(Plan plan, JoinStrategy strategy) {
    return plan.hotKeys().stream().filter(key -> key.route().strategy() == strategy).count();
  }

  private static String keys(long count) {
    return String.format(Locale.ROOT, "%,d key%s", count, count == 1 ? "" : "s");
  }
}
