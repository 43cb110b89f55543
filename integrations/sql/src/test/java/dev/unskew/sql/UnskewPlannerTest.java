package dev.unskew.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.PipelineRunner;
import org.apache.beam.sdk.extensions.sql.BeamSqlUdf;
import org.apache.beam.sdk.extensions.sql.SqlTransform;
import org.apache.beam.sdk.options.PipelineOptions;
import org.apache.beam.sdk.runners.TransformHierarchy;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.WithTimestamps;
import org.apache.beam.sdk.transforms.windowing.AfterWatermark;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Sessions;
import org.apache.beam.sdk.transforms.windowing.SlidingWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.Row;
import org.apache.beam.sdk.values.TimestampedValue;
import org.joda.time.Duration;
import org.joda.time.Instant;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnskewPlannerTest {
  private static final String PLANNER = "--plannerName=dev.unskew.sql.UnskewPlanner";
  private static final String PAIRS =
      "SELECT o.id, c.credit FROM orders o FULL JOIN customers c ON o.customer = c.id";
  private static final String BY_HALF_MINUTE =
      "SELECT COUNT(*) FROM orders o JOIN customers c ON o.customer = c.id GROUP BY TUMBLE(o.placed, INTERVAL '30' SECOND)";
  private static final Window<Row> MINUTES =
      Window.into(FixedWindows.of(Duration.standardMinutes(1)));

  private static final Shop.Source STREAM =
      (pipeline, name, rows) -> {
        TestStream.Builder<Row> stream = TestStream.create(rows.get(0).getValue().getSchema());
        for (TimestampedValue<Row> row : rows) {
          stream = stream.addElements(row);
        }
        return pipeline.apply(name, stream.advanceWatermarkToInfinity());
      };

  @ParameterizedTest
  @CsvFileSource(resources = "/queries.txt", delimiter = '|')
  @Tag("slow")
  void givesBeamsRowsAndDuckDbs(long joins, String query) throws SQLException {
    assertThat(agreed(Shop.BOUNDED, query, joins)).isEqualTo(Shop.onDuckDb(query));
  }

  /** Beam's join matches null with null, and compares decimals by their spelling. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT o.id, c.credit FROM orders o JOIN customers c ON o.referrer = c.sponsor",
        "SELECT o.id, c.credit FROM orders o FULL JOIN customers c ON o.customer = c.id AND o.coupon = c.coupon",
        "SELECT o.id FROM orders o WHERE o.referrer IN (SELECT sponsor FROM customers)",
        "SELECT o.id, c.credit FROM orders o JOIN customers c ON o.price = c.fee"
      })
  void givesSqlsRowsWhereBeamsJoinDoesNot(String query) throws SQLException {
    List<String> expected = Shop.onDuckDb(query);

    assertThat(
            Shop.onBeam(
                Shop.BOUNDED, SqlTransform.query(query).withQueryPlannerClass(UnskewPlanner.class)))
        .isEqualTo(new Shop.Result(expected, 1));
    assertThat(Shop.onBeam(Shop.BOUNDED, SqlTransform.query(query)).rows()).isNotEqualTo(expected);
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/beyond-beam.txt", delimiter = '|')
  @Tag("slow")
  void givesDuckDbsRowsWhereBeamGivesNone(long joins, String query) throws SQLException {
    assertThat(Shop.onBeam(Shop.BOUNDED, SqlTransform.query(query), PLANNER))
        .isEqualTo(new Shop.Result(Shop.onDuckDb(query), joins));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      SELECT COUNT(DISTINCT coupon) OVER (PARTITION BY customer) FROM orders               | it calls
      SELECT SUM(amount) OVER (ORDER BY placed RANGE INTERVAL '1' MONTH PRECEDING) FROM orders | in months
      SELECT LAG(referrer, 1, 0) OVER (ORDER BY id) FROM orders                            | never to be null
      SELECT NTH_VALUE(id, 2) OVER (ORDER BY id) FROM orders                               | never to be null
      SELECT LAG(id, 1, 0.5) OVER (ORDER BY id) FROM orders                                | does not fit
      """)
  void aWindowThatNeitherCanRunRightlyIsRefused(String query, String reason) {
    assertThatThrownBy(() -> Shop.onBeam(Shop.BOUNDED, SqlTransform.query(query), PLANNER))
        .hasMessageContaining(reason);
  }

  /** Beam's own sort would put the nulls first. */
  @Test
  void aSortRunsOnUnskew() {
    String query = "SELECT referrer FROM orders ORDER BY referrer LIMIT 2";

    assertThat(Shop.onBeam(Shop.BOUNDED, SqlTransform.query(query), PLANNER).rows())
        .containsExactly("[0]", "[0]");
  }

  /** Beam SQL divides integers into an integer, where DuckDB gives a double. */
  @Test
  void aConditionComputesAsAFilterDoes() {
    String join = "SELECT o.id, c.credit FROM orders o LEFT JOIN customers c ON o.customer = c.id ";
    String test = "(o.id + c.id) / 4 = 2 AND o.price * c.fee / 3 < 2";
    List<String> filtered =
        agreed(Shop.BOUNDED, join + "WHERE c.id IS NULL OR " + test, 1).stream()
            .filter(row -> !row.contains("null"))
            .toList();
    assertThat(
            Shop.onBeam(Shop.BOUNDED, SqlTransform.query(join + "AND " + test), PLANNER)
                .rows()
                .stream()
                .filter(row -> !row.contains("null")))
        .isNotEmpty()
        .isEqualTo(filtered);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT country, AVG(id), AVG(amount), AVG(price), AVG(CAST(amount AS DOUBLE) / 8), SUM(price), SUM(CAST(id AS SMALLINT)) FROM orders GROUP BY country",
        "SELECT price, coupon, MIN(placed), MAX(country), COUNT(referrer), SUM(referrer) FROM orders GROUP BY price, coupon",
        "SELECT DISTINCT customer, CAST(placed AS DATE) FROM orders",
        "SELECT COUNT(*), MAX(price) FROM orders"
      })
  void aGroupingKeepsBeamsTypesAndArithmetic(String query) {
    agreed(Shop.BOUNDED, query, 0);
    agreed(windowed(Shop.BOUNDED, MINUTES), query, 0);
    assertThat(stepsOf(query)).anyMatch(step -> step.contains("SaltedAggregate"));
  }

  @Test
  void refusesWhatWouldLoseRowsOrAFilter() {
    SqlTransform notIn =
        SqlTransform.query(
            "SELECT id FROM orders WHERE referrer NOT IN (SELECT sponsor FROM customers WHERE sponsor > 3)");
    assertThatThrownBy(() -> Shop.onBeam(windowed(Shop.BOUNDED, MINUTES), notIn, PLANNER))
        .hasMessageContaining("not supported");
    assertThatThrownBy(
            () -> Shop.onBeam(Shop.BOUNDED, notIn, PLANNER, "--unskewCheckpointVersion=2"))
        .hasMessageContaining("not supported");
    assertThatThrownBy(
            () ->
                Shop.onBeam(
                    Shop.BOUNDED,
                    SqlTransform.query(
                        "SELECT COUNT(*) FILTER (WHERE amount > 100), VAR_POP(amount) FROM orders"),
                    PLANNER))
        .hasMessageContaining("would ignore this grouping's FILTER");
  }

  @Test
  void leavesOtherGroupingsToBeam() {
    for (String query :
        List.of(
            "SELECT country, VAR_POP(amount) FROM orders GROUP BY country",
            "SELECT COUNT(*) FROM orders GROUP BY TUMBLE(placed, INTERVAL '1' MINUTE)")) {
      agreed(Shop.BOUNDED, query, 0);
      assertThat(stepsOf(query)).noneMatch(step -> step.contains("SaltedAggregate"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"--streaming=true", "--unskewCheckpointVersion=2"})
  void aJobWithCheckpointsKeepsTheNamesOfBeamsSteps(String option) {
    assertThat(stepsOf("SELECT country, COUNT(*) FROM orders GROUP BY country", option))
        .anyMatch(step -> step.contains("BeamAggregationRel"))
        .noneMatch(step -> step.contains("Unskew"));
  }

  private static List<String> stepsOf(String query, String... options) {
    List<Pipeline> built = new ArrayList<>();
    Shop.onBeam(
        (pipeline, name, rows) -> {
          built.add(pipeline);
          return Shop.BOUNDED.table(pipeline, name, rows);
        },
        SqlTransform.query(query).withQueryPlannerClass(UnskewPlanner.class),
        options);
    List<String> steps = new ArrayList<>();
    built
        .get(0)
        .traverseTopologically(
            new Pipeline.PipelineVisitor.Defaults() {
              @Override
              public void visitPrimitiveTransform(TransformHierarchy.Node node) {
                steps.add(node.getFullName());
              }
            });
    return steps;
  }

  @Test
  void joinsWindows() {
    Window<Row> sliding =
        Window.into(
            SlidingWindows.of(Duration.standardMinutes(2)).every(Duration.standardMinutes(1)));
    String tumbling =
        """
        SELECT o.customer, o.total, c.total FROM
        (SELECT customer, SUM(amount) AS total FROM orders GROUP BY customer, TUMBLE(placed, INTERVAL '1' MINUTE)) o LEFT JOIN
        (SELECT id, SUM(credit) AS total FROM customers GROUP BY id, TUMBLE(seen, INTERVAL '1' MINUTE)) c ON o.customer = c.id""";

    agreed(windowed(Shop.BOUNDED, MINUTES), PAIRS, 1);
    agreed(windowed(Shop.BOUNDED, sliding), PAIRS, 1);
    agreed(Shop.BOUNDED, tumbling, 1);
    agreed(
        Shop.BOUNDED, tumbling.replaceAll("TUMBLE\\((\\w+),", "HOP($1, INTERVAL '30' SECOND,"), 1);
    agreed(
        Shop.BOUNDED, tumbling.replace("TUMBLE", "SESSION").replace("'1' MINUTE", "'1' HOUR"), 0);
  }

  @Test
  void noRowIsLateForALaterWindow() {
    String afterGrouping =
        """
        SELECT COUNT(*) FROM (SELECT DISTINCT o.id, o.placed FROM orders o JOIN customers c ON o.customer = c.id)
        GROUP BY TUMBLE(placed, INTERVAL '30' SECOND)""";

    for (String query : List.of(BY_HALF_MINUTE, afterGrouping)) {
      agreed(Shop.BOUNDED, query, 1);
      agreed(windowed(Shop.BOUNDED, MINUTES), query, 1);
    }
  }

  @Test
  void aLaterTransformMayTakeTimestampsFromAColumn() {
    PTransform<PCollectionTuple, PCollection<Row>> steps =
        PTransform.compose(
            (PCollectionTuple tables) ->
                tables
                    .apply(
                        "Join",
                        SqlTransform.query(
                            "SELECT o.placed FROM orders o JOIN customers c ON o.customer = c.id"))
                    .apply(WithTimestamps.of(row -> row.<Instant>getValue(0)))
                    .apply(MINUTES)
                    .apply(
                        "Count",
                        SqlTransform.query(
                            "SELECT placed, COUNT(*) FROM PCOLLECTION GROUP BY placed")));
    List<String> expected = Shop.onBeam(Shop.BOUNDED, steps).rows();

    assertThat(expected).isNotEmpty();
    assertThat(Shop.onBeam(Shop.BOUNDED, steps, PLANNER)).isEqualTo(new Shop.Result(expected, 1));
  }

  @Test
  void leavesToBeamWhatItCannotDoExactly() {
    agreed(
        windowed(Shop.BOUNDED, Window.into(Sessions.withGapDuration(Duration.standardSeconds(40)))),
        PAIRS,
        0);
    agreed(
        windowed(
            Shop.BOUNDED,
            MINUTES
                .triggering(AfterWatermark.pastEndOfWindow())
                .withAllowedLateness(Duration.ZERO)
                .discardingFiredPanes()),
        PAIRS + " UNION ALL SELECT id, credit FROM customers",
        0);
    agreed(windowed(STREAM, MINUTES), BY_HALF_MINUTE, 0);
    agreed(Shop.BOUNDED, PAIRS, 0, "--streaming=true");
    agreed(
        (pipeline, name, rows) ->
            (name.equals("orders") ? STREAM : Shop.BOUNDED).table(pipeline, name, rows),
        PAIRS.replace("FULL", "LEFT"),
        0);

    assertThatThrownBy(
            () ->
                Shop.onBeam(
                    Shop.BOUNDED,
                    SqlTransform.query(PAIRS + " AND twice(o.amount + c.credit) > 9")
                        .registerUdf("twice", Twice.class),
                    PLANNER))
        .hasMessage("Non equi-join is not supported");
  }

  public static final class Twice implements BeamSqlUdf {
    public static Long eval(Long number) {
      return 2 * number;
    }
  }

  /** Has the name of a runner that turns to streaming by itself. */
  public static final class FlinkLike extends PipelineRunner<PipelineResult> {
    public static FlinkLike fromOptions(PipelineOptions options) {
      return new FlinkLike();
    }

    @Override
    public PipelineResult run(Pipeline pipeline) {
      throw new UnsupportedOperationException("The job was not refused");
    }
  }

  @Test
  void refusesAJobThatTurnsOutToBeStreaming() {
    Shop.Source besideAStream =
        (pipeline, name, rows) ->
            (name.equals("countries") ? STREAM : Shop.BOUNDED).table(pipeline, name, rows);

    assertThatThrownBy(
            () ->
                Shop.onBeam(
                    besideAStream,
                    SqlTransform.query(PAIRS),
                    PLANNER,
                    "--runner=" + FlinkLike.class.getName()))
        .hasMessageEndingWith("is unbounded. Pass --streaming=true");
  }

  private static Shop.Source windowed(Shop.Source source, Window<Row> windows) {
    return (pipeline, name, rows) ->
        source.table(pipeline, name, rows).apply("Window " + name, windows);
  }

  /** Gives the rows, which are the same with and without the planner. */
  private static List<String> agreed(
      Shop.Source source, String query, long unskewJoins, String... options) {
    Shop.Result beams = Shop.onBeam(source, SqlTransform.query(query), options);
    String[] withPlanner =
        Stream.concat(Stream.of(options), Stream.of(PLANNER)).toArray(String[]::new);

    assertThat(beams.rows()).as(query).isNotEmpty();
    assertThat(beams.unskewJoins()).isZero();
    assertThat(Shop.onBeam(source, SqlTransform.query(query), withPlanner))
        .as(query)
        .isEqualTo(new Shop.Result(beams.rows(), unskewJoins));
    return beams.rows();
  }
}
