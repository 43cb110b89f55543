package dev.unskew.transforms.engine.window;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.blocks.BlockCursor;
import dev.unskew.transforms.blocks.BlockFormat;
import dev.unskew.transforms.blocks.RowBlock;
import dev.unskew.transforms.blocks.Spill;
import dev.unskew.transforms.blocks.SpillFile;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A slice's entries in order: its own rows, copies of other slices' rows, and spans. They are
 * numbered from zero, and lie in pages, which go to disk once the budget is used.
 */
final class SortedRows implements AutoCloseable {
  /**
   * Rows, or else one span.
   *
   * @param firstRow the rows that the entries before it stand for
   * @param held null if it is on disk, at {@code position}
   */
  private record Page(long firstEntry, long firstRow, @Nullable Entries held, long position) {}

  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Entries(RowBlock block, int[] starts) {}

  private final Spill spill;
  private final List<Page> pages = new ArrayList<>();
  private final ByteSink open = new ByteSink(1024);
  private int[] openStarts = new int[16];
  private int openEntries;
  private long entries;
  private long rows;
  private long roomBytes;
  private @Nullable SpillFile file;

  SortedRows(Spill spill) {
    this.spill = spill;
    roomBytes = spill.budget() / 2;
  }

  void add(BlockCursor row) {
    startEntry();
    row.copyTo(open);
    if (open.size() >= BlockFormat.TARGET_BYTES) {
      seal();
    }
  }

  void addSpan(byte[] key, ByteSink saved, long spanRows) {
    seal();
    startEntry();
    open.write(BlockFormat.MARKER);
    open.writeSized(key, 0, key.length);
    open.writeSized(saved.array(), 0, saved.size());
    seal();
    rows += spanRows - 1;
  }

  /** Ends the open page. Call it before reading. */
  void seal() {
    if (openEntries == 0) {
      return;
    }
    roomBytes -= open.size() + (long) openEntries * Integer.BYTES;
    if (roomBytes >= 0) {
      Entries held = new Entries(BlockFormat.drain(open), Arrays.copyOf(openStarts, openEntries));
      pages.add(new Page(entries, rows, held, 0));
    } else {
      file = file == null ? spill.newFile() : file;
      pages.add(new Page(entries, rows, null, file.size()));
      file.append(open);
    }
    entries += openEntries;
    rows += openEntries;
    openEntries = 0;
  }

  long size() {
    return entries;
  }

  @Override
  public void close() {
    if (file != null) {
      file.close();
    }
  }

  private void startEntry() {
    openStarts =
        openEntries < openStarts.length ? openStarts : Arrays.copyOf(openStarts, 2 * openEntries);
    openStarts[openEntries++] = open.size();
  }

  /** The last page that begins at or before a place. */
  private int pageOf(long place, ToLongFunction<Page> start) {
    int low = 1;
    int high = pages.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (start.applyAsLong(pages.get(middle)) <= place) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low - 1;
  }

  private Entries entriesOf(Page page) {
    if (page.held() != null) {
      return page.held();
    }
    RowBlock block = new RowBlock(requireNonNull(file).read(page.position()));
    IntStream.Builder starts = IntStream.builder();
    int start = 0;
    for (BlockCursor row = new BlockCursor(block); row.next(); ) {
      starts.add(start);
      start = row.valueOffset() + row.valueLength();
    }
    return new Entries(block, starts.build().toArray());
  }

  /** Reads entries. It holds one page, so it is quick to move to a near entry. */
  final class Cursor {
    private final Field field = new Field();
    private BlockCursor row = new BlockCursor(new RowBlock(new byte[0]));
    private int[] starts = {};
    private long firstEntry;
    private long firstRow;
    private long current = -1;

    /** Moves onto an entry. */
    BlockCursor at(long entry) {
      if (entry != current) {
        turnTo(entry);
        row.moveTo(starts[(int) (entry - firstEntry)]);
        current = entry;
      }
      return row;
    }

    boolean isSpan(long entry) {
      return at(entry).is(BlockFormat.MARKER);
    }

    /** One of an entry's values. It is valid until the next call. */
    Field value(long entry, int column) {
      BlockCursor found = at(entry);
      int position = found.valueOffset();
      for (int skipped = 0; skipped < column; skipped++) {
        position += Field.sizeAt(found.bytes(), position);
      }
      return field.at(found.bytes(), position);
    }

    /** What a span has saved for one call. */
    Field saved(long entry, int call) {
      return value(entry, 1 + call);
    }

    /** The rows that the entries before this one stand for. */
    long rowsBefore(long entry) {
      if (entry == entries) {
        return rows;
      }
      turnTo(entry);
      return firstRow + entry - firstEntry;
    }

    /** The entry before which there are this many rows. */
    long entryAfter(long rowsBefore) {
      if (rowsBefore < firstRow || rowsBefore >= firstRow + starts.length) {
        turnTo(pages.get(pageOf(rowsBefore, Page::firstRow)).firstEntry());
      }
      if (rowsBefore >= firstRow + starts.length) {
        throw new IllegalStateException(
            "A window's input gave other rows when it was read again. It must be deterministic");
      }
      return firstEntry + rowsBefore - firstRow;
    }

    /** Compares the start of an entry's key with a prefix. */
    int compare(long entry, ByteSink prefix) {
      BlockCursor found = at(entry);
      int end = found.keyOffset() + Math.min(found.keyLength(), prefix.size());
      return Arrays.compareUnsigned(
          found.bytes(), found.keyOffset(), end, prefix.array(), 0, prefix.size());
    }

    private void turnTo(long entry) {
      if (entry < firstEntry || entry >= firstEntry + starts.length) {
        Page page = pages.get(pageOf(entry, Page::firstEntry));
        Entries found = entriesOf(page);
        row = new BlockCursor(found.block());
        starts = found.starts();
        firstEntry = page.firstEntry();
        firstRow = page.firstRow();
        current = -1;
      }
    }
  }
}
