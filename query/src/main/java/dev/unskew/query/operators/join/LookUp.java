package dev.unskew.query.operators.join;

import dev.unskew.tables.Parts;
import dev.unskew.transforms.engine.BlockJoin;
import dev.unskew.transforms.engine.model.KeyFilter;
import dev.unskew.transforms.engine.model.Size;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.steps.Shared;
import java.io.Serializable;
import java.util.List;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.beam.sdk.metrics.Metrics;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.jspecify.annotations.Nullable;

/**
 * Joins frames to a right table that each worker reads for itself. It has no side input and packs
 * no row, so a runner passes it the left's columns as they are, and it passes them on.
 *
 * <p>It suits a join that keeps no unmatched right row, and has few right rows for each key.
 */
public final class LookUp implements Serializable {
  private static final long serialVersionUID = 1;

  /**
   * Limits the right-side bytes in an output frame. They are dictionary ids here, but a later step
   * may copy them into every row.
   */
  private static final int MOST_RIGHT_BYTES = 8 * FrameBuilder.TARGET_BYTES;

  private final JoinOperator join;
  private final Right right;
  private final KeyFilter broadcast;
  private final Size size;
  private final UUID identity = UUID.randomUUID();

  /** Where a worker gets the right rows. */
  @FunctionalInterface
  private interface Right extends Serializable {
    LookUpTable.Source of(SideInputs sideInputs);
  }

  @FunctionalInterface
  private interface SideInputs {
    Iterable<Frame> read(PCollectionView<Iterable<Frame>> view);
  }

  /** For a right table of this size, which each worker reads. */
  public LookUp(JoinOperator join, LookUpTable.Source right, Size size) {
    this(join, size, KeyFilter.everyKey(), sideInputs -> right);
  }

  private LookUp(JoinOperator join, Size size, KeyFilter broadcast, Right right) {
    this.broadcast = broadcast;
    this.size = size;
    this.join = join;
    this.right = right;
  }

  /**
   * Joins to the right rows of a few keys, which the pipeline has selected and passes as a side
   * input. A left row of any other key has no match.
   *
   * @param right null if there are no such keys
   */
  static PCollection<Frame> broadcasting(
      JoinOperator join,
      KeyFilter keys,
      PCollection<Frame> left,
      @Nullable PCollection<Frame> right) {
    List<PCollectionView<Iterable<Frame>>> views =
        right == null ? List.of() : List.of(right.apply("Broadcast", View.asIterable()));
    Right rows =
        sideInputs -> frames -> views.forEach(view -> sideInputs.read(view).forEach(frames));
    return left.apply(
            "Look up",
            ParDo.of(new LookUpFn(new LookUp(join, Size.ZERO, keys, rows), false))
                .withSideInputs(views))
        .setCoder(Frame.coder());
  }

  /**
   * Whether the table's index fits in memory. It takes an int for each right field, which the
   * join's plan did not count.
   */
  public static boolean fits(JoinOperator join, long rightRows) {
    return rightRows * join.right().carried().length * Integer.BYTES
        <= join.settings().broadcastLimit();
  }

  /**
   * With {@code whole}, an output frame is never split for its size, so that a Parquet writer can
   * copy the row group.
   */
  public JoinMethod method(boolean whole) {
    return (name, left, rightRows) ->
        Parts.of(left.apply(name, ParDo.of(new LookUpFn(this, whole))).setCoder(Frame.coder()));
  }

  /**
   * The same work outside a pipeline, for a table that each worker reads. One thread uses one
   * instance.
   */
  public BiConsumer<Frame, Consumer<Frame>> newWorker() {
    return probe(view -> List.of(), false)::join;
  }

  private Probe probe(SideInputs sideInputs, boolean whole) {
    BlockJoin.requireRoomFor(size);
    LookUpTable table =
        Shared.get(
            identity, LookUpTable.class, () -> new LookUpTable(join.right(), right.of(sideInputs)));
    return new Probe(join, table, broadcast, whole ? Long.MAX_VALUE : MOST_RIGHT_BYTES);
  }

  private static final class LookUpFn extends DoFn<Frame, Frame> {
    private final LookUp lookUp;
    private final boolean whole;
    private transient @Nullable Probe probe;

    LookUpFn(LookUp lookUp, boolean whole) {
      this.lookUp = lookUp;
      this.whole = whole;
    }

    @ProcessElement
    public void join(ProcessContext context) {
      Probe own = probe == null ? lookUp.probe(context::sideInput, whole) : probe;
      probe = own;
      Frame frame = context.element();
      own.join(
          frame,
          joined -> {
            Metrics.counter("unskew", RowAssembler.OUTPUT_ROWS).inc(joined.rowCount());
            context.output(joined);
          });
      BlockJoin.countJoinedInPlace(
          frame.rowCount() - own.nullKeys - own.otherKeys,
          lookUp.join.joinType().keepsUnmatchedLeft() ? own.nullKeys : 0);
    }
  }
}
