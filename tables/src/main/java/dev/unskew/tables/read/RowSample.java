package dev.unskew.tables.read;

import dev.unskew.tables.base.OnEveryCore;
import dev.unskew.transforms.engine.rows.Frame;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.beam.sdk.util.SerializableUtils;

/**
 * Rows from evenly spaced places in a table. The table is cut into stretches of similar size, and
 * the first rows of each stand for all of it. So in a table that is sorted by key, a key can be
 * missed only if it lies within one stretch.
 */
public final class RowSample {
  /** A key that is missed then has under 1% of the table, unless row groups are larger. */
  private static final int STRETCHES = 128;

  /** A larger table has more workers, for which a smaller share is too much. */
  private static final long MOST_STRETCH_BYTES = 64 << 20;

  private static final int MOST_STRETCHES = 1024;

  /**
   * A gzip file or a row group is read only from its start. With fewer starts, hot keys could hide.
   */
  private static final int LEAST_STRETCHES = 32;

  private static final int GLANCED_STRETCHES = 4;
  private static final long LEAST_GLANCED_BYTES = 1 << 20;

  private static final int ROWS_OF_STRETCH = 4096;

  /** Bounds the memory if rows are wide. */
  private static final int FRAMES_OF_STRETCH = 8;

  /** Takes a frame, each of whose rows stands for {@code weight} rows of the table. */
  @FunctionalInterface
  public interface Step<S> {
    void add(S state, Frame frame, double weight);
  }

  private final List<Split> stretches;
  private final TableSource.Request request;

  /** The table's size, as a multiple of that of the stretches. */
  private final double scale;

  private RowSample(List<Split> stretches, TableSource.Request request, double scale) {
    this.scale = scale;
    this.stretches = stretches;
    this.request = request;
  }

  /** Empty if a large share of the table is one piece that cannot be split, such as a gzip file. */
  public static Optional<RowSample> of(
      List<TableFile> files, long bytes, TableSource.Request request) {
    long count = Math.max(STRETCHES, Math.min(bytes / MOST_STRETCH_BYTES, MOST_STRETCHES));
    List<Split> stretches = Split.plan(files, Math.max(1, bytes / count));
    return stretches.stream().allMatch(stretch -> stretch.bytes() <= bytes / LEAST_STRETCHES)
        ? Optional.of(new RowSample(stretches, request, 1))
        : Optional.empty();
  }

  /**
   * A much smaller sample, of any table. It shows a table's size and its commonest values, but may
   * miss a hot key.
   */
  public static RowSample glance(List<TableFile> files, long bytes, TableSource.Request request) {
    List<Split> all = Split.plan(files, Math.max(LEAST_GLANCED_BYTES, bytes / GLANCED_STRETCHES));
    int count = Math.min(all.size(), GLANCED_STRETCHES);
    List<Split> few =
        IntStream.range(0, count).mapToObj(at -> all.get(at * all.size() / count)).toList();
    return new RowSample(
        few, request, (double) bytes / Math.max(1, few.stream().mapToLong(Split::bytes).sum()));
  }

  /** Reads in this JVM, on every core. Returns one state for each thread. */
  public <S> List<S> fold(Supplier<S> newState, Step<S> step) throws IOException {
    return OnEveryCore.fold(stretches, newState, (state, stretch) -> read(stretch, state, step));
  }

  private <S> void read(Split stretch, S state, Step<S> step) throws IOException {
    List<Frame> frames = new ArrayList<>();
    try (SplitReader reader = new SplitReader(stretch, SerializableUtils.clone(request))) {
      for (long rows = 0; rows < ROWS_OF_STRETCH && frames.size() < FRAMES_OF_STRETCH; ) {
        Frame frame = reader.next();
        if (frame == null) {
          break;
        }
        frames.add(frame);
        rows += frame.rowCount();
      }
      double weight = (double) stretch.bytes() / Math.max(1, reader.passedBytes());
      frames.forEach(frame -> step.add(state, frame, scale * Math.max(1, weight)));
    }
  }
}
