package dev.unskew.transforms.engine.rows;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Where a frame stands in a sorted table. Beam does not keep elements in order, so a sorted frame
 * carries its position in place of its {@linkplain Frame#source source}.
 *
 * @param range the number of a range of sort keys
 * @param number the frame's number within its range
 */
public record FramePosition(int range, long number) implements Comparable<FramePosition> {
  /** No file's name has this character. */
  private static final String MARK = "\0";

  /** Null for a frame that is not of a sorted table. */
  public static @Nullable FramePosition of(Frame frame) {
    String source = frame.source();
    if (!source.startsWith(MARK)) {
      return null;
    }
    int dash = source.indexOf('-');
    return new FramePosition(
        Integer.parseInt(source, MARK.length(), dash, 10),
        Long.parseLong(source.substring(dash + 1)));
  }

  public String asSource() {
    return MARK + this;
  }

  public FramePosition next() {
    return new FramePosition(range, number + 1);
  }

  @Override
  public int compareTo(FramePosition other) {
    return range != other.range
        ? Integer.compare(range, other.range)
        : Long.compare(number, other.number);
  }

  /** Positions sort as this text does. */
  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%06d-%012d", range, number);
  }
}
