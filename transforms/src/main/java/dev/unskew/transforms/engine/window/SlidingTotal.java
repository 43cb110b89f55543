package dev.unskew.transforms.engine.window;

import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.folds.Fold;
import dev.unskew.transforms.engine.folds.Measure;
import dev.unskew.transforms.engine.rows.Field;

/**
 * A fold of a sliding frame, in constant time a row, for folds that cannot take a value back.
 *
 * <p>The frame has two parts. New entries are added to the newer part's one total. The older part
 * has a total from each of its entries to its end, so dropping an entry costs nothing. When it is
 * used up, the newer part becomes the older.
 *
 * <pre>
 * values     5  2  7 | 4  1
 * maximums   7  7  7 |    4      the frame's is that of 7 and 4
 * </pre>
 *
 * <p>To bound the memory, the older part has such totals only for its first chunk of entries, and
 * one for each later chunk.
 */
final class SlidingTotal extends SlidingResult {
  private static final int CHUNK = 1024;

  /**
   * The fold's groups. Those of the first chunk's entries come next, and then those of the chunks.
   */
  private static final int NEWER = 0;

  private static final int RESULT = 1;
  private static final int ENTRIES = 2;
  private static final int CHUNKS = ENTRIES + CHUNK;

  private final int number;
  private final Fold fold;
  private final SortedRows.Cursor entering;
  private final SortedRows.Cursor older;
  private int groups = ENTRIES;
  private long olderStart;
  private long olderEnd;

  /** The chunk whose entries have totals, or -1. */
  private int loadedChunk;

  /** The last result, which serves for as long as the frame is the same. */
  private final ByteSink result = new ByteSink(16);

  SlidingTotal(WindowCall<Integer> call, int number, Measure measure, Place place) {
    super(call, place);
    this.number = number;
    fold = measure.newFold(false);
    fold.grow(groups);
    entering = place.rows.new Cursor();
    older = place.rows.new Cursor();
  }

  @Override
  void restart() {
    fold.reset(NEWER);
    olderEnd = front;
    result.clear();
  }

  @Override
  void enter(long entry) {
    add(NEWER, entering, entry);
    result.clear();
  }

  @Override
  void leave(long entry) {
    result.clear();
  }

  @Override
  void writeResult(ByteSink out) {
    if (result.size() == 0) {
      fold.finish(totalOfFrame(), result);
    }
    out.write(result.array(), 0, result.size());
  }

  private int totalOfFrame() {
    if (front > olderEnd) {
      makeOlder();
    }
    if (front == olderEnd) {
      return NEWER;
    }
    int chunk = (int) ((front - olderStart) / CHUNK);
    if (chunk != loadedChunk) {
      load(chunk);
    }
    fold.reset(RESULT);
    fold.merge(RESULT, ENTRIES + (int) ((front - olderStart) % CHUNK));
    fold.merge(RESULT, NEWER);
    return RESULT;
  }

  private void makeOlder() {
    olderStart = front;
    olderEnd = back;
    loadedChunk = -1;
    fold.reset(NEWER);
    int chunks = (int) ((olderEnd - olderStart + CHUNK - 1) / CHUNK);
    int needed = chunks > 1 ? CHUNKS + chunks : ENTRIES + (int) (olderEnd - olderStart);
    if (needed > groups) {
      groups = Math.max(needed, 2 * groups);
      fold.grow(groups);
    }
    for (int chunk = chunks - 1; chunk > 0; chunk--) {
      fold.reset(CHUNKS + chunk);
      for (long entry = startOf(chunk); entry < startOf(chunk + 1); entry++) {
        add(CHUNKS + chunk, older, entry);
      }
      if (chunk + 1 < chunks) {
        fold.merge(CHUNKS + chunk, CHUNKS + chunk + 1);
      }
    }
  }

  private void load(int chunk) {
    loadedChunk = chunk;
    int size = (int) (startOf(chunk + 1) - startOf(chunk));
    for (int at = size - 1; at >= 0; at--) {
      fold.reset(ENTRIES + at);
      add(ENTRIES + at, older, startOf(chunk) + at);
      if (at + 1 < size) {
        fold.merge(ENTRIES + at, ENTRIES + at + 1);
      } else if (startOf(chunk + 1) < olderEnd) {
        fold.merge(ENTRIES + at, CHUNKS + chunk + 1);
      }
    }
  }

  private long startOf(int chunk) {
    return Math.min(olderEnd, olderStart + (long) chunk * CHUNK);
  }

  private void add(int group, SortedRows.Cursor cursor, long entry) {
    boolean isSpan = cursor.isSpan(entry);
    Field value = isSpan ? cursor.saved(entry, number) : cursor.value(entry, column);
    if (value.isNull()) {
      return;
    }
    if (isSpan) {
      fold.merge(group, value);
    } else {
      fold.add(group, value);
    }
  }
}
