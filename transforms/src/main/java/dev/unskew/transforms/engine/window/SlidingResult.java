package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.blocks.HeapShare;
import dev.unskew.transforms.engine.bytes.ByteSink;

/**
 * A function of a frame, whose state changes as entries enter at the back and leave at the front.
 */
abstract class SlidingResult implements SliceFinisher.Result {
  private static final int BYTES_PER_VALUE = 200;

  final Place place;

  /** The column of the first argument. */
  final int column;

  /** The frame is the entries from {@code front} up to {@code back}. */
  long front;

  long back;

  private final EdgeFinder start;
  private final EdgeFinder end;

  SlidingResult(WindowCall<Integer> call, Place place) {
    this.place = place;
    column = call.arguments().get(0);
    start = new EdgeFinder(call, call.frame().start(), place);
    end = new EdgeFinder(call, call.frame().end(), place);
  }

  /** Forgets every entry. The frame is now empty, at {@link #front}. */
  abstract void restart();

  abstract void enter(long entry);

  abstract void leave(long entry);

  abstract void writeResult(ByteSink out);

  @Override
  public final void write(ByteSink out) {
    long from = start.find();
    long to = Math.max(from, end.find());
    if (from < front || to < back || (from >= back && from > front)) {
      front = from;
      back = from;
      restart();
    }
    for (; back < to; back++) {
      enter(back);
    }
    for (; front < from; front++) {
      leave(front);
    }
    writeResult(out);
  }

  /**
   * For a function that holds its frame's distinct values. It fails with a reason before the heap
   * is full.
   */
  static void requireRoomFor(long values, String function) {
    if (values * BYTES_PER_VALUE > HeapShare.HEAP_BYTES / 2) {
      throw new IllegalStateException(
          "%s has over %d distinct values in one window frame, which need more than half of the heap. Use a smaller frame, or give the workers more memory"
              .formatted(function, values - 1));
    }
  }
}
