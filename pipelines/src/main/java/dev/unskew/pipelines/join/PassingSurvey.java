package dev.unskew.pipelines.join;

import static java.util.Objects.requireNonNull;

import dev.unskew.pipelines.table.row.Frame;
import java.io.Serializable;
import java.util.Collections;
import java.util.Map;
import java.util.UUID;
import java.util.WeakHashMap;
import org.apache.beam.sdk.transforms.DoFn;

/**
 * Surveys a join's left side as its frames pass, and leaves the result in this JVM. That is exact
 * only where every task runs here, and once. It spares the frames a second consumer, for which
 * Flink would encode them twice and Spark would cache them.
 */
public final class PassingSurvey implements Serializable {
  private static final long serialVersionUID = 1;

  /** Weak, so that the entry of a job that failed goes with its launcher. */
  private static final Map<UUID, Survey> MERGED = Collections.synchronizedMap(new WeakHashMap<>());

  private final UUID identity = UUID.randomUUID();
  private final RowJoin join;

  public PassingSurvey(RowJoin join) {
    this.join = join;
    MERGED.put(identity, Survey.ofPassingLeft(join));
  }

  /** Gives its input on unchanged. */
  public DoFn<Frame, Frame> step() {
    return new PassFn(this);
  }

  /** For the instance that made the step, once the pipeline has run. */
  public Survey get() {
    return requireNonNull(MERGED.remove(identity));
  }

  private static final class PassFn extends DoFn<Frame, Frame> {
    private final PassingSurvey owner;
    private transient Survey survey;

    PassFn(PassingSurvey owner) {
      this.owner = owner;
    }

    @StartBundle
    public void start() {
      survey = Survey.ofPassingLeft(owner.join);
    }

    @ProcessElement
    public void pass(@Element Frame frame, OutputReceiver<Frame> output) {
      survey.add(frame);
      output.output(frame);
    }

    @FinishBundle
    public void finish() {
      MERGED.computeIfPresent(owner.identity, (unused, all) -> all.merge(survey));
    }
  }
}
