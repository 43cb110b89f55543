package dev.unskew.pipelines.diagnose;

import dev.unskew.pipelines.join.JoinSubject;
import dev.unskew.pipelines.join.JoinTables;
import dev.unskew.pipelines.join.Survey;
import dev.unskew.pipelines.join.Surveyor;
import dev.unskew.pipelines.report.ReportFile;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.keys.Looseness;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Plan;
import dev.unskew.transforms.engine.model.PlanSettings;
import dev.unskew.transforms.engine.model.Side;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionView;

/** A diagnosis whose last step writes the report, because no launcher waits for it. */
public record DiagnoseInOneJob(Pipeline pipeline, int top, ReportFile report) {
  @FunctionalInterface
  private interface Diagnoser extends Serializable {
    Diagnosis of(Findings findings, DoFn<Findings, Void>.ProcessContext context);
  }

  public void addTable(InputTable table, List<String> by, Set<Looseness> looseness) {
    TableSubject subject = TableSubject.of(table, by, looseness, top);
    Diagnoser diagnoser = (findings, context) -> new TableDiagnosis(subject, findings.left());
    subject.count(pipeline, table).apply("Write report", ParDo.of(new ReportFn(diagnoser, report)));
  }

  public void addJoin(JoinTables tables, PlanSettings settings, KeyFilter candidates) {
    JoinSubject join = JoinSubject.of(tables, settings);
    List<TableSubject> sides =
        List.of(TableSubject.of(tables, Side.LEFT, top), TableSubject.of(tables, Side.RIGHT, top));
    PCollectionList<Frame> rows = tables.read(pipeline);
    PCollectionView<Survey> surveyed =
        Surveyor.survey(tables, candidates, rows).apply("Share survey", View.asSingleton());
    Diagnoser diagnoser =
        (findings, context) -> {
          Survey survey = context.sideInput(surveyed);
          Plan plan = survey.sketch().plan(settings);
          return new JoinDiagnosis(join, sides, findings, survey, plan);
        };
    rows.apply("Count keys", new CountKeys(sides, top))
        .apply("Write report", ParDo.of(new ReportFn(diagnoser, report)).withSideInputs(surveyed));
  }

  private static final class ReportFn extends DoFn<Findings, Void> {
    private final Diagnoser diagnoser;
    private final ReportFile report;

    ReportFn(Diagnoser diagnoser, ReportFile report) {
      this.diagnoser = diagnoser;
      this.report = report;
    }

    @ProcessElement
    public void write(ProcessContext context) throws IOException {
      Diagnosis diagnosis = diagnoser.of(context.element(), context);
      report.write(diagnosis::toJson, diagnosis::toHtml);
    }
  }
}
