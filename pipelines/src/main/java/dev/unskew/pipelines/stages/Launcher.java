package dev.unskew.pipelines.stages;

import dev.unskew.pipelines.diagnose.Diagnosed;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.run.RowCounts;
import dev.unskew.pipelines.stream.SinkChoice;
import dev.unskew.pipelines.stream.TopicQuery;
import dev.unskew.pipelines.stream.TopicRun;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.GroupSpec;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Project;
import dev.unskew.query.rules.Rules;
import dev.unskew.tables.InputTable;
import dev.unskew.tables.RejectsFile;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.WriteOptions;
import dev.unskew.tables.base.Wording;
import dev.unskew.tables.keys.Looseness;
import dev.unskew.tables.storage.Collected;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.beam.sdk.coders.VoidCoder;
import org.jspecify.annotations.Nullable;

/** Runs jobs on an engine: to their end, or as one pipeline that nobody waits for. */
public record Launcher(Engine engine, Console console) {
  /** Takes a diagnosis on a worker. */
  @FunctionalInterface
  public interface Reporter extends Serializable {
    void report(Diagnosed diagnosed) throws IOException;
  }

  public JobResult run(Job job) throws IOException {
    WriteOptions output = job.output().get();
    // A cluster may keep an application in its queue for long, so it waits for a valid query.
    if (job.topic() == null && engine.isEmbedded()) {
      engine.startEarly();
    }
    try (JobTables tables = new JobTables(engine::newScratchFolder, console::say)) {
      Query query = job.query().apply(tables);
      Node plan = optimize(query.root(), engine.workerHeap());
      SinkChoice sinks = sinks(plan, query, output, job);
      TopicRun topic = topicRun(plan, job, sinks, true);
      try (TableSink sink =
              topic != null
                  ? topic
                  : job.previews()
                      ? new Preview(query.written(), tables.all(), engine, console)
                      : sinks.forFiles(tables.all(), engine, console);
          Stages stages = new Stages(plan, job.reports(), topic, engine, console)) {
        if (topic == null) {
          engine.startEarly();
        }
        return stages.run(output, job.batchFolder(), sink);
      }
    }
  }

  /**
   * Finds what a run would do. It contacts no broker, as a stream's hot keys are found as it runs.
   */
  public JobResult explain(Job job) throws IOException {
    try (JobTables tables = new JobTables(engine::newScratchFolder, console::say)) {
      Node plan = optimize(job.query().apply(tables).root(), engine.workerHeap());
      return job.topic() != null
          ? new JobResult(plan, List.of(), null, List.of(), new RowCounts(0, 0, 0, null))
          : new Stages(plan, true, null, engine, console).explain();
    }
  }

  /** Starts a job that plans and commits by itself. Batches run as waves of its one pipeline. */
  public void launch(Job job, int waves) throws IOException {
    WriteOptions output = job.output().get();
    JobTables tables = new JobTables(() -> null, console::say);
    Query query = job.query().apply(tables);
    Node plan = optimize(query.root(), 0);
    SinkChoice sinks = sinks(plan, query, output, job);
    TopicRun topic = topicRun(plan, job, sinks, false);
    try (TableSink sink =
        topic != null
            ? topic
            : TableSink.committedByJob(JobValue.fixed(sinks.forTemplate(tables.all())))) {
      Stage only = new Stage(new Known(plan, waves, false, topic), false, engine, console);
      only.write(plan, sink);
      sink.begin();
      engine.launch(only.pipeline());
    }
  }

  /** Counts the keys of a table, or of both sides of a join. It reads each table once. */
  public Diagnosed diagnose(
      Function<JobTables, Node> query, Set<Looseness> looseness, int top, boolean overwritesRejects)
      throws IOException {
    try (JobTables tables = new JobTables(engine::newScratchFolder, console::say)) {
      Node plan = optimize(query.apply(tables), engine.workerHeap());
      try (TableSink rejects = RejectsFile.prepare(tables.all(), overwritesRejects, false)) {
        Stage only = new Stage(new Known(plan, 1, false, null), false, engine, console);
        Collected<Diagnosed> collected =
            engine.collect("Keep findings", Diagnosing.of(plan, only::rows, looseness, top));
        only.writeRejects(plan, rejects);
        only.run("Counting keys", 0);
        Diagnosed diagnosed = collected.get();
        diagnosed.warnings().forEach(console::warn);
        rejects.commit();
        for (InputTable table : tables.all()) {
          table.summary().forEach(console::say);
        }
        if (rejects.rejectedLater() > 0) {
          console.say(
              "Rows rejected for a value that --where cannot compare: "
                  + Wording.number(rejects.rejectedLater())
                  + ".");
        }
        return diagnosed;
      }
    }
  }

  /** Starts a diagnosis whose last step reports it. */
  public void launch(
      Function<JobTables, Node> query, Set<Looseness> looseness, int top, Reporter reporter)
      throws IOException {
    Node plan = optimize(query.apply(new JobTables(() -> null, console::say)), 0);
    Stage only = new Stage(new Known(plan, 1, false, null), false, engine, console);
    Diagnosing.of(plan, only::rows, looseness, top)
        .apply(
            "Write report",
            JobValue.fixed(reporter)
                .<Diagnosed, Void>parDo((own, diagnosed, none) -> own.report(diagnosed)))
        .setCoder(VoidCoder.of());
    engine.launch(only.pipeline());
  }

  static SinkChoice sinks(Node plan, Query query, WriteOptions output, Job job) {
    GroupSpec group =
        plan instanceof Project names
                && names.implicit()
                && names.input() instanceof Aggregate groups
            ? groups.spec()
            : null;
    return new SinkChoice(
        output,
        query.written(),
        group != null && group.windows() != null,
        group == null ? 0 : group.identifyingColumns(),
        job.kafkaConfig());
  }

  private Node optimize(Node plan, long workerHeap) {
    return Rules.apply(plan, workerHeap, engine.streamsFiles());
  }

  private @Nullable TopicRun topicRun(Node plan, Job job, SinkChoice sinks, boolean waits)
      throws IOException {
    return job.topic() == null
        ? null
        : new TopicRun(job.topic(), TopicQuery.of(plan), sinks, waits, engine, console);
  }
}
