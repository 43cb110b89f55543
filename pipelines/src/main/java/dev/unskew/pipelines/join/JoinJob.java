package dev.unskew.pipelines.join;

import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.join.Branches;
import dev.unskew.transforms.join.JoinBlocks;
import dev.unskew.transforms.join.PlanSource;
import java.io.IOException;
import java.util.Optional;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.jspecify.annotations.Nullable;

/** One join of two tables, from the survey to the committed output. */
public record JoinJob(
    JoinTables tables,
    PlanSettings settings,
    KeyFilter candidates,
    Engine engine,
    Console console) {

  /** The plan that a join ran under, what it counted, and its survey unless it resumed. */
  public record Outcome(Plan plan, JoinCounts counts, @Nullable Survey survey) {
    Outcome(Plan plan, JoinCounts counts) {
      this(plan, counts, null);
    }
  }

  public Survey survey() throws IOException {
    return Surveyor.survey(tables, candidates, engine);
  }

  /** Plans the join, warning of what is probably not meant. */
  public Plan plan(Survey survey) throws IOException {
    survey.nearMisses(tables.keys()).ifPresent(console::warn);
    Plan plan = survey.sketch().plan(settings);
    PlanText.blowUpWarning(plan, tables.keySchema()).ifPresent(console::warn);
    for (Side side : Side.values()) {
      tables.table(side).summary().forEach(console::say);
    }
    return plan;
  }

  /** Joins into the output, or finishes the join whose batches are in the folder. */
  public Outcome run(TableSink output, BatchFolder batches) throws IOException {
    Optional<Manifest> unfinished = batches.unfinished(tables);
    if (unfinished.isPresent()) {
      return new BatchedJoin(this, batches, unfinished.get()).resume(output);
    }
    Survey survey = survey();
    Plan plan = plan(survey);
    if (plan.batches() > 0) {
      Outcome batched = new BatchedJoin(this, batches, batches.start(tables, plan)).run(output);
      return new Outcome(plan, batched.counts(), survey);
    }
    Pipeline pipeline = engine.newPipeline();
    JoinBlocks join =
        JoinBlocks.inWaves(source(plan), tables.type(), Branches.neededBy(plan, tables.type()), 1);
    output.write(tables.rows(tables.blocks(pipeline).apply("Join", join)));
    PipelineResult result = engine.run(pipeline, "Joining");
    return new Outcome(plan, JoinCounts.of(result, output.commit()), survey);
  }

  PlanSource source(Plan plan) {
    return PlanSource.fixed(plan, candidates);
  }
}
