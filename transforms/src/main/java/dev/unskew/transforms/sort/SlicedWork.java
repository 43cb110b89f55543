package dev.unskew.transforms.sort;

import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.Serializable;
import java.util.function.Consumer;
import org.apache.beam.sdk.values.KV;

/** Work on sorted rows: tasks send each row to its slice, and one task finishes each slice. */
public interface SlicedWork extends Serializable {
  /** Routes the rows of one bundle. */
  interface Router {
    void add(Frame rows, Consumer<KV<Integer, RowBlock>> output);

    /** Emits what is left. */
    void drain(Consumer<KV<Integer, RowBlock>> output);
  }

  /** The router may hold this many bytes. */
  Router newRouter(long budget);

  /** Takes all that was sent to a slice, in no order. */
  void finish(int slice, Iterable<RowBlock> blocks, Spill spill, SliceOutput output);

  /** Whether each frame gets a {@link FramePosition}, by which a sink keeps the order. */
  default boolean placesFrames() {
    return false;
  }
}
