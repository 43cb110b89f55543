package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.Execution;
import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.blocks.UnskewMetrics;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.FramePosition;
import dev.unskew.transforms.engine.steps.Summarize;
import dev.unskew.transforms.stored.StoredCoders;
import java.io.Serializable;
import java.util.List;
import org.apache.beam.sdk.coders.BigEndianIntegerCoder;
import org.apache.beam.sdk.coders.ByteArrayCoder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.ListCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;

/** The steps of a sort: rows go to cells, and each cell is sorted. */
public final class SortCells {
  private static final KvCoder<Integer, RowBlock> ROUTED =
      KvCoder.of(BigEndianIntegerCoder.of(), StoredCoders.rowBlock());

  private SortCells() {}

  /** Sends every row to one cell. */
  public static PCollection<KV<Integer, RowBlock>> together(PCollection<Frame> rows, int width) {
    return pack(rows, width).apply("One cell", WithKeys.of(0)).setCoder(ROUTED);
  }

  /** Sends to one cell the rows that may be among the first {@code wanted}. */
  public static PCollection<KV<Integer, RowBlock>> least(
      PCollection<Frame> rows, int width, long wanted) {
    return rows.apply("Keep the least", ParDo.of(new KeepLeastFn(width, wanted))).setCoder(ROUTED);
  }

  /** Samples the keys, and gives each range of them a cell. */
  public static PCollection<KV<Integer, RowBlock>> byRange(PCollection<Frame> rows, int width) {
    PCollection<RowBlock> blocks = pack(rows, width);
    PCollectionView<List<byte[]>> bounds =
        blocks
            .apply("Sample keys", new Summarize<>(RangeSample.class, RangeSample::new))
            .apply(
                "Cut into ranges",
                MapElements.into(TypeDescriptors.lists(TypeDescriptor.of(byte[].class)))
                    .via(RangeSample::bounds))
            .setCoder(ListCoder.of(ByteArrayCoder.of()))
            .apply("Share ranges", View.asSingleton());
    return blocks
        .apply("Route", ParDo.of(new RouteByRangeFn(bounds)).withSideInputs(bounds))
        .setCoder(ROUTED);
  }

  /**
   * Gives each cell's rows from number {@code from} up to {@code to}, in frames that have positions
   * if {@code placed}.
   */
  public static PCollection<Frame> sort(
      PCollection<KV<Integer, RowBlock>> routed, long from, long to, boolean placed) {
    Execution execution = Execution.of(routed);
    return sort(
        routed,
        new Wanted(from, to, placed),
        execution.spill(),
        Outbox.of(Frame.coder(), execution));
  }

  private record Wanted(long from, long to, boolean placed) implements Serializable {}

  private static <E> PCollection<Frame> sort(
      PCollection<KV<Integer, RowBlock>> routed,
      Wanted wanted,
      Spill spill,
      Outbox<Frame, E> outbox) {
    return outbox.apply(
        "Sort cells",
        routed.apply("Group by cell", GroupByKey.create()),
        ParDo.of(new SortCellFn<>(wanted, spill, outbox)));
  }

  private static PCollection<RowBlock> pack(PCollection<Frame> rows, int width) {
    return rows.apply(
            "Pack",
            MapElements.into(TypeDescriptor.of(RowBlock.class)).via(frame -> pack(frame, width)))
        .setCoder(StoredCoders.rowBlock());
  }

  private static RowBlock pack(Frame frame, int width) {
    SortRows encoder = new SortRows(width);
    ByteSink block = new ByteSink(BlockFormat.TARGET_BYTES);
    for (int row = 0; row < frame.rowCount(); row++) {
      encoder.encode(frame, row);
      BlockFormat.append(block, 0, encoder.key, encoder.value);
    }
    return BlockFormat.drain(block);
  }

  private static final class SortCellFn<E> extends DoFn<KV<Integer, Iterable<RowBlock>>, E> {
    private final Wanted wanted;
    private final Spill spill;
    private final Outbox<Frame, E> outbox;
    private transient long rows;
    private transient int range;
    private transient long frames;

    SortCellFn(Wanted wanted, Spill spill, Outbox<Frame, E> outbox) {
      this.wanted = wanted;
      this.spill = spill;
      this.outbox = outbox;
    }

    @ProcessElement
    public void sort(ProcessContext context) {
      rows = 0;
      range = context.element().getKey();
      frames = 0;
      Outbox.Call<Frame> output = outbox.open(context::output);
      FrameBuilder frame = new FrameBuilder();
      try (CellSorter sorter = new CellSorter(spill, wanted.to())) {
        context.element().getValue().forEach(sorter::add);
        sorter.drain(
            row -> {
              if (rows++ >= wanted.from()) {
                frame.fields().write(row.bytes(), row.valueOffset(), row.valueLength());
                frame.endRow();
              }
              if (frame.isFull()) {
                emit(frame, output);
              }
            });
      }
      if (!frame.isEmpty()) {
        emit(frame, output);
      }
      output.finish();
      UnskewMetrics.CELL_INPUT_ROWS.update(rows);
    }

    private void emit(FrameBuilder builder, Outbox.Call<Frame> output) {
      Frame frame =
          builder.build(wanted.placed() ? new FramePosition(range, frames++).asSource() : "");
      output.add(frame, frame.bytes().length);
    }
  }
}
