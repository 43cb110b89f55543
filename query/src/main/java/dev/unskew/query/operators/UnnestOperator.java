package dev.unskew.query.operators;

import dev.unskew.query.expr.Expr;
import dev.unskew.query.plan.Unnest;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.Fields;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.Vector;
import dev.unskew.transforms.engine.steps.MultiplyRows;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Runs an {@link Unnest} on frames that have its carried columns and then its list. */
record UnnestOperator(int carried, boolean counts) implements MultiplyRows.Step {
  private static final int FRAME_ROWS = 4096;

  /** Bounds what the carried columns of a frame take once they are copied into each row. */
  private static final int FRAME_BYTES = 8 * FrameBuilder.TARGET_BYTES;

  static Selection selection(Unnest node) {
    return new Selection(
        node.input().columns(),
        null,
        Stream.<Expr>concat(node.carried().stream(), Stream.of(node.list())).toList());
  }

  @Override
  public void apply(Frame frame, Consumer<Frame> output) {
    Vector lists = frame.vector(carried, carried + 1);
    Batch batch = new Batch(frame, output);
    Field list = new Field();
    for (int row = 0; row < frame.rowCount(); row++) {
      if (list.at(lists.bytes(), lists.start(row)).isNull()) {
        continue;
      }
      if (counts) {
        for (long number = 1; number <= list.asLong(); number++) {
          Fields.writeLong(batch.startRow(row), number);
        }
      } else {
        for (Field element = list.children(); element.next(); ) {
          element.copyTo(batch.startRow(row));
        }
      }
    }
    batch.emit();
  }

  /** The next output frame: which input row each of its rows has, and their elements. */
  private final class Batch {
    private final Frame frame;
    private final Consumer<Frame> output;
    private final int[] sizes;
    private final int[] rows = new int[FRAME_ROWS];
    private final int[] starts = new int[FRAME_ROWS];
    private final ByteSink elements = new ByteSink(1024);
    private int count;
    private long bytes;

    Batch(Frame frame, Consumer<Frame> output) {
      this.frame = frame;
      this.output = output;
      sizes = new int[frame.rowCount()];
      IntStream.range(0, carried)
          .forEach(column -> frame.vector(column, carried + 1).addSizesTo(sizes, false));
    }

    /** Returns where the row's element goes. */
    ByteSink startRow(int row) {
      if (count == FRAME_ROWS || bytes + elements.size() > FRAME_BYTES) {
        emit();
      }
      rows[count] = row;
      starts[count++] = elements.size();
      bytes += sizes[row];
      return elements;
    }

    void emit() {
      if (count > 0) {
        int[] picked = Arrays.copyOf(rows, count);
        Stream<Vector> columns =
            IntStream.range(0, carried)
                .mapToObj(column -> frame.vector(column, carried + 1).pick(picked));
        output.accept(
            new Frame(
                frame.source(),
                count,
                Stream.concat(
                        columns,
                        Stream.of(Vector.of(elements.toByteArray(), Arrays.copyOf(starts, count))))
                    .toList()));
      }
      elements.clear();
      count = 0;
      bytes = 0;
    }
  }
}
