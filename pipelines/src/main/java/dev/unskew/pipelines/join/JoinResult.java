package dev.unskew.pipelines.join;

import static java.util.stream.Collectors.joining;

import dev.unskew.pipelines.table.base.Wording;
import dev.unskew.pipelines.table.keys.KeyText;
import dev.unskew.pipelines.table.keys.NearMisses;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.Forecast;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What was found of one join, and what it did.
 *
 * @param left null, like {@code right}, if the join resumed under a stored plan
 * @param counts null if the join did not run
 */
public record JoinResult(
    RowJoin join,
    Plan plan,
    @Nullable Survey left,
    @Nullable Survey right,
    @Nullable JoinCounts counts)
    implements Serializable {
  private static final int KEYS_IN_WARNING = 3;

  /** Plans a join from what was found of its sides. */
  public static JoinResult planned(RowJoin join, Survey left, Survey right) {
    return new JoinResult(
        join,
        BlockJoin.plan(left.statistics(), right.statistics(), join.settings()),
        left,
        right,
        null);
  }

  public JoinResult withCounts(JoinCounts counted) {
    return new JoinResult(join, plan, left, right, counted);
  }

  /** What is probably not meant: keys that differ only in their spelling, and a vast output. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (left != null && right != null) {
      NearMisses.warning(join.keys(), left.spellings(), right.spellings()).ifPresent(warnings::add);
    }
    Forecast forecast = plan.forecast();
    if (forecast.blowsUp()) {
      String largest =
          plan.hotKeys().stream()
              .sorted(Comparator.comparingLong(KeyPlan::outputRows).reversed())
              .limit(KEYS_IN_WARNING)
              .map(
                  key ->
                      "%s (%s by %s rows)"
                          .formatted(
                              KeyText.describe(key.key().bytes(), join.keySchema()),
                              Wording.number(key.leftRows()),
                              Wording.number(key.rightRows())))
              .collect(joining("; "));
      warnings.add(
          "The output will have about %s rows, far more than the %s left and %s right rows. %s"
              .formatted(
                  Wording.number(forecast.outputRows()),
                  Wording.number(forecast.leftRows()),
                  Wording.number(forecast.rightRows()),
                  largest.isEmpty()
                      ? "Many keys repeat on both sides."
                      : "The largest keys: " + largest + "."));
    }
    return warnings;
  }
}
