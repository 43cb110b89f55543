package dev.unskew.pipelines.table.read;

import dev.unskew.pipelines.table.base.Activity;
import dev.unskew.pipelines.table.file.FileLayout;
import dev.unskew.pipelines.table.file.RowReader;
import dev.unskew.pipelines.table.row.Frame;
import dev.unskew.pipelines.table.row.FrameBuilder;
import dev.unskew.transforms.engine.bytes.ByteSink;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reads a split as frames, each from one file, and leaves its {@link Tally} at the end. */
public final class SplitReader implements Closeable {
  private final Split split;
  private final int[] columns;
  private final Tally tally;
  private final FrameBuilder builder = new FrameBuilder();
  private final ByteSink row = new ByteSink(1024);
  private int rangeIndex;
  private @Nullable OpenRange open;

  private record OpenRange(RowReader rows, Projection projection) {}

  public SplitReader(Split split, int[] columns, Tally.Target target) {
    this.split = split;
    this.columns = columns;
    this.tally = new Tally(target, split);
  }

  /** The next frame, or null once, at the end. */
  public @Nullable Frame next() throws IOException {
    while (rangeIndex < split.ranges().size()) {
      Split.Range range = split.ranges().get(rangeIndex);
      FileLayout layout = range.file().layout();
      try {
        fill(range);
      } catch (IOException | RuntimeException e) {
        throw layout.file().explain(e);
      }
      if (!builder.isEmpty()) {
        Frame frame = builder.build(layout.file().name());
        tally.used(frame.rowCount());
        Activity.ROWS_READ.add(frame.rowCount());
        return frame;
      }
    }
    tally.finish();
    return null;
  }

  @Override
  public void close() throws IOException {
    try (tally) {
      if (open != null) {
        open.rows().close();
      }
    }
  }

  private void fill(Split.Range range) throws IOException {
    if (open == null) {
      Projection projection = new Projection(range.file(), columns);
      RowReader rows =
          range
              .file()
              .layout()
              .open(
                  range.start(), range.end(), projection.wanted(), tally.of(range.file().layout()));
      open = new OpenRange(rows, projection);
    }
    OpenRange current = open;
    while (!builder.isFull()) {
      if (!current.rows().next(row)) {
        open = null;
        rangeIndex++;
        current.rows().close();
        return;
      }
      current.projection().append(row, builder.fields());
      builder.endRow();
    }
  }
}
