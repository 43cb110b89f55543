package dev.unskew.pipelines.table.text;

import java.io.Closeable;
import java.io.IOException;

/** Turns rising offsets into line numbers, which a reader that starts mid-file cannot know. */
public final class LineCounter implements Closeable {
  /** Past this, counting would keep the user waiting for a message. */
  private static final long MAX_COUNTED_BYTES = 1L << 30;

  private final RecordScanner scanner;
  private long line = 1;

  public LineCounter(TextFile text) throws IOException {
    scanner = new RecordScanner(text, RecordSyntax.LINES, text.start());
  }

  /** The file and the line of one offset, for a message. */
  public static String locate(TextFile text, long offset) throws IOException {
    try (LineCounter lines = new LineCounter(text)) {
      return text.file().name() + ", " + lines.describe(offset);
    }
  }

  /** Such as "line 12", or "byte 3000000000" far into a file. */
  public String describe(long offset) throws IOException {
    if (offset > MAX_COUNTED_BYTES) {
      return "byte " + offset;
    }
    while (scanner.position() < offset && scanner.nextLine()) {
      line++;
    }
    return "line " + line;
  }

  @Override
  public void close() throws IOException {
    scanner.close();
  }
}
