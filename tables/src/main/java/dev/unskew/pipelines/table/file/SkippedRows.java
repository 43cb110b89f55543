package dev.unskew.pipelines.table.file;

import java.io.IOException;

/** Hears of the records of a text file that give no row, and of what else is odd in it. */
public interface SkippedRows {
  /**
   * A record that cannot be read. Reading goes on if this returns.
   *
   * @param offset where it begins
   * @param cause a sentence
   */
  void malformed(long offset, String cause, String record) throws IOException;

  void noticed(Oddity oddity);
}
