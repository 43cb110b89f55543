package dev.unskew.pipelines.table.file;

import dev.unskew.pipelines.table.row.ValueOptions;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * What the user has said about one table. Whatever is null is guessed.
 *
 * @param rejects where malformed rows go; without it the first of them stops the run
 * @param splitBytes the size of the parts that are read in parallel
 */
public record ReadOptions(
    @Nullable Format format,
    @Nullable Charset encoding,
    CsvOptions csv,
    ValueOptions values,
    boolean scanAllJson,
    @Nullable String rejects,
    @Nullable Long splitBytes) {
  public static final ReadOptions DEFAULTS =
      new ReadOptions(null, null, CsvOptions.DEFAULTS, ValueOptions.DEFAULTS, false, null, null);
}
