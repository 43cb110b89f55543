package dev.unskew.transforms.join;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BufferingFn;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.blocks.HeapShare;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Threads;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.model.Size;
import java.util.Locale;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.coders.VarLongCoder;
import org.apache.beam.sdk.state.StateSpec;
import org.apache.beam.sdk.state.StateSpecs;
import org.apache.beam.sdk.state.TimeDomain;
import org.apache.beam.sdk.state.Timer;
import org.apache.beam.sdk.state.TimerSpec;
import org.apache.beam.sdk.state.TimerSpecs;
import org.apache.beam.sdk.state.ValueState;
import org.apache.beam.sdk.transforms.Create;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.transforms.windowing.DefaultTrigger;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.transforms.windowing.GlobalWindows;
import org.apache.beam.sdk.transforms.windowing.Window;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.joda.time.Duration;

/**
 * Passes on the blocks of a table that every worker is to hold, and fails with its size if a worker
 * cannot. The check comes before the side input, which a runner gathers in one place.
 */
public final class TableLimit extends PTransform<PCollection<RowBlock>, PCollection<RowBlock>> {
  /** A row's entries in the index, if it has a key of its own. */
  private static final int INDEX_BYTES_PER_ROW = 80;

  // How often a worker may hold a side input's bytes. Spark moves them through the driver as one
  // array. A stream on Flink keeps them in each slot's state, and copies that for checkpoints.
  private static final int COPIES = 2;
  private static final int COPIES_ON_SPARK = 5;
  private static final int COPIES_PER_FLINK_SLOT = 4;

  private static final Coder<Size> SIZES = SerializableCoder.of(Size.class);

  private final boolean streaming;

  public TableLimit(Execution execution) {
    streaming = execution.streaming();
  }

  /** Fails if the table's rows and their index would take over three quarters of this heap. */
  public static void require(Size table, int copies) {
    if (!fits(table, copies)) {
      throw new IllegalStateException(
          String.format(
              Locale.ROOT,
              "The right side has %,d rows in %s. To hold it whole a worker needs about %s of heap, and has %s. Give the workers more, or let the join shuffle: window both sides of a stream alike, and use no broadcast that was planned for less data or more memory.",
              table.rows(),
              Size.describe(table.bytes()),
              Size.describe(heapFor(table, copies)),
              Size.describe(HeapShare.HEAP_BYTES)));
    }
  }

  @Override
  public PCollection<RowBlock> expand(PCollection<RowBlock> blocks) {
    String runner = blocks.getPipeline().getOptions().getRunner().getSimpleName();
    int copies = runner.contains("Spark") ? COPIES_ON_SPARK : COPIES;
    return (streaming
            ? checkInPassing(blocks, new AddUpFn(copies, runner.contains("Flink")))
            : checkFirst(blocks, copies))
        .setCoder(RowBlock.coder());
  }

  private static PCollection<RowBlock> checkFirst(PCollection<RowBlock> blocks, int copies) {
    PCollectionView<Iterable<Size>> sizes =
        blocks
            .apply("Weigh", MapElements.into(TypeDescriptor.of(Size.class)).via(TableLimit::sizeOf))
            .setCoder(SIZES)
            .apply("All windows", oneWindow())
            .apply("Share sizes", View.asIterable());
    return blocks.apply("Check", ParDo.of(new CheckFn(sizes, copies)).withSideInputs(sizes));
  }

  /**
   * Blocks that waited for their total would wait on the heap. The empty block tells a table with
   * no rows from one that a checkpoint did not restore.
   */
  private static PCollection<RowBlock> checkInPassing(PCollection<RowBlock> blocks, AddUpFn addUp) {
    return PCollectionList.of(blocks.apply("All windows", oneWindow()))
        .and(
            blocks
                .getPipeline()
                .apply("No rows", Create.of(new RowBlock(new byte[0])).withCoder(RowBlock.coder())))
        .apply("Never empty", Flatten.pCollections())
        .apply("One key", WithKeys.of(0))
        .setCoder(KvCoder.of(VarIntCoder.of(), RowBlock.coder()))
        .apply("Add up", ParDo.of(addUp))
        .setCoder(RowBlock.coder())
        .apply("Enlarge blocks", ParDo.of(new EnlargeFn()));
  }

  private static <T> Window<T> oneWindow() {
    return Window.<T>into(new GlobalWindows())
        .triggering(DefaultTrigger.of())
        .withAllowedLateness(Duration.ZERO)
        .discardingFiredPanes();
  }

  private static Size sizeOf(RowBlock block) {
    long rows = 0;
    for (BlockCursor row = block.rows(); row.next(); ) {
      rows++;
    }
    return new Size(rows, block.bytes().length);
  }

  private static boolean fits(Size table, int copies) {
    return heapFor(table, copies) <= HeapShare.HEAP_BYTES;
  }

  private static long heapFor(Size table, int copies) {
    return (table.bytes() * copies + table.rows() * INDEX_BYTES_PER_ROW) / 3 * 4;
  }

  private static final class CheckFn extends DoFn<RowBlock, RowBlock> {
    private final PCollectionView<Iterable<Size>> sizes;
    private final int copies;
    private transient boolean checked;

    CheckFn(PCollectionView<Iterable<Size>> sizes, int copies) {
      this.sizes = sizes;
      this.copies = copies;
    }

    @ProcessElement
    public void pass(ProcessContext context) {
      if (!checked) {
        Size total = Size.ZERO;
        for (Size size : context.sideInput(sizes)) {
          total = total.plus(size);
        }
        require(total, copies);
        checked = true;
      }
      context.output(context.element());
    }
  }

  /** Past the limit it only counts. It fails before the window ends, so no part is ever shared. */
  private static final class AddUpFn extends DoFn<KV<Integer, RowBlock>, RowBlock> {
    /** Flink sets the step up in each slot, though one slot does all its work. */
    private static final Threads SLOTS = new Threads();

    private final int copies;
    private final boolean onFlink;

    @StateId("total")
    @SuppressWarnings("UnusedVariable") // Beam reads it.
    private final StateSpec<ValueState<KV<Long, Long>>> totalSpec =
        StateSpecs.value(KvCoder.of(VarLongCoder.of(), VarLongCoder.of()));

    @TimerId("end")
    @SuppressWarnings("UnusedVariable")
    private final TimerSpec endSpec = TimerSpecs.timer(TimeDomain.EVENT_TIME);

    AddUpFn(int copies, boolean onFlink) {
      this.copies = copies;
      this.onFlink = onFlink;
    }

    @Setup
    public void setUp() {
      SLOTS.countWithThisOne();
    }

    @ProcessElement
    public void add(
        ProcessContext context,
        @StateId("total") ValueState<KV<Long, Long>> total,
        @TimerId("end") Timer end) {
      RowBlock block = context.element().getValue();
      Size size = read(total).plus(sizeOf(block));
      total.write(KV.of(size.rows(), size.bytes()));
      if (fits(size, copies())) {
        context.output(block);
      } else {
        end.set(GlobalWindow.INSTANCE.maxTimestamp());
      }
    }

    @OnTimer("end")
    @SuppressWarnings("UnusedMethod")
    public void refuse(@StateId("total") ValueState<KV<Long, Long>> total) {
      require(read(total), copies());
      throw new IllegalStateException(
          "Rows of the right table were dropped on a worker with less heap than this one. Start the job again without its checkpoint.");
    }

    private int copies() {
      return copies + (onFlink ? COPIES_PER_FLINK_SLOT * SLOTS.countWithThisOne() : 0);
    }

    private static Size read(ValueState<KV<Long, Long>> total) {
      KV<Long, Long> saved = total.read();
      return saved == null ? Size.ZERO : new Size(saved.getKey(), saved.getValue());
    }
  }

  /** Flink writes the whole side input to its state again for each element that joins it. */
  private static final class EnlargeFn extends BufferingFn<RowBlock, ByteSink, RowBlock> {
    @ProcessElement
    public void add(ProcessContext context) {
      byte[] rows = context.element().bytes();
      bufferOf(GlobalWindow.INSTANCE, () -> new ByteSink(0)).write(rows);
      // The buffer doubles as it grows, and is copied as it leaves.
      account(4L * rows.length, context);
    }

    @Override
    protected void drain(ByteSink rows, Consumer<RowBlock> output) {
      output.accept(RowBlock.drain(rows));
    }
  }
}
