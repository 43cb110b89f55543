package dev.unskew.pipelines.join;

import dev.unskew.pipelines.run.Collected;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.FileSink;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.Scan;
import dev.unskew.pipelines.table.TableSink;
import dev.unskew.pipelines.table.file.ReadOptions;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.Route;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.join.Branches;
import dev.unskew.transforms.join.JoinBlocks;
import dev.unskew.transforms.join.MatchBlock;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.PipelineResult;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * Runs a plan's batches as one pipeline each, recording every finished one. The first pipeline
 * joins the other keys and sets the hot rows aside, and the last gathers the output.
 */
final class BatchedJoin {
  private final JoinJob job;
  private final JoinTables tables;
  private final Engine engine;
  private final BatchFolder folder;
  private final HotRowFiles hotRows;
  private final Plan plan;
  private Manifest manifest;

  BatchedJoin(JoinJob job, BatchFolder folder, Manifest manifest) {
    this.job = job;
    this.tables = job.tables();
    this.engine = job.engine();
    this.folder = folder;
    this.hotRows = new HotRowFiles(folder.hotRows());
    this.plan = manifest.decodePlan();
    this.manifest = manifest;
  }

  JoinJob.Outcome resume(TableSink output) throws IOException {
    int finished = 0;
    for (int batch = 1; batch <= plan.batches(); batch++) {
      finished += isFinished(batch) ? 1 : 0;
    }
    job.console()
        .say(
            "Resuming from %s: %d of %d batches are done."
                .formatted(folder, finished, plan.batches()));
    if (isFinished(Route.UNBATCHED) && tables.table(Side.LEFT).keepsRejects()) {
      findRejects();
    }
    return run(output);
  }

  JoinJob.Outcome run(TableSink output) throws IOException {
    if (!isFinished(Route.UNBATCHED) || !hotRows.areWhole(manifest.hotRowFiles())) {
      joinUnbatchedKeys();
    }
    for (int batch = 1; batch <= plan.batches(); batch++) {
      if (!isFinished(batch)) {
        joinBatch(batch);
      }
    }
    JoinCounts counts =
        manifest.finished().values().stream().reduce(JoinCounts.ZERO, JoinCounts::plus);
    gather(output, counts.outputRows());
    folder.remove(plan.batches());
    return new JoinJob.Outcome(plan, counts);
  }

  private boolean isFinished(int batch) throws IOException {
    return manifest.finished().containsKey(batch) && FileSink.isCommitted(folder.batch(batch));
  }

  private void joinUnbatchedKeys() throws IOException {
    Pipeline pipeline = engine.newPipeline();
    PCollectionList<RowBlock> sides = tables.blocks(pipeline);
    Collected<List<String>> files =
        engine.collect("Keep file names", hotRows.write(sides, job.source(plan)));
    Branches branches = Branches.neededBy(plan, tables.type());
    JoinBlocks join = JoinBlocks.exceptBatches(job.source(plan), tables.type(), branches);
    JoinCounts counts =
        write(Route.UNBATCHED, sides.apply("Join", join), "Joining the keys that need no batches");
    record(manifest.withHotRowFiles(files.get()).withFinished(Route.UNBATCHED, counts));
  }

  private void joinBatch(int batch) throws IOException {
    PCollection<MatchBlock> matches =
        hotRows
            .read(engine.newPipeline(), manifest.hotRowFiles(), batch)
            .apply("Join", JoinBlocks.oneBatch(job.source(plan), tables.type()));
    String phase = "Joining batch " + batch + " of " + plan.batches();
    record(manifest.withFinished(batch, write(batch, matches, phase)));
  }

  private JoinCounts write(int batch, PCollection<MatchBlock> matches, String phase)
      throws IOException {
    try (TableSink output = FileSink.parquetFolder(folder.batch(batch), tables.outputSchema())) {
      output.write(tables.rows(matches));
      PipelineResult result = engine.run(matches.getPipeline(), phase);
      folder.checkLock();
      return JoinCounts.of(result, output.commit());
    }
  }

  private void record(Manifest updated) throws IOException {
    folder.save(updated);
    manifest = updated;
  }

  private void gather(TableSink output, long expectedRows) throws IOException {
    List<String> batches =
        IntStream.rangeClosed(0, plan.batches()).mapToObj(folder::batch).toList();
    try (InputTable all =
        InputTable.open(batches, ReadOptions.DEFAULTS, engine.newScratchFolder())) {
      Pipeline pipeline = engine.newPipeline();
      output.write(pipeline.apply("Read batches", Scan.read(JobValue.fixed(all.scan()))));
      engine.run(pipeline, "Writing the output");
      long rows = all.counts().read();
      folder.refuseIf(
          rows != expectedRows, "its batches hold " + rows + " rows, not " + expectedRows);
    }
    output.commit();
  }

  /** The rejected rows of the earlier run went with its scratch folder. */
  private void findRejects() throws IOException {
    Pipeline pipeline = engine.newPipeline();
    for (Side side : Side.values()) {
      tables.read(pipeline, side);
    }
    engine.run(pipeline, "Finding rejected rows");
    for (Side side : Side.values()) {
      tables.table(side).summary().forEach(job.console()::say);
    }
  }
}
