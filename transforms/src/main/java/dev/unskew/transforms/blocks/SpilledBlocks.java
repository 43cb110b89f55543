package dev.unskew.transforms.blocks;

import static java.util.Objects.requireNonNull;

import dev.unskew.transforms.engine.bytes.ByteSink;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Rows on disk, in blocks. They are added first, then read. */
public final class SpilledBlocks implements AutoCloseable {
  private final Spill spill;
  private final long blockBytes;
  private ByteSink block = new ByteSink(0);
  private @Nullable SpillFile file;

  /** A block is cut at {@code blockBytes}, or at the usual size if that is less. */
  public SpilledBlocks(Spill spill, long blockBytes) {
    this.spill = spill;
    this.blockBytes = Math.min(BlockFormat.TARGET_BYTES, blockBytes);
  }

  public void add(BlockCursor row) {
    row.copyTo(block);
    if (block.size() >= blockBytes) {
      flush();
    }
  }

  /** The position after the last block. */
  public long size() {
    if (block.size() > 0) {
      flush();
    }
    return file == null ? 0 : file.size();
  }

  public void forEachRow(Consumer<BlockCursor> action) {
    for (long position = 0; position < size(); ) {
      position = readBlock(position, action);
    }
  }

  /** Reads the block at a position, and returns the position of the next. */
  public long readBlock(long position, Consumer<BlockCursor> action) {
    RowBlock block = blockAt(position);
    for (BlockCursor row = new BlockCursor(block); row.next(); ) {
      action.accept(row);
    }
    return SpillFile.after(position, block.bytes());
  }

  public RowBlock blockAt(long position) {
    return new RowBlock(requireNonNull(file).read(position));
  }

  @Override
  public void close() {
    if (file != null) {
      file.close();
    }
  }

  private void flush() {
    file = file == null ? spill.newFile() : file;
    file.append(block);
    // After a very wide row, shrink the buffer. Otherwise every partition could keep a buffer of
    // that size.
    if (block.array().length > 2 * BlockFormat.TARGET_BYTES) {
      block = new ByteSink(0);
    }
  }
}
