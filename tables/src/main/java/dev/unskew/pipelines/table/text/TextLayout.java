package dev.unskew.pipelines.table.text;

import dev.unskew.pipelines.table.file.FileLayout;
import dev.unskew.pipelines.table.file.StoredFile;

/** The layout of a text file. */
public interface TextLayout extends FileLayout {
  TextFile text();

  @Override
  default StoredFile file() {
    return text().file();
  }

  @Override
  default boolean isSplittable() {
    return text().isSeekable();
  }
}
