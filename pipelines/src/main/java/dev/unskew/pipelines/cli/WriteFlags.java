package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.stream.Topic;
import dev.unskew.tables.WriteOptions;
import dev.unskew.tables.base.BadInputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say where and how to write a table. */
final class WriteFlags {
  @Option(
      names = "--output",
      paramLabel = "PATH",
      description =
          "A file (.csv, .tsv, .jsonl, .parquet, .avro; text may add .gz or .zst), a folder ending"
              + " in /, or - for standard output.")
  @Nullable String output;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "The format of a folder's shards, such as parquet or csv.gz. Default: csv.")
  @Nullable String format;

  @Option(names = "--overwrite", description = "Replace an existing output.")
  boolean overwrite;

  @Option(
      names = "--spreadsheetSafe",
      description = "In CSV, put ' before text that a spreadsheet would run as a formula.")
  boolean spreadsheetSafe;

  /** Like {@link #options}, and refuses a topic. */
  WriteOptions fileOptions() {
    WriteOptions options = options();
    if (Topic.isNamedBy(options.output())) {
      throw new BadInputException("This command writes files, not a topic.");
    }
    return options;
  }

  /** Refuses a missing {@code --output}. */
  WriteOptions options() {
    if (output == null || output.isBlank()) {
      throw new BadInputException("Name an --output: a file, a folder ending in /, or -.");
    }
    return new WriteOptions(output, format, overwrite, spreadsheetSafe);
  }
}
