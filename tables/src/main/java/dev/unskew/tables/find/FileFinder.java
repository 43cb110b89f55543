package dev.unskew.tables.find;

import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.format.Format;
import dev.unskew.tables.storage.Storage;
import dev.unskew.tables.storage.StoredFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Finds the files that a path, folder or glob names. A name that exists as it is written is never
 * taken for a glob.
 */
public final class FileFinder {
  static final Pattern GLOB_SYNTAX = Pattern.compile("[*?\\[{\\\\]");
  private static final int EXAMPLES = 3;

  /** A file, with the folders between the user's path and it, such as {@code year=2024}. */
  public record Found(StoredFile file, List<String> folders) {}

  private final String spec;
  private final Consumer<String> warnings;
  private final FileTree tree = new FileTree();
  private final TableFormats formats = new TableFormats(tree);

  private FileFinder(String spec, Consumer<String> warnings) {
    this.spec = spec;
    this.warnings = warnings;
  }

  /**
   * Returns at least one file, or throws. {@link Storage#isHidden Hidden} files count only if the
   * path or glob names them.
   *
   * @param warnings takes sentences about files that the user may have meant and does not get
   */
  public static List<Found> find(String spec, Consumer<String> warnings) throws IOException {
    if (spec.isBlank() || spec.equals("-")) {
      throw new BadInputException(
          "Name a file, folder or glob. Standard input will not do, as a table is read twice.");
    }
    return new FileFinder(spec, warnings).find();
  }

  /**
   * The paths of the files and folders directly in a folder, but for hidden ones. A folder's path
   * ends in a slash.
   */
  public static List<String> entriesOf(String folder) throws IOException {
    FileTree tree = new FileTree();
    String root = absoluteFolder(folder);
    tree.load(root);
    if (!tree.hasFolder(root)) {
      throw new BadInputException(folder + " is no folder.");
    }
    List<String> paths = new ArrayList<>();
    for (String name :
        tree.names(root)
            .filter(each -> !each.isEmpty() && !Storage.isHidden(each))
            .distinct()
            .sorted()
            .toList()) {
      paths.add(Storage.child(folder, name) + (tree.file(root + name) == null ? "/" : ""));
    }
    return paths;
  }

  private List<Found> find() throws IOException {
    Matcher syntax = GLOB_SYNTAX.matcher(spec);
    boolean mayBeGlob = syntax.find();
    if (mayBeGlob) {
      tree.load(folderBefore(syntax.start()));
    }
    String path = Storage.absolute(spec);
    StoredFile single = tree.file(path);
    if (single != null) {
      // Table formats such as Delta keep no rows in text files, so a single one is safe to read.
      Format format = Format.ofName(path);
      if (format == null || !format.isText()) {
        formats.refuseIfInTable(path, spec);
      }
      return List.of(new Found(named(single, spec), List.of()));
    }
    boolean existsHere = !Storage.isRemote(path) && Files.exists(Path.of(path));
    if (existsHere && !Files.isDirectory(Path.of(path))) {
      throw new BadInputException(spec + " is a pipe or a device. Save it as a file first.");
    }
    for (boolean more = mayBeGlob; more; more = syntax.find()) {
      int end = (spec + "/").indexOf('/', syntax.start());
      if (!tree.hasFolder(absoluteFolder(spec.substring(0, end)))) {
        String folder = folderBefore(syntax.start());
        String glob = spec.substring(folder.length()).replaceFirst("/$", "");
        return under(spec.startsWith("{/") ? "/" : folder, glob, " matches no file.");
      }
    }
    if (!mayBeGlob) {
      tree.load(absoluteFolder(spec));
    }
    return under(
        Storage.child(spec, ""), "**", existsHere ? " holds no files." : " does not exist.");
  }

  private List<Found> under(String folder, String pattern, String ifNone) throws IOException {
    Glob glob = new Glob(pattern);
    String root = absoluteFolder(folder);
    List<Found> found = new ArrayList<>();
    List<String> hidden = new ArrayList<>();
    BitSet alternatives = new BitSet();
    for (StoredFile file : tree.files(root, in -> glob.leadsInto(in, HiddenNames::spelledToSee))) {
      String relative = file.path().substring(root.length());
      BitSet match = glob.match(relative, HiddenNames::spelledToRead);
      if (match != null) {
        formats.refuseIfInTable(file.path(), folder + relative);
        alternatives.or(match);
        List<String> parts = List.of(relative.split("/", -1));
        found.add(new Found(named(file, folder + relative), parts.subList(0, parts.size() - 1)));
      } else if (HiddenNames.mayHoldRows(file)
          && glob.match(relative, HiddenNames::spelledToSee) != null) {
        hidden.add(folder + relative);
      }
    }
    if (found.isEmpty()) {
      if (tree.hasFolder(root)) {
        formats.refuseIfInTable(root, spec);
      }
      throw new BadInputException(spec + ifNone + (hidden.isEmpty() ? "" : " " + leftOut(hidden)));
    }
    if (!hidden.isEmpty()) {
      warnings.accept(leftOut(hidden));
    }
    List<String> unmatched = glob.alternativesBesides(alternatives);
    if (!unmatched.isEmpty()) {
      warnings.accept(
          "In %s, no file matches %s. Correct that, or take it out of the braces."
              .formatted(spec, some(unmatched)));
    }
    Set<StoredFile> kept = Links.withoutAliases(found.stream().map(Found::file).toList(), warnings);
    return found.stream().filter(file -> kept.contains(file.file())).toList();
  }

  private static String leftOut(List<String> hidden) {
    return ("Left out %s, because a name that begins with _ or . is hidden. To read such a file,"
            + " rename it, or use a glob that spells out that character, such as {*,_*}.")
        .formatted(some(hidden));
  }

  private static String some(List<String> names) {
    String first = names.stream().limit(EXAMPLES).collect(Collectors.joining("', '", "'", "'"));
    return names.size() > EXAMPLES ? first + " and " + (names.size() - EXAMPLES) + " more" : first;
  }

  private String folderBefore(int index) {
    return spec.substring(0, spec.lastIndexOf('/', index) + 1);
  }

  private static String absoluteFolder(String folder) {
    return Storage.child(Storage.absolute(folder), "");
  }

  private static StoredFile named(StoredFile file, String name) {
    return new StoredFile(file.path(), name, file.size(), file.modifiedMillis());
  }
}
