package dev.unskew.transforms;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.unskew.transforms.engine.model.Forecast;
import dev.unskew.transforms.engine.model.Key;
import dev.unskew.transforms.engine.model.KeyPlan;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanFormat;
import dev.unskew.transforms.engine.model.Route;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stored plans that would lose rows, repeat them or fail in the job are refused when read. */
class DamagedPlansTest {
  private static final int LARGEST_GRID = 1 << 24;

  @ParameterizedTest
  @CsvSource({
    "SALTED,     0,     1,  3,  0, impossible size",
    "SALTED,    -2,    -2,  3,  0, impossible size",
    "SALTED, 65536, 65536,  3,  0, impossible size",
    "STANDARD,   2,     1, -1,  0, impossible size",
    "SALTED,     4,     1, -1,  0, larger than the cells",
    "SALTED,     2,     1,  4,  0, out of place",
    "SALTED,     2,     1, -9,  0, out of place",
    "SALTED,     2,     1,  3, -1, batch",
    "BATCHED,    2,     1,  3,  0, batch",
    "BATCHED,    2,     1,  3,  2, batch"
  })
  void anImpossibleRouteIsRefused(
      JoinStrategy strategy, int left, int right, int firstCell, int batch, String problem) {
    KeyPlan key = key(0, new Route(strategy, left, right, firstCell, batch));

    assertRefused(write(3, List.of(key), Route.STANDARD), problem);
  }

  @Test
  void routesThatDoNotFitTogetherAreRefused() {
    assertRefused(write(0, List.of(), Route.STANDARD), "shared cells");
    assertRefused(write(Integer.MAX_VALUE, List.of(), Route.STANDARD), "shared cells");
    assertRefused(write(3, List.of(), new Route(JoinStrategy.SALTED, 2, 1, 9, 0)), "out of place");
    assertRefused(
        write(3, List.of(key(0, Route.STANDARD), key(0, Route.BROADCAST)), Route.STANDARD),
        "two routes");
  }

  @Test
  void cellsAreNumberedUpToTheLargestInt() {
    assertThat(JoinPlan.fromBytes(largestGrids(127)).strategy()).isEqualTo(JoinStrategy.SALTED);
    assertRefused(largestGrids(128), "too many cells");
  }

  @ParameterizedTest
  @CsvSource({"8, -1, negative", "12, -1, negative", "12, 2147483647, cut short"})
  void anImpossibleLengthIsRefused(int offset, int length, String problem) {
    byte[] bytes = largestGrids(1);
    ByteBuffer.wrap(bytes).putInt(offset, length);

    assertRefused(bytes, problem);
  }

  @Test
  void damagedTextIsRefused() {
    String plan = new String(largestGrids(1), ISO_8859_1);

    assertRefused(plan.replace("SALTED", "MALTED").getBytes(ISO_8859_1), "strategy is unknown");
    assertRefused(plan.replace('x', '\0').getBytes(ISO_8859_1), "zero byte");
  }

  private static byte[] largestGrids(int count) {
    List<KeyPlan> keys =
        IntStream.range(0, count)
            .mapToObj(
                n -> key(n, new Route(JoinStrategy.SALTED, 4096, 4096, 1 + n * LARGEST_GRID, 0)))
            .toList();
    return write(1, keys, Route.STANDARD);
  }

  private static KeyPlan key(int number, Route route) {
    return new KeyPlan(new Key(new byte[] {(byte) number}), 9, 2, 18, route);
  }

  private static byte[] write(int sharedCells, List<KeyPlan> keys, Route rest) {
    Forecast forecast = new Forecast(9, 2, 0, 18, 0, 0);
    List<String> reasons = List.of("x".repeat(40_000));
    return PlanFormat.write(new Plan(sharedCells, keys, Route.STANDARD, rest, forecast, reasons));
  }

  private static void assertRefused(byte[] plan, String problem) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> JoinPlan.fromBytes(plan))
        .withMessageStartingWith("The plan is")
        .withMessageContaining(problem);
  }
}
