package dev.unskew.transforms.join;

import static org.assertj.core.api.Assertions.assertThat;

import dev.unskew.transforms.JoinPlan;
import dev.unskew.transforms.blocks.CellBuffers;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanFormat;
import dev.unskew.transforms.engine.model.Route;
import java.util.stream.Stream;

/** The target of {@code config/fuzz plan}: bytes are refused, or are a plan that can route rows. */
public final class PlanFuzzer {
  private PlanFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) {
    JoinPlan decoded;
    try {
      decoded = JoinPlan.fromBytes(input);
    } catch (IllegalArgumentException refusal) {
      assertThat(refusal.getMessage()).startsWith("The plan ");
      return;
    }
    assertThat(JoinPlan.fromBytes(decoded.toBytes())).isEqualTo(decoded);
    Plan plan = PlanFormat.read(input);
    // The command runs a job for each batch.
    assertThat(decoded.batches()).isBetween(0, plan.hotKeys().size());
    Routes routes = new Routes(plan, KeyFilter.noKey());
    assertThat(new CellBuffers(routes.cells(), 1 << 20).heldBytes()).isPositive();
    Stream.concat(Stream.of(plan.named(), plan.rest()), plan.hotKeys().stream().map(KeyPlan::route))
        .forEach(route -> checkGrid(routes, route));
  }

  /** Rows would be lost in a grid with no cells, and repeated in one whose cells coincide. */
  private static void checkGrid(Routes routes, Route route) {
    assertThat(Math.min(route.leftSplits(), route.rightSplits())).isPositive();
    assertThat(route.batch()).isNotNegative();
    int room = route.firstCell() == Route.SHARED ? routes.plan().sharedCells() : routes.cells();
    assertThat((long) route.leftSplits() * route.rightSplits()).isLessThanOrEqualTo(room);
    for (long keyHash : new long[] {0, -1}) {
      int first = routes.cell(route, keyHash, 0, 0);
      int last = routes.cell(route, keyHash, route.leftSplits() - 1, route.rightSplits() - 1);
      assertThat(Math.min(first, last)).isNotNegative();
      assertThat(Math.max(first, last)).isLessThan(routes.cells());
    }
  }
}
