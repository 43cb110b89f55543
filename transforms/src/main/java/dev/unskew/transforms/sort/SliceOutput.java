package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.Outbox;
import dev.unskew.transforms.blocks.UnskewMetrics;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Frame;
import dev.unskew.transforms.engine.rows.FrameBuilder;
import dev.unskew.transforms.engine.rows.FramePosition;
import org.jspecify.annotations.Nullable;

/** Gathers a slice's results into frames. */
public final class SliceOutput {
  private final FrameBuilder frame = new FrameBuilder();
  private final Outbox.Call<Frame> output;
  private @Nullable FramePosition position;
  private long rows;

  /** {@code first} is the position of the first frame, or null if frames get none. */
  SliceOutput(Outbox.Call<Frame> output, @Nullable FramePosition first) {
    this.output = output;
    this.position = first;
  }

  /** Where the fields of the current row go. */
  public ByteSink fields() {
    return frame.fields();
  }

  public void endRow() {
    rows++;
    frame.endRow();
    if (frame.isFull()) {
      emit();
    }
  }

  void finish() {
    if (!frame.isEmpty()) {
      emit();
    }
    output.finish();
    UnskewMetrics.CELL_OUTPUT_ROWS.update(rows);
  }

  private void emit() {
    Frame full = frame.build(position == null ? "" : position.asSource());
    position = position == null ? null : position.next();
    output.add(full, full.bytes().length);
  }
}
