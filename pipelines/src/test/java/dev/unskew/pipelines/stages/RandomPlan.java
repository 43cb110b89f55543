package dev.unskew.pipelines.stages;

import dev.unskew.pipelines.cli.plan.Grouping;
import dev.unskew.pipelines.cli.plan.Joining;
import dev.unskew.pipelines.cli.plan.Pick;
import dev.unskew.pipelines.cli.plan.Rows;
import dev.unskew.pipelines.cli.plan.Skew;
import dev.unskew.pipelines.cli.plan.Total;
import dev.unskew.sql.bind.Condition;
import dev.unskew.tables.read.ReadOptions;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.model.PlanSettings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;

/**
 * A plan that is drawn at random, and the same query in SQL. Every plan has the integer columns
 * {@code k}, {@code j} and {@code v}, so any can be an input of any other.
 *
 * @param shapes what it holds that flags cannot spell
 */
record RandomPlan(Function<JobTables, Rows> rows, String sql, Set<String> shapes) {
  private static final List<String> CONDITIONS =
      List.of(
          "v > 3",
          "k <> 0",
          "k is null or v < 6",
          "j in (1, 2, 3) and v <> 2",
          "j is not null",
          "k < j or v = 1");

  /** Draws plans over some tables. */
  static final class Drawer {
    private final Random random;
    private final List<Path> tables;
    private final PlanSettings settings;
    private final List<RandomPlan> drawn = new ArrayList<>();

    /** By plan, so that one that is used twice is one node. */
    private final Map<Object, Rows> built = new IdentityHashMap<>();

    Drawer(long seed, List<Path> tables, PlanSettings settings) {
      this.random = new Random(new Random(seed).nextLong() ^ seed << 32);
      this.tables = tables;
      this.settings = settings;
    }

    RandomPlan draw(int depth) {
      if (depth < 3 && !drawn.isEmpty() && random.nextInt(4) == 0) {
        RandomPlan again = drawn.get(random.nextInt(drawn.size()));
        return new RandomPlan(again.rows, again.sql, with(again.shapes, "shared"));
      }
      RandomPlan plan =
          depth == 0
              ? table()
              : depth < 3 && random.nextInt(3) == 0 ? group(draw(depth - 1)) : join(depth);
      RandomPlan filtered = random.nextInt(3) == 0 ? filter(plan) : plan;
      RandomPlan once =
          new RandomPlan(
              opened -> {
                if (!built.containsKey(filtered)) {
                  built.put(filtered, filtered.rows.apply(opened));
                }
                return built.get(filtered);
              },
              filtered.sql,
              filtered.shapes);
      if (depth < 2) {
        drawn.add(once);
      }
      return once;
    }

    private RandomPlan table() {
      Path table = tables.get(random.nextInt(tables.size()));
      return new RandomPlan(
          opened -> Rows.read(opened, table.toString(), ReadOptions.DEFAULTS),
          "FROM '" + table + "'",
          Set.of());
    }

    private RandomPlan filter(RandomPlan input) {
      String condition = CONDITIONS.get(random.nextInt(CONDITIONS.size()));
      return new RandomPlan(
          input.rows.andThen(rows -> rows.where(Condition.parse(condition))),
          "FROM (%s) WHERE %s".formatted(input.sql, condition),
          input.shapes);
    }

    private RandomPlan group(RandomPlan input) {
      Grouping grouping =
          Grouping.of(List.of("k"), List.of(Total.parse("distinct:j"), Total.parse("max:v")));
      return new RandomPlan(
          input.rows.andThen(
              rows ->
                  rows.group(grouping, Set.of(), Skew.DEFAULTS)
                      .select(picks("k", "distinct_j", "max_v"))),
          "SELECT k, count(DISTINCT j) AS j, max(v) AS v FROM (%s) GROUP BY k".formatted(input.sql),
          with(input.shapes, "grouping"));
    }

    private RandomPlan join(int depth) {
      RandomPlan left = draw(depth - 1);
      RandomPlan right = draw(random.nextInt(depth));
      JoinType type = JoinType.values()[random.nextInt(JoinType.values().length)];
      Joining options =
          new Joining(
              List.of("k"),
              Set.of(),
              new PlanSettings(
                  type,
                  settings.rule(),
                  settings.strategy(),
                  null,
                  settings.broadcastThreshold(),
                  settings.maxExplosion(),
                  settings.batchSize()),
              true,
              random.nextBoolean()
                  ? Skew.DEFAULTS
                  : new Skew(3L, null, List.of(), false, null, null));
      String value = type.outputsRight() && random.nextBoolean() ? "v_right" : "v";
      Set<String> shapes = with(left.shapes, right.shapes.toArray(String[]::new));
      return new RandomPlan(
          opened ->
              left.rows
                  .apply(opened)
                  .join(right.rows.apply(opened), options)
                  .select(picks("k", "j", value)),
          "SELECT k, l.j, %s AS v FROM (%s) l %s JOIN (%s) r USING (k)"
              .formatted(value.equals("v") ? "l.v" : "r.v", left.sql, type, right.sql),
          right.sql.contains("JOIN") ? with(shapes, "bushy") : shapes);
    }

    private static List<Pick> picks(String k, String j, String v) {
      return List.of(new Pick(k, "k"), new Pick(j, "j"), new Pick(v, "v"));
    }

    private static Set<String> with(Set<String> some, String... more) {
      Set<String> all = new HashSet<>(some);
      all.addAll(List.of(more));
      return all;
    }
  }
}
