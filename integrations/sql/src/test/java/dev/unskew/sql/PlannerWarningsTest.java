package dev.unskew.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.apache.beam.sdk.extensions.sql.SqlTransform;
import org.apache.beam.sdk.testing.TestStream;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.windowing.FixedWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.Row;
import org.joda.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A job that is refused gets the refusal alone. */
class PlannerWarningsTest {
  private static final String PLANNER = "--plannerName=dev.unskew.sql.UnskewPlanner";
  private static final String JOIN =
      "SELECT o.id FROM orders o JOIN customers c ON o.customer = c.id";
  private static final String UNEQUAL = JOIN + " AND o.amount * RAND() > c.credit";
  private static final Window<Row> MINUTES =
      Window.into(FixedWindows.of(Duration.standardMinutes(1)));

  @BeforeEach
  void forgetWarnings() {
    Warnings.LOGGED.clear();
  }

  @Test
  void aJoinThatStaysWithBeamIsWarnedOfOnce() {
    Shop.onBeam(Shop.BOUNDED, SqlTransform.query(JOIN), PLANNER, "--streaming=true");

    assertThat(Warnings.LOGGED)
        .containsExactly("A join stays with Beam, so a hot key can stall it: the job is streaming");
  }

  @Test
  void aConditionThatBeamRefuses() {
    refusedAlone(
        "Non equi-join",
        Shop.BOUNDED,
        SqlTransform.query(UNEQUAL.replace("JOIN", "LEFT JOIN")),
        PLANNER);
  }

  @Test
  void windowsThatBeamRefuses() {
    Shop.Source oneWindowed =
        (pipeline, name, rows) -> {
          PCollection<Row> table = Shop.BOUNDED.table(pipeline, name, rows);
          return name.equals("orders") ? table.apply(MINUTES) : table;
        };

    refusedAlone("WindowFns must match", oneWindowed, SqlTransform.query(JOIN), PLANNER);
  }

  @Test
  void aRefusalOfALaterJoin() {
    String query = JOIN + " UNION ALL " + UNEQUAL.replace("JOIN", "LEFT JOIN");

    refusedAlone(
        "Non equi-join", Shop.BOUNDED, SqlTransform.query(query), PLANNER, "--streaming=true");
  }

  @Test
  void aJobThatTurnsOutToBeStreaming() {
    PTransform<PCollectionTuple, PCollection<Row>> queries =
        PTransform.compose(
            (PCollectionTuple tables) -> {
              tables
                  .getPipeline()
                  .apply(
                      TestStream.create(tables.get("orders").getSchema())
                          .advanceWatermarkToInfinity())
                  .apply(MINUTES)
                  .apply(
                      "Streams",
                      SqlTransform.query(
                          "SELECT a.id FROM PCOLLECTION a JOIN PCOLLECTION b ON a.id = b.id"));
              return tables.apply("Tables", SqlTransform.query(JOIN));
            });

    refusedAlone(
        "Pass --streaming=true",
        Shop.BOUNDED,
        queries,
        PLANNER,
        "--runner=" + UnskewPlannerTest.FlinkLike.class.getName());
  }

  private static void refusedAlone(
      String reason,
      Shop.Source source,
      PTransform<? super PCollectionTuple, PCollection<Row>> query,
      String... options) {
    assertThatThrownBy(() -> Shop.onBeam(source, query, options)).hasMessageContaining(reason);
    assertThat(Warnings.LOGGED).isEmpty();
  }
}
