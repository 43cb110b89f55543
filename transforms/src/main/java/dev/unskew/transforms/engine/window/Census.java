package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.FoldFunction;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.group.BlockGroup;
import dev.unskew.transforms.engine.group.GroupLayout;
import dev.unskew.transforms.engine.order.Cuts;
import dev.unskew.transforms.engine.order.KeyRanges;
import dev.unskew.transforms.engine.order.SortRows;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.RowCursor;
import dev.unskew.transforms.engine.steps.JobValue;
import dev.unskew.transforms.engine.steps.Salting;
import dev.unskew.transforms.engine.steps.Summarize;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Exact figures for each piece of the divided partitions, from a pass before the sort.
 *
 * @param counts for each piece that has rows: its number, its rows, the first and last piece in
 *     which each key edge of those rows falls, and its distinct ties if they are wanted
 */
record Census(Cuts cuts, List<long[]> counts) implements Serializable {
  private static final int PIECE = 0;
  private static final int ROWS = 1;
  private static final int EDGES = 2;

  /** An edge whose key each row has in a value column. */
  record KeyEdge(Edge.Kind kind, int column) {
    static KeyEdge of(WindowCall<Integer> call, Edge edge) {
      return new KeyEdge(edge.kind(), call.keyOf(edge));
    }

    static List<KeyEdge> allOf(BlockWindow window) {
      return window.calls().stream()
          .flatMap(
              call -> call.frame().edges().stream().filter(Edge::isKey).map(edge -> of(call, edge)))
          .distinct()
          .toList();
    }
  }

  static JobValue<Census> take(
      String name, BlockWindow window, PCollection<Frame> rows, JobValue<Cuts> cuts) {
    List<Measure> measures = new ArrayList<>();
    for (int edge = 0; edge < KeyEdge.allOf(window).size(); edge++) {
      measures.add(new Measure(FoldFunction.MIN, ColumnType.INT64));
      measures.add(new Measure(FoldFunction.MAX, ColumnType.INT64));
    }
    if (window.countsTies()) {
      measures.add(new Measure(FoldFunction.DISTINCT, ColumnType.BINARY));
    }
    int width = EDGES + measures.size();
    PCollection<Frame> located =
        rows.apply(
                name + " pieces",
                cuts.map(known -> new Locator(window, known)).<Frame, Frame>parDo(Locator::locate))
            .setCoder(Frame.coder());
    PCollection<Census> census =
        new BlockGroup(new GroupLayout(1, measures), false, null)
            .apply(name + " count", located, JobValue.fixed(Salting.none()))
            .apply(name + " gather", new Summarize<>(Counts.class, () -> new Counts(width)))
            .apply(
                name + " census",
                cuts.<Counts, Census>parDo(
                    (known, all, output) -> output.accept(new Census(known, all.pieces))))
            .setCoder(SerializableCoder.of(Census.class));
    return JobValue.computed(name + " census", census);
  }

  /** The figures, by piece. */
  static final class Table {
    private final List<KeyEdge> edges;
    private final long[] @Nullable [] byPiece;
    private final long[] rowsBefore;
    private final long[] tiesBefore;

    /** With no census, every figure is zero. */
    Table(@Nullable Census census, BlockWindow window, Pieces pieces) {
      edges = KeyEdge.allOf(window);
      byPiece = new long[pieces.size()][];
      if (census != null) {
        census.counts.forEach(counts -> byPiece[(int) counts[PIECE]] = counts);
      }
      rowsBefore = new long[pieces.size() + 1];
      tiesBefore = new long[pieces.size() + 1];
      for (int piece = 0; piece < pieces.size(); piece++) {
        long[] counts = byPiece[piece];
        rowsBefore[piece + 1] = rowsBefore[piece] + (counts == null ? 0 : counts[ROWS]);
        // A divided tie counts in the first of its pieces that has rows.
        boolean addsTies =
            counts != null && window.countsTies() && rows(pieces.tieOf(piece).from(), piece) == 0;
        tiesBefore[piece + 1] =
            tiesBefore[piece] + (counts != null && addsTies ? counts[counts.length - 1] : 0);
      }
    }

    long rows(int from, int to) {
      return rowsBefore[to] - rowsBefore[from];
    }

    long ties(int from, int to) {
      return tiesBefore[to] - tiesBefore[from];
    }

    /** The piece that holds one of a run's rows, which are numbered from 0. */
    int pieceOfRow(Pieces.Run run, long row) {
      int low = run.from();
      int high = run.to() - 1;
      while (low < high) {
        int middle = (low + high) >>> 1;
        if (rows(run.from(), middle + 1) <= row) {
          low = middle + 1;
        } else {
          high = middle;
        }
      }
      return low;
    }

    /** The runs of pieces in which an edge of some pieces' rows falls. */
    List<Pieces.Run> piecesOf(KeyEdge edge, Pieces.Run own) {
      int first = EDGES + 2 * edges.indexOf(edge);
      List<Pieces.Run> runs = new ArrayList<>();
      for (long[] counts : Arrays.copyOfRange(byPiece, own.from(), own.to())) {
        if (counts != null) {
          Pieces.Run run = new Pieces.Run((int) counts[first], (int) counts[first + 1] + 1);
          boolean touchesLast = !runs.isEmpty() && run.from() <= runs.get(runs.size() - 1).to();
          runs.add(touchesLast ? run.with(runs.remove(runs.size() - 1)) : run);
        }
      }
      return runs;
    }
  }

  /** Turns each row of a divided partition into its piece and a value for each measure. */
  private static final class Locator implements Serializable {
    private final BlockWindow window;
    private final transient Pieces pieces;
    private final transient KeyRanges ranges;
    private final transient List<KeyEdge> edges;

    Locator(BlockWindow window, Cuts cuts) {
      this.window = window;
      pieces = new Pieces(cuts);
      ranges = pieces.newRanges();
      edges = KeyEdge.allOf(window);
    }

    void locate(Frame frame, Consumer<Frame> output) {
      SortRows row = new SortRows(window.layout());
      ByteSink tie = new ByteSink(64);
      FrameBuilder located = new FrameBuilder();
      row.reset(frame);
      for (int number = 0; number < frame.rowCount(); number++) {
        row.encode(number);
        int piece = ranges.place(row.key);
        if (pieces.partitionOf(piece) == null) {
          continue;
        }
        Fields.writeLong(located.fields(), piece);
        for (KeyEdge edge : edges) {
          row.encodeTieAt(edge.column(), tie);
          int reached =
              edge.kind() == Edge.Kind.KEY_START
                  ? ranges.rangeOf(tie.array(), tie.size())
                  : pieces.pieceOf(SortRows.after(tie.array(), tie.size()));
          Fields.writeLong(located.fields(), reached);
          Fields.writeLong(located.fields(), reached);
        }
        if (window.countsTies()) {
          int start = row.partitionLength();
          Fields.writeBytes(
              located.fields(),
              row.key.array(),
              start,
              row.key.size() - SortRows.TAIL_BYTES - start);
        }
        located.endRow();
      }
      if (!located.isEmpty()) {
        output.accept(located.build());
      }
    }
  }

  private static final class Counts implements Summarize.Summary<Frame, Counts> {
    private static final long serialVersionUID = 1;

    private final int width;
    private final List<long[]> pieces = new ArrayList<>();

    Counts(int width) {
      this.width = width;
    }

    @Override
    public void add(Frame groups) {
      RowCursor row = new RowCursor(width).reset(groups);
      while (row.next()) {
        pieces.add(IntStream.range(0, width).mapToLong(at -> row.field(at).asLong()).toArray());
      }
    }

    @Override
    public Counts merge(Counts other) {
      pieces.addAll(other.pieces);
      return this;
    }
  }
}
