package dev.unskew.pipelines.join;

import dev.unskew.pipelines.run.Collected;
import dev.unskew.pipelines.run.Engine;
import dev.unskew.pipelines.table.InputTable;
import dev.unskew.pipelines.table.keys.KeySampler;
import dev.unskew.pipelines.table.keys.NearMisses;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Side;
import dev.unskew.transforms.engine.steps.MergeAll;
import java.io.IOException;
import java.io.Serializable;
import java.util.stream.Stream;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/** Makes the {@link Survey}. It reads every row, because a sample misses keys of sorted files. */
public final class Surveyor {
  /** Streaming this much through a sketch here takes less time than starting a pipeline. */
  private static final long SMALL_BYTES = 8 << 20;

  private static final int ASSUMED_COMPRESSION = 8;

  private Surveyor() {}

  public static Survey survey(JoinTables tables, KeyFilter candidates, Engine engine)
      throws IOException {
    if (Stream.of(Side.values()).map(tables::table).mapToLong(Surveyor::rawBytes).sum()
        <= SMALL_BYTES) {
      Survey survey = Survey.empty();
      KeyFilter.Matcher matcher = candidates.newMatcher();
      for (Side side : Side.values()) {
        SideReader reader = SideReader.of(tables, side);
        tables
            .table(side)
            .scan()
            .select(tables.columns(side))
            .forEach(frame -> reader.add(frame, survey, matcher));
      }
      return survey;
    }
    Pipeline pipeline = engine.newPipeline();
    Collected<Survey> survey =
        engine.collect("Keep survey", survey(tables, candidates, tables.read(pipeline)));
    engine.run(pipeline, "Finding hot keys");
    return survey.get();
  }

  /** Adds the survey to a pipeline that has the rows of {@link JoinTables#read(Pipeline)}. */
  public static PCollection<Survey> survey(
      JoinTables tables, KeyFilter candidates, PCollectionList<Frame> rows) {
    PCollectionList<Survey> parts = PCollectionList.empty(rows.getPipeline());
    for (Side side : Side.values()) {
      SurveyFn survey = new SurveyFn(SideReader.of(tables, side), candidates);
      parts =
          parts.and(
              (side == Side.LEFT ? rows.get(0) : rows.get(1))
                  .apply("Survey " + JoinTables.label(side), ParDo.of(survey))
                  .setCoder(Survey.coder()));
    }
    return parts.apply("Merge surveys", new MergeAll<>(Survey::empty, Survey::merge));
  }

  private static long rawBytes(InputTable table) {
    return table.scan().storedBytes() * (table.scan().isCompressed() ? ASSUMED_COMPRESSION : 1);
  }

  private record SideReader(Side side, RowPacker packer, KeySampler sampler)
      implements Serializable {
    static SideReader of(JoinTables tables, Side side) {
      KeySampler sampler =
          side == Side.LEFT
              ? NearMisses.leftSampler(tables.keys(), tables.schema(side))
              : NearMisses.rightSampler(tables.keys(), tables.schema(side));
      return new SideReader(side, tables.packer(side), sampler);
    }

    void add(Frame frame, Survey survey, KeyFilter.Matcher candidates) {
      survey.sketch().add(side, packer.pack(frame), candidates);
      sampler.add(frame, survey.sample(side));
    }
  }

  private static final class SurveyFn extends DoFn<Frame, Survey> {
    private final SideReader reader;
    private final KeyFilter candidates;
    private transient KeyFilter.Matcher matcher;
    private transient Survey survey;

    SurveyFn(SideReader reader, KeyFilter candidates) {
      this.reader = reader;
      this.candidates = candidates;
    }

    @StartBundle
    public void startBundle() {
      matcher = candidates.newMatcher();
      survey = Survey.empty();
    }

    @ProcessElement
    public void add(@Element Frame frame) {
      reader.add(frame, survey, matcher);
    }

    @FinishBundle
    public void finishBundle(FinishBundleContext context) {
      context.output(survey, GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
    }
  }
}
