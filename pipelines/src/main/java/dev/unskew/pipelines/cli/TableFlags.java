package dev.unskew.pipelines.cli;

import dev.unskew.pipelines.stream.Topic;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.find.FileFinder;
import dev.unskew.tables.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that name a query's tables. */
final class TableFlags {
  @Option(
      names = "--table",
      paramLabel = "NAME=PATH",
      description = "A table: a file, folder or glob. Repeatable.")
  List<String> tables = new ArrayList<>();

  @Option(
      names = "--tables",
      paramLabel = "DIR",
      description = "Each file and folder in it is a table, named without its extensions.")
  @Nullable String folder;

  /** By name, the paths of {@code --table}. */
  Map<String, String> named() {
    Map<String, String> paths = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String table : tables) {
      String[] parts = table.split("=", 2);
      if (parts.length < 2 || parts[0].isBlank() || parts[1].isBlank()) {
        throw FlagValues.invalid("--table", "NAME=PATH", table);
      }
      if (Topic.isNamedBy(parts[1])) {
        throw new BadInputException("sql reads files, not a topic.");
      }
      if (paths.put(parts[0].strip(), parts[1]) != null) {
        throw new BadInputException("--table names '" + parts[0] + "' twice.");
      }
    }
    return paths;
  }

  /**
   * By name, each table's paths. A name has several if the folder holds, say, both {@code a.csv}
   * and {@code a.parquet}.
   */
  Map<String, List<String>> all() throws IOException {
    Map<String, List<String>> paths = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String path : folder == null ? List.<String>of() : FileFinder.entriesOf(folder)) {
      paths
          .computeIfAbsent(
              Storage.nameOf(path.replaceFirst("/$", "")).replaceFirst("(?s)\\..*", ""),
              name -> new ArrayList<>())
          .add(path);
    }
    named().forEach((name, path) -> paths.put(name, List.of(path)));
    return paths;
  }
}
