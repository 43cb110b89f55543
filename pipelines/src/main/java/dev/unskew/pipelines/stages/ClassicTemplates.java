package dev.unskew.pipelines.stages;

import dev.unskew.pipelines.run.Console;
import dev.unskew.query.operators.GroupOperator;
import dev.unskew.query.operators.Selection;
import dev.unskew.query.operators.join.JoinMethod;
import dev.unskew.query.operators.join.JoinOperator;
import dev.unskew.query.plan.Aggregate;
import dev.unskew.query.plan.Join;
import dev.unskew.query.plan.Node;
import dev.unskew.query.plan.Nodes;
import dev.unskew.query.plan.Project;
import dev.unskew.query.plan.TableScan;
import dev.unskew.query.rules.Rules;
import dev.unskew.tables.Parts;
import dev.unskew.tables.Scan;
import dev.unskew.tables.TableSink;
import dev.unskew.tables.write.JobCommit;
import dev.unskew.transforms.JoinType;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.steps.JobValue;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.values.PCollection;

/**
 * The graphs of jobs whose files are named only once they run. A worker then plans the job, as a
 * launcher would, and each operator of the graph takes its values from that plan.
 */
public final class ClassicTemplates {
  /** What the operators need of a plan. */
  private record Planned(
      List<Scan> scans, List<Selection> selections, Serializable operator, JobCommit output)
      implements Serializable {}

  private ClassicTemplates() {}

  /** The job must be one join of two tables, of this type. */
  public static void join(Pipeline pipeline, JoinType type, int waves, JobValue.Provider<Job> job) {
    JobValue.Source<Planned> planned = new JobValue.Source<>(pipeline, () -> plan(job.get()));
    JoinMethod join =
        JoinMethod.plannedInJob(
            planned.part("join", whole -> (JoinOperator) whole.operator()),
            (left, right) -> new BlockJoin(left, right, type, null),
            waves);
    write(
        join.apply("Join 1", read(pipeline, planned, 0), () -> read(pipeline, planned, 1)),
        planned);
  }

  /** The job must be a count of one table's rows, with no windows. */
  public static void count(Pipeline pipeline, JobValue.Provider<Job> job) {
    JobValue.Source<Planned> planned = new JobValue.Source<>(pipeline, () -> plan(job.get()));
    PCollection<Frame> groups =
        GroupOperator.countInTemplate(
            select(read(pipeline, planned, 0), planned, 0),
            planned.part("grouping", whole -> (GroupOperator) whole.operator()));
    write(Parts.of(select(groups, planned, 1)), planned);
  }

  private static PCollection<Frame> read(
      Pipeline pipeline, JobValue.Source<Planned> planned, int index) {
    String table = "table " + (index + 1);
    return pipeline.apply(
        "Read " + table, Scan.read(planned.part(table, whole -> whole.scans().get(index))));
  }

  private static PCollection<Frame> select(
      PCollection<Frame> rows, JobValue.Source<Planned> planned, int index) {
    String name = "Select " + (index + 1);
    return Selection.apply(
        name, rows, planned.part(name, whole -> whole.selections().get(index)), null);
  }

  private static void write(Parts rows, JobValue.Source<Planned> planned) {
    TableSink.committedByJob(planned.part("output", Planned::output)).write(rows);
  }

  private static Planned plan(Job job) {
    JobTables tables = new JobTables(() -> null, new Console(System.out, System.out)::say);
    Query query = job.query().apply(tables);
    Node plan = Rules.apply(query.root(), 0, false);
    List<Scan> scans = Nodes.all(plan, TableScan.class).stream().map(TableScan::scan).toList();
    try {
      JobCommit output =
          Launcher.sinks(plan, query, job.output().get(), job).forTemplate(tables.all());
      if (plan instanceof Join join) {
        return new Planned(scans, List.of(), JoinOperator.of(join), output);
      }
      Aggregate count = Nodes.all(plan, Aggregate.class).get(0);
      return new Planned(
          scans,
          List.of(Selection.of(count), Selection.of((Project) plan)),
          new GroupOperator(count.spec()),
          output);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
