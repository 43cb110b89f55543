package dev.unskew.pipelines.table.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.run.BadInputException;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Refuses the files of table formats in which only a log says which rows count. Such a file looks
 * like any other, so it is known by the folders around it.
 */
final class TableFormats {
  private static final String HIVE = "Hive ACID";
  private static final Pattern ICEBERG_METADATA =
      Pattern.compile(
          "(v\\d+|\\d{5}(-.*)?|[-\\p{XDigit}]{36})(\\.gz)?\\.metadata\\.json(\\.gz)?"
              + "|snap-\\d+-.*\\.avro|version-hint\\.text");

  /** Hive pads its numbers to seven digits, which tells them from the dates in base_20240131. */
  private static final Pattern HIVE_FOLDER =
      Pattern.compile("(base|(delete_)?delta_\\d{7})_\\d{7}(_\\d{4})?(_v\\d+)?");

  private static final Pattern HIVE_BUCKET =
      Pattern.compile("/(base|(delete_)?delta)_\\d[_v\\d]*/bucket_\\d[_\\d]*$");
  private static final Pattern SPARK_LOG_ENTRY = Pattern.compile("/(part-[^/\"]*)\"");

  private final FileTree tree;
  private final Set<String> seenFolders = new HashSet<>();
  private final Set<String> seenParents = new HashSet<>();

  /** By the folder that a Spark stream writes to, the names of the files that it committed. */
  private final Map<String, Set<String>> committed = new HashMap<>();

  TableFormats(FileTree tree) {
    this.tree = tree;
  }

  /**
   * Checks a file, or a folder whose path ends in a slash.
   *
   * @param name what the user calls it
   */
  void refuseIfInTable(String path, String name) throws IOException {
    for (String spelling : spellings(path)) {
      List<String> folders = foldersAround(spelling);
      for (String folder : folders) {
        if (seenFolders.add(folder)) {
          refuse(name, formatAt(folder), folder);
          if (tree.hasFolder(folder + "_spark_metadata/")) {
            committed.put(folder, readSparkLog(folder + "_spark_metadata/"));
          }
        }
        refuseIfUncommitted(Storage.nameOf(spelling), name, folder);
      }
      if (HIVE_BUCKET.matcher(spelling).find() || holdsHiveChanges(folders.get(0))) {
        refuse(name, HIVE, folders.get(0));
      }
    }
  }

  /** A link may lead into a table, or out of one to where its files are kept. */
  private static List<String> spellings(String path) throws IOException {
    if (Storage.isRemote(path)) {
      return List.of(path);
    }
    return Stream.of(Path.of(path).normalize().toString(), new File(path).getCanonicalPath())
        .map(spelling -> path.endsWith("/") ? Storage.child(spelling, "") : spelling)
        .distinct()
        .toList();
  }

  /** From the nearest up to the root or the bucket. */
  private static List<String> foldersAround(String path) {
    int root = Storage.storeOf(path).length();
    List<String> folders = new ArrayList<>();
    for (int end = path.lastIndexOf('/'); end >= root; end = path.lastIndexOf('/', end - 1)) {
      folders.add(path.substring(0, end + 1));
    }
    return folders;
  }

  private @Nullable String formatAt(String folder) {
    if (tree.hasFolder(folder + "_delta_log/")) {
      return "Delta";
    }
    if (tree.hasFolder(folder + ".hoodie/")) {
      return "Hudi";
    }
    if (tree.names(folder + "metadata/").anyMatch(ICEBERG_METADATA.asMatchPredicate())) {
      return "Iceberg";
    }
    if (tree.names(folder + "schema/").anyMatch("schema-0"::equals)
        && tree.hasFolder(folder + "snapshot/")) {
      return "Paimon";
    }
    String name = Storage.nameOf(folder.substring(0, folder.length() - 1));
    return HIVE_FOLDER.matcher(name).matches() ? HIVE : null;
  }

  /** Files from before a table became transactional lie beside the folders of its changes. */
  private boolean holdsHiveChanges(String folder) {
    return tree.isAtHand(folder)
        && seenParents.add(folder)
        && tree.names(folder)
            .anyMatch(
                name -> HIVE_FOLDER.matcher(name).matches() && tree.hasFolder(folder + name + "/"));
  }

  private static void refuse(String name, @Nullable String format, String folder) {
    if (format != null) {
      throw new BadInputException(
          ("%s is part of the %s table at %s, whose files include old versions of rows."
                  + " Export the table as plain Parquet to another folder first.")
              .formatted(name, format, folder));
    }
  }

  /** A stream only appends, so its folder reads well unless a failed task left a file there. */
  private void refuseIfUncommitted(String fileName, String name, String folder) {
    Set<String> names = committed.get(folder);
    if (names != null && fileName.startsWith("part-") && !names.contains(fileName)) {
      throw new BadInputException(
          ("%s is not in the log of the Spark stream that writes to %s (_spark_metadata), so its"
                  + " rows may be repeats. Export the table with Spark to another folder first.")
              .formatted(name, folder));
    }
  }

  private Set<String> readSparkLog(String log) throws IOException {
    Set<String> names = new HashSet<>();
    for (String batch :
        tree.names(log).filter(name -> name.matches("\\d+(\\.compact)?")).toList()) {
      try (BufferedReader in =
          new BufferedReader(new InputStreamReader(Storage.open(log + batch), UTF_8))) {
        for (String line = in.readLine(); line != null; line = in.readLine()) {
          SPARK_LOG_ENTRY.matcher(line).results().forEach(entry -> names.add(entry.group(1)));
        }
      }
    }
    return names;
  }
}
