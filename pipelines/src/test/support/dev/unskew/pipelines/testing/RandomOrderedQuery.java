package dev.unskew.pipelines.testing;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Draws window functions, a top N, percentiles, an as-of join or a range join on {@link
 * SkewedTables}. The query has one right answer, even where rows tie.
 */
public final class RandomOrderedQuery {
  private final Random random;

  private RandomOrderedQuery(long seed) {
    random = new Random(seed * 0x9E3779B97F4A7C15L);
  }

  public static String draw(long seed) {
    RandomOrderedQuery query = new RandomOrderedQuery(seed);
    return switch (query.random.nextInt(12)) {
      case 0, 1 -> query.asOf();
      case 2 -> query.rangeJoin();
      case 3 -> query.top();
      case 4 -> query.percentiles();
      case 5 -> query.ofIdenticalRows();
      default -> query.windows();
    };
  }

  private String windows() {
    String partition = partition();
    String key = pick("t", "t", "v", "d", "x", "s", "seen");
    String order = key + direction();
    List<String> calls = new ArrayList<>();
    for (int count = 1 + random.nextInt(3); count > 0; count--) {
      String own = chance(6) ? partition() : partition;
      calls.add(
          chance(2)
              ? byRows("v", "d", "s")
                  + " over (%s order by %s, id %s)".formatted(own, order, rows())
              : byTies()
                  + " over (%s %s)"
                      .formatted(own, chance(8) ? "" : "order by " + order + " " + range(key)));
    }
    return "select id, " + String.join(", ", calls) + " from " + table();
  }

  /** Rows that tie are the same in every column, so their order cannot show. */
  private String ofIdenticalRows() {
    return "select k, a, %s over w, %s over w from (select k, %s as a from %s) window w as (partition by k order by a%s %s)"
        .formatted(byRows("a"), byRows("a"), pick("v", "t % 3", "k"), table(), direction(), rows());
  }

  private String top() {
    String function = pick("row_number", "rank", "dense_rank");
    return "select id, %s() over (%s order by %s%s%s) as place from %s qualify place %s %d"
        .formatted(
            function,
            partition(),
            pick("t", "x", "s", "seen"),
            direction(),
            function.startsWith("row") ? ", id" : "",
            table(),
            pick("<=", "<", "="),
            random.nextInt(12));
  }

  private String percentiles() {
    String calls =
        Stream.generate(this::percentile).limit(1 + random.nextInt(3)).collect(joining(", "));
    return "select %s%s%s from %s group by all"
        .formatted(pick("k, ", "k, s, ", ""), calls, pick("", ", sum(v)"), table());
  }

  /** DuckDB takes no notice of DESC at the fraction 0. */
  private String percentile() {
    String fraction = fraction();
    return "percentile_%s(%s) within group (order by %s%s)%s"
        .formatted(
            pick("cont", "disc"),
            fraction,
            pick("t", "v", "d"),
            fraction.equals("0") ? "" : pick("", " desc"),
            filter());
  }

  private String asOf() {
    boolean hasKey = !chance(5);
    return "select id, since, tier from %s asof %s join (select * from p where %s) p on %s c.%s %s p.since"
        .formatted(
            table(),
            pick("", "left"),
            hasKey ? "since % " + (1 + random.nextInt(9)) + " = 0" : "k = 1",
            hasKey ? "c.k = p.k and" : "",
            pick("t", "t", "v", "d"),
            pick(">=", ">", "<=", "<"));
  }

  private String rangeJoin() {
    String value = "c." + pick("t", "t", "d");
    String upper = "%s %s p.until".formatted(value, pick("<", "<="));
    String on =
        "%s%s %s p.since and %s%s"
            .formatted(
                pick("c.k = p.k and ", "c.k = p.k and ", "c.k is not distinct from p.k and ", ""),
                value,
                pick(">", ">="),
                chance(3) ? "(" + upper + " or p.until is null)" : upper,
                chance(3) ? " and c.v + p.since <> 20" : "");
    return switch (random.nextInt(4)) {
      case 0 ->
          "select id from %s where %s exists (select 1 from p where %s)"
              .formatted(table(), pick("", "not"), on);
      case 1 ->
          "select * from p where %s exists (select 1 from %s where %s)"
              .formatted(pick("", "not"), table(), on);
      default ->
          "select id, p.k, since from %s %s join p on %s"
              .formatted(table(), pick("", "left", "right"), on);
    };
  }

  /** A function whose result may depend on the order of rows that tie. */
  private String byRows(String... columns) {
    String column = pick(columns);
    String nulls = pick("", " ignore nulls");
    return switch (random.nextInt(9)) {
      case 0 -> pick("row_number()", "ntile(" + (1 + offset()) + ")");
      case 1, 2 ->
          "%s(%s, %d%s%s)"
              .formatted(pick("lag", "lead"), column, 1 + offset(), pick("", ", " + column), nulls);
      case 3 -> "%s(%s%s)".formatted(pick("first_value", "last_value"), column, nulls);
      case 4 -> "nth_value(%s, %d%s)".formatted(column, 1 + offset(), nulls);
      default -> columns.length == 1 ? pick("sum(", "min(", "count(") + column + ")" : aggregate();
    };
  }

  private String byTies() {
    return chance(3)
        ? pick("rank()", "dense_rank()", "percent_rank()", "cume_dist()")
        : aggregate();
  }

  private String aggregate() {
    String call =
        switch (random.nextInt(8)) {
          // DuckDB's count(*) is negative for a frame that ends before it starts.
          case 0 -> "count(k)";
          case 1 -> pick("count", "sum", "avg") + "(distinct " + pick("v", "d") + ")";
          case 2 ->
              pick("quantile_cont", "quantile_disc")
                  + "("
                  + pick("v", "t")
                  + ", "
                  + fraction()
                  + ")";
          case 3 -> pick("min(", "max(", "count(") + pick("s", "seen", "id") + ")";
          default -> pick("sum(", "sum(", "avg(", "min(", "max(") + pick("v", "d", "id") + ")";
        };
    return call + filter();
  }

  private String rows() {
    return chance(4) ? "rows unbounded preceding" : frame("rows", () -> Integer.toString(offset()));
  }

  private String range(String key) {
    if (chance(3)) {
      return "";
    } else if (key.equals("s") || chance(5)) {
      return "range between %s and %s"
          .formatted(
              pick("unbounded preceding", "current row"),
              pick("unbounded following", "current row"));
    }
    return frame(
        "range",
        () ->
            key.equals("seen")
                ? "interval " + 5 * offset() + " hour"
                : offset() + (key.equals("t") || key.equals("v") ? "" : pick("", ".5")));
  }

  /** SQL does not let a frame end with an earlier kind of bound than it starts with. */
  private String frame(String unit, Supplier<String> offset) {
    List<String> bounds =
        List.of(
            "unbounded preceding",
            "%s preceding",
            "current row",
            "%s following",
            "unbounded following");
    int start = pick(0, 1, 1, 1, 2, 3);
    int end = Math.max(start, pick(1, 2, 2, 3, 3, 4));
    return "%s between %s and %s"
        .formatted(
            unit,
            bounds.get(start).formatted(offset.get()),
            bounds.get(end).formatted(offset.get()));
  }

  private int offset() {
    return random.nextInt(pick(3, 3, 12, 100));
  }

  private String fraction() {
    return pick("0", "0.01", "0.25", "0.5", "0.5", "0.9", "1");
  }

  private String filter() {
    return chance(6) ? " filter (where id % 3 = 0)" : "";
  }

  private String partition() {
    return pick(
        "", "partition by k", "partition by k", "partition by k, v is null", "partition by x");
  }

  private String direction() {
    return pick("", "", " desc", " nulls first", " desc nulls first");
  }

  /** Each seed has other rows, so it has other slices too. */
  private String table() {
    return "(select * from c where id * %d %% 101 < %d) c"
        .formatted(1 + random.nextInt(100), pick(5, 30, 60, 101));
  }

  private boolean chance(int oneIn) {
    return random.nextInt(oneIn) == 0;
  }

  @SafeVarargs
  private <T> T pick(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
