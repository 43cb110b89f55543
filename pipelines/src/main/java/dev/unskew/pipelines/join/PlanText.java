package dev.unskew.pipelines.join;

import static dev.unskew.pipelines.table.base.Wording.number;

import dev.unskew.pipelines.report.KeyText;
import dev.unskew.pipelines.table.row.TableSchema;
import dev.unskew.transforms.engine.model.Forecast;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Route;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** A plan in lines for the terminal. */
public final class PlanText {
  private static final int KEYS_IN_SUMMARY = 3;
  private static final int KEYS_IN_EXPLANATION = 20;

  private PlanText() {}

  /** The hot keys, the strategy and why, in a few lines. */
  public static List<String> summary(Plan plan, TableSchema keys) {
    return lines(plan, keys, KEYS_IN_SUMMARY);
  }

  /** For {@code --explain}. */
  public static List<String> explanation(Plan plan, TableSchema keys) {
    Forecast forecast = plan.forecast();
    List<String> lines = new ArrayList<>();
    lines.add(
        "Rows: %s left, %s right, about %s out."
            .formatted(
                number(forecast.leftRows()),
                number(forecast.rightRows()),
                number(forecast.outputRows())));
    lines.addAll(lines(plan, keys, KEYS_IN_EXPLANATION));
    if (!plan.broadcastsEveryKey()) {
      lines.add(
          "Cells: %s, of which the other keys share %s."
              .formatted(number(plan.cells()), number(plan.sharedCells())));
    }
    return lines;
  }

  static Optional<String> blowUpWarning(Plan plan, TableSchema keys) {
    Forecast forecast = plan.forecast();
    if (!forecast.blowsUp()) {
      return Optional.empty();
    }
    List<String> largest =
        plan.hotKeys().stream()
            .sorted(Comparator.comparingLong(KeyPlan::outputRows).reversed())
            .limit(KEYS_IN_SUMMARY)
            .map(
                key ->
                    "%s (%s by %s rows)"
                        .formatted(
                            KeyText.describe(key.key().bytes(), keys),
                            number(key.leftRows()),
                            number(key.rightRows())))
            .toList();
    return Optional.of(
        "The output will have about %s rows, far more than the %s left and %s right rows. %s"
            .formatted(
                number(forecast.outputRows()),
                number(forecast.leftRows()),
                number(forecast.rightRows()),
                largest.isEmpty()
                    ? "Many keys repeat on both sides."
                    : "The largest keys: " + String.join("; ", largest) + "."));
  }

  private static List<String> lines(Plan plan, TableSchema keys, int shown) {
    List<String> lines = new ArrayList<>();
    int hot = plan.hotKeys().size();
    lines.add("Hot keys: " + (hot == 0 ? "none" : number(hot)));
    plan.hotKeys().stream().limit(shown).forEach(key -> lines.add("  " + describe(key, keys)));
    if (hot > shown) {
      lines.add("  and " + number(hot - shown) + " more, which --report lists");
    }
    lines.add(strategy(plan));
    return lines;
  }

  /** The strategy, and why. */
  public static String strategy(Plan plan) {
    return "Strategy: " + plan.headline().label() + ". " + String.join(" ", plan.reasons());
  }

  static String describe(Route route) {
    String how = route.strategy().label();
    if (route.firstCell() != Route.SHARED) {
      how += " " + number(route.leftSplits()) + " x " + number(route.rightSplits());
    }
    if (route.batch() != Route.UNBATCHED) {
      how += ", in batch " + route.batch();
    }
    return how;
  }

  private static String describe(KeyPlan key, TableSchema keys) {
    return "%s: %s left, %s right; %s"
        .formatted(
            KeyText.describe(key.key().bytes(), keys),
            number(key.leftRows()),
            number(key.rightRows()),
            describe(key.route()));
  }
}
