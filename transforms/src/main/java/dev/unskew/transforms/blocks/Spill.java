package dev.unskew.transforms.blocks;

import java.io.Serializable;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * When rows leave the heap for a worker's disk, and where they go.
 *
 * @param mostBytes a limit to the budget, which otherwise follows the heap and the threads
 * @param directory null for the JVM's temporary folder
 */
public record Spill(@Nullable Long mostBytes, @Nullable String directory) implements Serializable {
  /** A cell may take this, and what it emits as much again. Both leave the runner its half. */
  private static final HeapShare CELLS = new HeapShare(8);

  /** A cell's keys lie in one array, which holds under 2 GB. */
  private static final long MOST_BYTES = 1 << 30;

  public long budget() {
    return Math.min(
        Math.min(MOST_BYTES, CELLS.bytesOfThisThread()),
        mostBytes == null ? MOST_BYTES : mostBytes);
  }

  public SpillFile newFile() {
    return new SpillFile(
        Path.of(directory == null ? System.getProperty("java.io.tmpdir") : directory));
  }
}
