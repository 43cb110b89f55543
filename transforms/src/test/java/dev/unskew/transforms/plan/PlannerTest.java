package dev.unskew.transforms.plan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.unskew.transforms.JoinStrategy;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.Forecast;
import dev.unskew.transforms.engine.model.HotKeyRule;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanFormat;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Size;
import dev.unskew.transforms.engine.model.TableStatistics;
import dev.unskew.transforms.engine.model.WorkerLoads;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class PlannerTest {
  private static final int ROW_BYTES = 40;
  private static final long MB = 1 << 20;

  @Test
  void broadcastsASmallRightSideWhole() {
    Plan plan = plan(table(2_400_000, 5_600_000), table(200_000, 1), 64 * MB);

    assertThat(plan.broadcastsEveryKey()).isTrue();
    assertThat(plan.hotKeys()).singleElement().extracting(KeyPlan::leftRows).isEqualTo(5_600_000L);
  }

  @Test
  void spendsTheBudgetOnTheKeysThatGainMost() {
    Plan plan =
        plan(
            table(0, 9_000_000, 5_000_000, 1_000_000),
            new TableStatistics(
                new Size(9_000_000, 900 * MB),
                Size.ZERO,
                Map.of(key(0), new Size(1, MB), key(1), new Size(1, 99), key(2), new Size(1, 99)),
                0),
            MB);

    assertThat(routeOf(plan, 0).strategy()).isEqualTo(JoinStrategy.SALTED);
    assertThat(routeOf(plan, 1)).isEqualTo(Route.BROADCAST);
    assertThat(routeOf(plan, 2)).isEqualTo(Route.BROADCAST);
    assertThat(plan.rest()).isEqualTo(Route.STANDARD);
  }

  @Test
  void saltsEachKeyByItsOwnSize() {
    Plan plan = plan(table(2_000_000, 4_000_000, 1_000_000, 10), table(200_000, 1, 1, 1), 0);

    assertThat(plan.hotKeys()).hasSize(2);
    assertThat(routeOf(plan, 0).leftSplits() / (double) routeOf(plan, 1).leftSplits())
        .isBetween(3.9, 4.1);
    assertThat(routeOf(plan, 0).rightSplits()).isOne();
  }

  @Test
  void givesAKeyHotOnBothSidesASquareGridThoughItsRightRowsWouldFit() {
    Plan plan = plan(table(0, 65_536), table(0, 65_536), 64 * MB);

    assertThat(plan.hotKeys().get(0).outputRows()).isEqualTo(4_294_967_296L);
    assertThat(plan.forecast().blowsUp()).isTrue();
    Route grid = routeOf(plan, 0);
    assertThat(grid.leftSplits() - grid.rightSplits()).isBetween(-2, 2);
    assertThat(grid.cells()).isGreaterThanOrEqualTo(2048);
  }

  @Test
  void broadcastsNoRowsThatMultiplyTheOutput() {
    Plan oneKey = plan(table(8_000_000, 5000), table(200_000, 5000), 64 * MB);
    long[] medium = new long[1000];
    Arrays.fill(medium, 200);
    Plan manyKeys = plan(table(0, medium), table(0, medium), 64 * MB);

    assertThat(routeOf(oneKey, 0).strategy()).isEqualTo(JoinStrategy.SALTED);
    assertThat(oneKey.rest()).isEqualTo(Route.BROADCAST);
    assertThat(manyKeys.uses(JoinStrategy.BROADCAST)).isFalse();
  }

  @Test
  void splitsAKeyThatIsHotOnTheRightAlone() {
    Route grid = routeOf(plan(table(0, 3), table(0, 5_000_000), 64 * MB), 0);

    assertThat(grid.leftSplits()).isOne();
    assertThat(grid.rightSplits()).isGreaterThan(1000);
  }

  @Test
  void batchesWhenTheCopiesExceedTheLimit() {
    long[] hot = {900_000, 800_000, 700_000, 600_000, 500_000};
    PlanSettings settings =
        new PlanSettings(JoinType.LEFT, HotKeyRule.AUTO, JoinStrategy.AUTO, null, 0, 1000, 2);
    Plan plan = Planner.plan(table(0, hot), table(0, 1, 1, 1, 1, 1), settings);

    assertThat(plan.hotKeys())
        .extracting(key -> key.route().batch())
        .containsExactly(1, 1, 2, 2, 3);
    assertThat(plan.headline()).isEqualTo(JoinStrategy.BATCHED);
  }

  @Test
  void saltingEveryKeyNeedsNoFilterAndOwnsUpToItsCopies() {
    PlanSettings settings =
        new PlanSettings(JoinType.LEFT, HotKeyRule.ALL, JoinStrategy.AUTO, 101, 0, 400, 2);
    Plan plan = Planner.plan(table(10), table(1), settings);

    assertThat(plan.rest().leftSplits()).isEqualTo(101);
    assertThat(plan.bytesOverMaxExplosion(4)).isEqualTo(100 * 64 - 400);
  }

  @Test
  void leavesRoomInTheSharedCellsForNullKeys() {
    TableStatistics nulls =
        new TableStatistics(Size.ZERO, new Size(9_000_000, 900 * MB), Map.of(), 0);

    assertThat(plan(nulls, table(1), 0).sharedCells()).isGreaterThan(1000);
  }

  @Test
  void everyPlanKeepsItsBudgetsAndGivesGridsCellsOfTheirOwn() {
    for (int seed = 0; seed < 2000; seed++) {
      Random random = new Random(seed);
      TableStatistics left = randomTable(random);
      TableStatistics right = randomTable(random);
      JoinType type = JoinType.values()[random.nextInt(JoinType.values().length)];
      long threshold = anyMagnitude(random, 9);
      long limit = anyMagnitude(random, 13);
      PlanSettings settings =
          new PlanSettings(type, HotKeyRule.AUTO, JoinStrategy.AUTO, null, threshold, limit, 3);
      Plan plan = Planner.plan(left, right, settings);

      long broadcast = 0;
      long nextCell = plan.sharedCells();
      for (KeyPlan key : plan.hotKeys()) {
        Route route = key.route();
        if (route.strategy() == JoinStrategy.BROADCAST) {
          broadcast += right.keys().getOrDefault(key.key(), Size.ZERO).weight();
          continue;
        }
        assertThat(route.firstCell()).as("seed %d", seed).isEqualTo(nextCell);
        assertThat(route.cells()).as("seed %d", seed).isPositive();
        assertThat(route.batch() > 0).isEqualTo(plan.forecast().copiedBytes() > limit);
        nextCell += route.cells();
        if (route.cells() < 1 << 23) {
          assertThat(key.leftRows() * 64 / route.leftSplits()).isLessThanOrEqualTo(16 * MB);
        }
      }
      assertThat(broadcast).as("seed %d", seed).isLessThanOrEqualTo(threshold);
      assertThat(plan.cells()).isEqualTo(nextCell);
      assertThat(PlanFormat.read(PlanFormat.write(plan))).isEqualTo(plan);
    }
  }

  @Test
  void predictsAnEvenLoadWhereAPlainJoinHasOneBusyWorker() {
    Plan plan = plan(table(2_400_000, 5_600_000), table(200_000, 1), 0);

    assertThat(peak(WorkerLoads.withoutPlan(plan, 64))).isBetween(44.0, 46.0);
    assertThat(peak(WorkerLoads.withPlan(plan, 64))).isLessThan(1.5);
  }

  @Test
  void readsFormatVersionOneAndRefusesOthers() {
    String salted = "000653414c544544" + "00000004" + "00000002" + "00000003" + "00000000";
    String standard = "00085354414e44415244" + "00000001" + "00000001" + "ffffffff" + "00000000";
    String sizes = "0000000000000009" + "0000000000000002" + "0000000000000012";
    String body =
        ("00000003" + "00000001" + "0000000130" + sizes + salted + standard + standard)
            + (sizes + "0".repeat(48) + "00000001" + "000178");

    assertThat(PlanFormat.read(HexFormat.of().parseHex("00000001" + body)))
        .isEqualTo(
            new Plan(
                3,
                List.of(new KeyPlan(key(0), 9, 2, 18, new Route(JoinStrategy.SALTED, 4, 2, 3, 0))),
                Route.STANDARD,
                Route.STANDARD,
                new Forecast(9, 2, 18, 0, 0, 0),
                List.of("x")));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PlanFormat.read(HexFormat.of().parseHex("00000002" + body)))
        .withMessageContaining("version 2");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PlanFormat.read(HexFormat.of().parseHex("0000000100")))
        .withMessageContaining("cut short");
  }

  private static double peak(double[] loads) {
    return Arrays.stream(loads).max().orElseThrow() / Arrays.stream(loads).average().orElseThrow();
  }

  private static Plan plan(TableStatistics left, TableStatistics right, long threshold) {
    return Planner.plan(
        left,
        right,
        new PlanSettings(
            JoinType.LEFT, HotKeyRule.AUTO, JoinStrategy.AUTO, null, threshold, 1L << 40, 20));
  }

  private static Route routeOf(Plan plan, int key) {
    return plan.hotKeys().stream()
        .filter(hot -> hot.key().equals(key(key)))
        .findFirst()
        .orElseThrow()
        .route();
  }

  private static TableStatistics randomTable(Random random) {
    long[] rows = new long[random.nextInt(10)];
    Arrays.setAll(rows, key -> anyMagnitude(random, 12));
    return table(anyMagnitude(random, 12), rows);
  }

  private static long anyMagnitude(Random random, int maxDigits) {
    return (long) Math.pow(10, random.nextDouble() * maxDigits) - 1;
  }

  /** Keys 0, 1, 2 and so on have the rows given, and keys too light to track have the others. */
  private static TableStatistics table(long otherRows, long... rows) {
    Map<Key, Size> keys = new HashMap<>();
    for (int key = 0; key < rows.length; key++) {
      keys.put(key(key), new Size(rows[key], rows[key] * ROW_BYTES));
    }
    Size all =
        keys.values().stream().reduce(new Size(otherRows, otherRows * ROW_BYTES), Size::plus);
    return new TableStatistics(all, Size.ZERO, keys, 0);
  }

  private static Key key(int number) {
    return new Key(Integer.toString(number).getBytes(UTF_8));
  }
}
