package dev.unskew.pipelines.table.read;

import static java.util.stream.Collectors.toSet;

import dev.unskew.pipelines.run.BadInputException;
import dev.unskew.pipelines.table.csv.CsvLayout;
import dev.unskew.pipelines.table.file.CsvOptions;
import dev.unskew.pipelines.table.file.FileLayout;
import dev.unskew.pipelines.table.file.FileNames;
import dev.unskew.pipelines.table.file.Format;
import dev.unskew.pipelines.table.jsonl.JsonStart;
import dev.unskew.pipelines.table.row.Amount;
import dev.unskew.pipelines.table.row.CellText;
import dev.unskew.pipelines.table.row.NumberText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Checks that the files of a folder or glob are parts of one table. */
final class Membership {
  /**
   * A file's names for its columns.
   *
   * @param isRegular whether it has several records of one shape, which prose has not
   */
  record Outline(Part part, List<String> names, boolean isRegular) {
    static Outline of(Part part, FileLayout layout) {
      return new Outline(
          part,
          layout.schema().names(),
          !(layout instanceof CsvLayout csv) || (csv.isRegular() && csv.schema().size() > 1));
    }

    static Outline of(Part part, JsonStart start) {
      return new Outline(part, start.fields(), start.hasRecords());
    }

    boolean isCsv() {
      return part.format() == Format.CSV || part.format() == Format.TSV;
    }

    String show() {
      return "%s begins with '%s'"
          .formatted(part.file().name(), CellText.shorten(String.join(",", names)));
    }
  }

  private Membership() {}

  /** The files but for those that are prose. Refuses a file whose first line may be no header. */
  static List<Part> of(List<Outline> files, CsvOptions options, Notes notes) {
    Optional<Outline> model =
        files.stream()
            .min(
                Comparator.comparing((Outline file) -> !file.part().isClaimed())
                    .thenComparing(file -> !file.isRegular()));
    if (model.isEmpty()) {
      return List.of();
    }
    Set<String> known = model.get().names().stream().map(Membership::loose).collect(toSet());
    List<Part> members = new ArrayList<>();
    for (Outline file : files) {
      List<String> foreign =
          file.names().stream().filter(name -> !known.contains(loose(name))).toList();
      boolean unrelated =
          foreign.size() == file.names().size() || (file.isCsv() && options.noHeader());
      boolean asWide = file.isCsv() && file.names().size() == model.get().names().size();
      if (file.equals(model.get())) {
        members.add(file.part());
        continue;
      }
      if (unrelated && !asWide && !file.isRegular() && !file.part().isClaimed()) {
        continue;
      }
      boolean looksLikeRow =
          asWide
              && 2 * foreign.size() >= file.names().size()
              && foreign.stream().anyMatch(Membership::isValue);
      if (file.isCsv() && options.header() == null && (unrelated || looksLikeRow)) {
        throw new BadInputException(
            "%s, but %s. If only the first file has a header, use --header=first; if none has, --noHeader; if each has its own, --header=each. To leave a file out, name the others with a glob."
                .formatted(model.get().show(), file.show()));
      }
      if (!file.isCsv() && unrelated && !file.part().isClaimed() && !file.names().isEmpty()) {
        notes.warn(
            "unrelated",
            "%s, which names no column of %s, and is read as part of the table. To leave it out, name the others with a glob."
                .formatted(file.show(), model.get().part().file().name()));
      }
      members.add(file.part());
    }
    warnOfTwins(members, notes);
    return members;
  }

  private static void warnOfTwins(List<Part> parts, Notes notes) {
    Map<String, Part> byStem = new HashMap<>();
    for (Part part : parts) {
      Part twin = byStem.putIfAbsent(FileNames.stem(part.file().path()), part);
      if (twin != null) {
        notes.warn(
            "twins",
            "%s and %s are both read, and may hold the same rows. To read one, name it with a glob."
                .formatted(twin.file().name(), part.file().name()));
      }
    }
  }

  /** Years are left out, as they head the columns of many a table. */
  private static boolean isValue(String name) {
    return !name.matches("(19|20)\\d\\d")
        && (NumberText.looksNumeric(name) || Amount.isAmount(name));
  }

  private static String loose(String name) {
    return name.strip().toLowerCase(Locale.ROOT);
  }
}
