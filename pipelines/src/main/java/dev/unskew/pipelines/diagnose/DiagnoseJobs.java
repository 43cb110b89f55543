package dev.unskew.pipelines.diagnose;

import dev.unskew.pipelines.join.JoinJob;
import dev.unskew.pipelines.join.JoinSubject;
import dev.unskew.pipelines.join.JoinTables;
import dev.unskew.pipelines.join.Survey;
import dev.unskew.pipelines.join.Surveyor;
import dev.unskew.pipelines.run.Collected;
import dev.unskew.pipelines.run.Console;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.transforms.detect.KeyCensus;
import dev.unskew.transforms.engine.model.Side;
import java.io.IOException;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.values.PCollectionList;

/** Runs a diagnosis, as one pipeline that reads each table once. */
public final class DiagnoseJobs {
  private static final String PHASE = "Counting keys";

  private DiagnoseJobs() {}

  public static Diagnosis ofTable(
      InputTable table, TableSubject subject, Engine engine, Console console) throws IOException {
    Pipeline pipeline = engine.newPipeline();
    Collected<Findings> findings = engine.collect("Keep findings", subject.count(pipeline, table));
    engine.run(pipeline, PHASE);
    KeyCensus census = findings.get().left();
    subject.keys.nearMisses(census.top()).ifPresent(console::warn);
    return new TableDiagnosis(subject, census);
  }

  public static Diagnosis ofJoin(JoinJob job, int top) throws IOException {
    JoinTables tables = job.tables();
    List<TableSubject> sides =
        List.of(TableSubject.of(tables, Side.LEFT, top), TableSubject.of(tables, Side.RIGHT, top));
    Engine engine = job.engine();
    Pipeline pipeline = engine.newPipeline();
    PCollectionList<Frame> rows = tables.read(pipeline);
    Collected<Findings> findings =
        engine.collect("Keep findings", rows.apply("Count keys", new CountKeys(sides, top)));
    Collected<Survey> surveyed =
        engine.collect("Keep survey", Surveyor.survey(tables, job.candidates(), rows));
    engine.run(pipeline, PHASE);
    Survey survey = surveyed.get();
    return new JoinDiagnosis(
        JoinSubject.of(tables, job.settings()), sides, findings.get(), survey, job.plan(survey));
  }
}
