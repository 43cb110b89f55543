package dev.unskew.transforms.engine.group;

import static java.util.Objects.requireNonNullElse;

import dev.unskew.transforms.blocks.BytesCoder;
import dev.unskew.transforms.engine.BlockCombine;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.TotalsFn;
import dev.unskew.transforms.engine.folds.TotalsFn.Partial;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.Salting;
import java.io.Serializable;
import java.time.Instant;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.BoundedWindow;
import org.apache.beam.sdk.transforms.windowing.IntervalWindow;
import org.apache.beam.sdk.transforms.windowing.WindowFn;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/**
 * SQL's {@code GROUP BY} on frames. The commands and {@code SaltedAggregate} both run this.
 *
 * <pre>
 * in     key..., a value for each measure, [salt], [time]
 * out    key..., [window start, window end], row count, a result for each measure
 * </pre>
 *
 * <p>A bounded table is grouped a vector at a time. Rows that need a salted stage or Beam's windows
 * are grouped one by one, with the same folds.
 *
 * @param salted whether a column of salts follows the values
 * @param windows if not null, the last column holds milliseconds since 1970, by which rows get
 *     these windows. If null, rows stay in the windows that they have.
 */
public record BlockGroup(
    GroupLayout layout, boolean salted, @Nullable WindowFn<Object, IntervalWindow> windows)
    implements Serializable {
  /** The step whose metrics describe the input's rows. */
  public static final String FIRST_STEP = "Fold rows";

  /** Groups the rows. If the salting is computed while the job runs, they must be bounded. */
  public PCollection<Frame> apply(
      String name, PCollection<Frame> rows, JobValue<Salting<byte[]>> salting) {
    return apply(name, PCollectionList.of(rows), salting);
  }

  /** The same, for rows that come from one or more branches. */
  public PCollection<Frame> apply(
      String name, PCollectionList<Frame> branches, JobValue<Salting<byte[]>> salting) {
    if (windows == null
        && salting.isFixed()
        && !salting.fixedValue().saltsBoundedInput()
        && BlockCombine.suitsStages(branches.get(0))) {
      return branches.apply(name, new GroupVectors(layout, width()));
    }
    PCollection<Frame> rows =
        branches.size() == 1
            ? branches.get(0)
            : branches.apply("Merge for " + name, Flatten.pCollections());
    PCollection<Frame> packed =
        rows.apply(
                "Pack for " + name,
                MapElements.into(TypeDescriptor.of(Frame.class)).via(this::pack))
            .setCoder(Frame.coder());
    return applyToPacked(name, packed, salting, null);
  }

  /**
   * Groups rows that {@link #pack} has already rewritten. A stream must give the coder of its
   * state.
   */
  public PCollection<Frame> applyToPacked(
      String name,
      PCollection<Frame> packed,
      JobValue<Salting<byte[]>> salting,
      @Nullable Coder<Partial> stateCoder) {
    GroupElements group =
        new GroupElements(
            layout, windows, salting, requireNonNullElse(stateCoder, new PartialCoder()));
    FinishFn finish = new FinishFn(group.fn(), windows != null);
    return packed
        .apply(name, group)
        .apply(
            "Make rows",
            PTransform.compose(
                (PCollection<KV<byte[], Partial>> totals) ->
                    totals.apply("Finish", ParDo.of(finish)).setCoder(Frame.coder())));
  }

  /** Rewrites each row as three fields: its time, its key's fields, and its salt and values. */
  public Frame pack(Frame rows) {
    FrameBuilder packed = new FrameBuilder();
    for (RowCursor row = new RowCursor(width()).reset(rows); row.next(); ) {
      pack(row, windows == null ? 0 : row.field(width() - 1).asLong(), packed);
    }
    return packed.build();
  }

  /** Packs one row. Its time is given here, so the row needs no time column. */
  public void pack(RowCursor row, long millis, FrameBuilder packed) {
    ByteSink out = packed.fields();
    int values = row.fieldStart(layout.keys());
    Fields.writeLong(out, millis);
    Fields.writeBytes(out, row.array(), row.rowStart(), values - row.rowStart());
    int start = Fields.startNested(out);
    if (salted) {
      row.copyField(layout.width(), out);
    } else {
      Fields.writeNull(out);
    }
    out.write(row.array(), values, row.fieldStart(layout.width()) - values);
    Fields.endNested(out, start);
    packed.endRow();
  }

  /** Appends a window's start or end, as the output has it. */
  public static void writeBound(long millis, ByteSink out) {
    Instant time = Instant.ofEpochMilli(millis);
    Fields.writeTimestamp(out, time.getEpochSecond(), time.getNano());
  }

  private int width() {
    return layout.width() + (salted ? 1 : 0) + (windows == null ? 0 : 1);
  }

  /** Gives a frame for each group, so that each keeps its window, timestamp and pane. */
  private static final class FinishFn extends DoFn<KV<byte[], Partial>, Frame> {
    private final TotalsFn<?> fn;
    private final boolean withBounds;

    FinishFn(TotalsFn<?> fn, boolean withBounds) {
      this.fn = fn;
      this.withBounds = withBounds;
    }

    @ProcessElement
    public void finish(ProcessContext context, BoundedWindow window) {
      ByteSink row = new ByteSink(64);
      row.write(context.element().getKey());
      if (withBounds) {
        writeBound(((IntervalWindow) window).start().getMillis(), row);
        writeBound(((IntervalWindow) window).end().getMillis(), row);
      }
      fn.finish(context.element().getValue(), row);
      context.output(new Frame("", 1, row.toByteArray()));
    }
  }

  /** For batch jobs, so no checkpoint holds it. */
  private static final class PartialCoder extends BytesCoder<Partial> {
    @Override
    protected byte[] toBytes(Partial partial) {
      return partial.saved();
    }

    @Override
    protected Partial fromBytes(byte[] bytes) {
      return new Partial(bytes);
    }
  }
}
